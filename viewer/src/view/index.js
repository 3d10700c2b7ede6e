export { PlanView } from "./plan-view.js";
export { SurveyView } from "./survey-view.js";

/** Asked before three.js is, which would log an error. */
export function hasWebGL() {
  return document.createElement("canvas").getContext("webgl2") !== null;
}
