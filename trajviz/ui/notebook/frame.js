// A view in a notebook, under its controls.
import { html } from "../kit/dom.js";

export function render({ model }) {
  const problem = html("p", { class: "problem", role: "alert" });
  const showProblem = () => ([problem.textContent, problem.hidden] = [model.problem, !model.problem]);
  model.on("problem", showProblem);
  showProblem();

  // The notebook cannot see into a view, and would take a "1" typed in a field as its own command.
  const onkeydown = (event) => {
    const isTyping = event.composedPath()[0].matches("input, select, button, summary");
    const runsCell = event.key === "Enter" && event.shiftKey;
    if (event.defaultPrevented || (isTyping && !event.ctrlKey && !event.metaKey && !runsCell)) event.stopPropagation();
  };
  return html(
    "div",
    { class: "tv-notebook", onkeydown },
    html("div", { class: "options" }, model.get_child("controls")),
    problem,
    html("div", { class: `view ${model.kind}` }, model.get_child("view")),
  );
}
