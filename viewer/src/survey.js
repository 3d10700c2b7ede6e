import { all, bindKeys, choiceList, element } from "./dom.js";
import { openView } from "./stage.js";

export function startSurvey(data) {
  const { rows } = data;
  if (!rows.length) return;
  let current = -1;
  const choose = (index) => {
    current = Math.max(-1, Math.min(index, rows.length - 1));
    mark(current);
    view?.show(current);
  };
  const toggle = (index) => choose(index === current ? -1 : index);
  const pick = (id) => toggle(rows.findIndex((row) => row.part === id));
  const view = openView(data, ({ SurveyView }, frame) => new SurveyView(frame, data, pick));
  const mark = choiceList(all("#ranking .choice"), element("ranking").parentElement, toggle);
  if (!view) element("stage")?.classList.add("flat");

  const previous = () => choose(current - 1);
  const next = () => choose(current + 1);
  bindKeys({
    ArrowLeft: previous,
    ArrowUp: previous,
    ArrowRight: next,
    ArrowDown: next,
    Escape: () => choose(-1),
    Home: () => choose(0),
    End: () => choose(rows.length - 1),
  });
}
