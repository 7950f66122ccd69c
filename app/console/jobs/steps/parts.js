// What the steps of a job are drawn with. A control's key finds it again after its step is drawn anew.

import { fill, h } from "../../lib/dom.js";

/** Buttons of which one may be pressed. Each choice is {content, isChosen, choose}. */
export function chips(key, name, choices, kind = "") {
  const chip = ({ content, isChosen, choose }, at) =>
    h(
      "button",
      {
        class: "chip",
        "data-key": `${key} ${at}`,
        "aria-pressed": String(Boolean(isChosen)),
        onclick: choose,
      },
      content,
    );
  return h("div", { class: `chips ${kind}`, role: "group", "aria-label": name }, choices.map(chip));
}

/** A question above its choices. It stands out until it is answered. */
export const question = (text, isOpen, ...content) =>
  h("div", { class: isOpen ? "question open" : "question" }, h("p", {}, text), content);

export const folded = (key, summary, ...content) =>
  h(
    "details",
    { "data-key": key },
    h("summary", { "data-key": `${key} summary` }, summary),
    h("div", { class: "stack" }, content),
  );

/** Replaces an element's content, and keeps the focus and the open folds where they were. */
export function redraw(element, ...content) {
  const find = (key) => element.querySelector(`[data-key="${CSS.escape(key)}"]`);
  const open = [...element.querySelectorAll("details[open][data-key]")].map((fold) => fold.dataset.key);
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, content);
  for (const key of open) find(key)?.setAttribute("open", "");
  if (!focused || focused.isConnected) return;
  (find(focused.dataset.key ?? "") ?? element.closest("section").querySelector("h2")).focus({
    preventScroll: true,
  });
}
