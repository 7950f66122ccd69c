// Builds elements. Strings only ever become text nodes or attribute values, never markup.

import { say, sayCount } from "./language.js";

let lastId = 0;

export const newId = () => `e${++lastId}`;

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** An element. Attributes named on… are listeners; those that are false or absent are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  if (tag === "button") element.type = "button";
  element.append(...present(children));
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "value" && (tag === "select" || tag === "textarea")) element.value = value;
    else element.setAttribute(name, value === true ? "" : value);
  }
  return element;
}

export const fill = (element, ...children) => element.replaceChildren(...present(children));

export const failure = (error) => h("p", { class: "note bad", role: "alert" }, error.message);

export const option = (value, text) => h("option", { value }, text);

export function labelled(text, control) {
  control.id ||= newId();
  return h("div", { class: "field" }, h("label", { for: control.id }, text), control);
}

/** A listener that runs `task` one at a time, and shows in `outlet` why it failed. */
export function action(outlet, task) {
  let isBusy = false;
  return async (event) => {
    event?.preventDefault();
    if (isBusy) return;
    const source = event?.currentTarget;
    isBusy = true;
    source?.setAttribute("aria-busy", "true");
    fill(outlet);
    try {
      await task(event);
    } catch (error) {
      fill(outlet, failure(error));
    } finally {
      isBusy = false;
      source?.removeAttribute("aria-busy");
    }
  };
}

/** A table that scrolls sideways by itself on a narrow screen. */
export function table(name, headings, body) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      headings.map((heading) => h("th", { scope: "col" }, heading)),
    ),
  );
  const rows = Array.isArray(body) ? h("tbody", {}, body) : body;
  return h("div", { class: "scroller" }, h("table", { "aria-label": name }, head, rows));
}

export const row = (...cells) =>
  h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );

export const unseen = (text) => h("span", { class: "unseen" }, text);

/** Calls `draw(from, to)` for one page of `count` items, and returns the controls that turn the page. */
export function pager(count, size, draw, first = 0) {
  const last = Math.max(Math.ceil(count / size) - 1, 0);
  const place = sayCount("of {count} page", "of {count} pages", last + 1);
  const number = h("input", { type: "number", min: 1, max: last + 1, "aria-label": say("Page") });
  let page;
  function turn(wanted) {
    page = Math.min(Math.max(Math.trunc(wanted) || 0, 0), last);
    const [from, to] = [page * size, Math.min((page + 1) * size, count)];
    number.value = page + 1;
    draw(from, to);
  }
  number.addEventListener("change", () => turn(number.value - 1));
  turn(Math.floor(first / size));
  const previous = h("button", { "aria-label": say("Previous page"), onclick: () => turn(page - 1) }, "‹");
  const next = h("button", { "aria-label": say("Next page"), onclick: () => turn(page + 1) }, "›");
  return last > 0 && h("div", { class: "pager" }, previous, number, place, next);
}

/** Buttons of which one is pressed. `choose` may return false to keep the present one. */
export function switcher(name, labels, choose) {
  const buttons = labels.map((label, index) => h("button", { onclick: () => select(index) }, label));
  const mark = (chosen) => buttons.forEach((button, index) => (button.ariaPressed = index === chosen));
  const select = (index) => choose(index) !== false && mark(index);
  mark(0);
  return { element: h("div", { class: "switcher", role: "group", "aria-label": name }, buttons), select };
}

/** Opens a modal dialog. `build(close)` makes its content; the promise holds what `close` was given. */
export function ask(title, build) {
  return new Promise((resolve) => {
    const id = newId();
    const dialog = h("dialog", { "aria-labelledby": id, onclose: () => close() }, h("h2", { id }, title));
    function close(answer) {
      dialog.close();
      dialog.remove();
      resolve(answer);
    }
    dialog.append(...present([build(close)]));
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const confirmDelete = (question, consequence) =>
  ask(question, (close) => [
    h("p", {}, consequence),
    h(
      "div",
      { class: "buttons" },
      h("button", { onclick: () => close(false) }, say("Keep it")),
      h("button", { class: "danger", onclick: () => close(true) }, say("Delete")),
    ),
  ]);

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
