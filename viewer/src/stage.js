// Connects the 3D view, which is a script of its own, to the page's buttons, keys and picture frames.
import { all, bindKeys, element } from "./dom.js";

const ORBIT = Math.PI / 12;

/** The view that `create` makes, or null if there is no geometry or no WebGL. */
export function openView(data, create) {
  if (!data.model) return null;
  const available = globalThis.rhplanView.hasWebGL();
  element("no-3d").hidden = available;
  if (!available) return null;
  element("viewport").hidden = element("view-tools").hidden = false;
  document.body.classList.add("with-3d");
  const view = create(globalThis.rhplanView, element("viewport"));
  bindTools(view);
  fillPictures(view);
  return view;
}

function bindTools(view) {
  for (const name of ["ghost", "explode"]) {
    const button = element(name);
    button.addEventListener("click", () => {
      const pressed = button.getAttribute("aria-pressed") !== "true";
      button.setAttribute("aria-pressed", pressed);
      view[name](pressed);
    });
  }
  const { viewport } = view;
  element("reset").addEventListener("click", () => viewport.reset());
  bindKeys({
    g: () => element("ghost").click(),
    e: () => element("explode").click(),
    r: () => viewport.reset(),
    "+": () => viewport.zoom(1.25),
    "=": () => viewport.zoom(1.25),
    "-": () => viewport.zoom(0.8),
    "Shift+ArrowLeft": () => viewport.orbit(-ORBIT, 0),
    "Shift+ArrowRight": () => viewport.orbit(ORBIT, 0),
    "Shift+ArrowUp": () => viewport.orbit(0, -ORBIT),
    "Shift+ArrowDown": () => viewport.orbit(0, ORBIT),
  });
}

/** A picture is drawn when it scrolls into sight, and all the rest just before printing. */
function fillPictures(view) {
  const blank = new Set(all("[data-picture]"));
  const wanted = new Set();
  const fill = (frame) => {
    wanted.delete(frame);
    if (blank.delete(frame)) frame.prepend(view.picture(Number(frame.dataset.picture)));
  };
  const fillNext = () => {
    if (!wanted.size) return;
    fill(wanted.values().next().value);
    setTimeout(fillNext);
  };
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) wanted[isIntersecting ? "add" : "delete"](target);
      fillNext();
    },
    { rootMargin: "200px" },
  );
  blank.forEach((frame) => observer.observe(frame));
  addEventListener("beforeprint", () => blank.forEach(fill));

  // Hundreds of pictures take a while. The browser's own Print freezes meanwhile; the button counts down.
  const button = element("print");
  button.onclick = async () => {
    button.disabled = true;
    for (const frame of blank) {
      button.textContent = `Drawing pictures: ${blank.size} to go`;
      await new Promise((resume) => setTimeout(resume));
      fill(frame);
    }
    Object.assign(button, { disabled: false, textContent: "Print" });
    window.print();
  };
}
