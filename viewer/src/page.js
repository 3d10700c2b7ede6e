// The document is complete without scripts. They add the player and the pictures.
import { element } from "./dom.js";
import { startPlan } from "./plan.js";
import { startSurvey } from "./survey.js";

const data = JSON.parse(element("data").textContent);
document.body.classList.add("with-scripts");
element("print").onclick = () => window.print();
(data.page === "plan" ? startPlan : startSurvey)(data);
