export const element = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/** Scroll `frame`, and never the page, until `item` shows in it. */
export function reveal(item, frame, margin = 48) {
  const inner = item.getBoundingClientRect();
  const outer = frame.getBoundingClientRect();
  const shortfall = (start, end) =>
    Math.min(inner[start] - margin - outer[start], Math.max(0, inner[end] + margin - outer[end]));
  frame.scrollBy(shortfall("left", "right"), shortfall("top", "bottom"));
}

/** A list of buttons with one current, which alone is a tab stop. -1 is none. */
export function choiceList(buttons, frame, onChoose) {
  const caption = element("caption");
  const introduction = caption ? [...caption.childNodes] : [];
  let current = -1;
  buttons.forEach((button, index) => button.addEventListener("click", () => onChoose(index)));
  if (buttons.length) buttons[0].tabIndex = 0;

  return function mark(index) {
    if (index === current) return;
    const [before, after] = [current, index].map((n) => buttons[Math.max(n, 0)]);
    before.removeAttribute("aria-current");
    before.tabIndex = -1;
    after.tabIndex = 0;
    if (index >= 0) after.setAttribute("aria-current", "true");
    if (frame.contains(document.activeElement)) after.focus({ preventScroll: true });
    reveal(after, frame);
    caption?.replaceChildren(...(index < 0 ? introduction : after.cloneNode(true).childNodes));
    current = index;
  };
}

/** Bind keys by name while the player is on screen. Up, Down, Home and End need the focus inside it. */
export function bindKeys(actions) {
  const player = element("player");
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const name = key.length === 1 ? key.toLowerCase() : `${event.shiftKey ? "Shift+" : ""}${key}`;
    const { top, bottom } = player.getBoundingClientRect();
    const scrollsPage = /Up|Down|Home|End/.test(key) && !player.contains(target);
    const isNative = target.matches("select") || (key === " " && target.matches("button, a"));
    if (!actions[name] || event.ctrlKey || event.metaKey || event.altKey || scrollsPage || isNative) return;
    if (bottom < 0 || top > innerHeight) return;
    event.preventDefault();
    actions[name]();
  });
}
