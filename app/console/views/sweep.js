// Builds a sweep of the spec that is being edited.

import { tool } from "../form/slots.js";
import { get, post, route } from "../lib/api.js";
import { action, fill, h, labelled, option } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { phrase, say, sayCount } from "../lib/language.js";
import { parseValues } from "../lib/parse.js";
import { namesAlong, stepsOf, trail } from "../lib/pointers.js";
import { resultSchema, specSchema } from "../lib/schema.js";
import { choicesIn, hasField, pointerPicker } from "./choices.js";
import { bringIntoSight, workView } from "./work.js";

const PAUSE_MS = 400;
const RANGE_ADVICE = phrase("List the values, as in 10, 20, 30, or give a range, as in 0 to 1 step 0.1.");
const COLLECT_ADVICE = phrase("Solve once, and the answer's figures are listed here by name.");
const TITLES = { Vary: phrase("Vary"), Collect: phrase("Collect") };

const newEntry = (pointer = "", values = []) => ({
  pointer,
  text: values.map((value) => JSON.stringify(value)).join(", "),
});

export class SweepBuilder {
  #entries = { Vary: [newEntry()], Collect: [newEntry()] };
  #lists = h("div", { class: "stack" });
  #size = h("span", { class: "hint", role: "status" });
  #outlet = h("div");
  #aboutStudy = h("div");
  #view = h("div");
  #bench;
  #timer;

  constructor(bench) {
    this.#bench = bench;
    const { sweeps } = bench.model;
    const onchange = ({ target }) => action(this.#outlet, () => this.#loadStudy(target))();
    const studies = h(
      "select",
      { onchange },
      option("", say("My own")),
      sweeps.map((name) => option(name, words(name))),
    );
    const run = h(
      "button",
      { class: "primary", onclick: action(this.#outlet, () => this.#run()) },
      say("Run sweep"),
    );
    const start = h("div", { class: "buttons" }, run, this.#size);
    const form = h(
      "div",
      { class: "card stack" },
      sweeps.length > 0 && labelled(say("Study"), studies),
      this.#aboutStudy,
      this.#lists,
      this.#outlet,
      start,
    );
    this.element = h("div", { class: "stack" }, form, this.#view);
  }

  draw() {
    const { editor, model, result } = this.#bench;
    const inputs = choicesIn(specSchema(model.name), editor.spec, model.vary);
    const outputs = choicesIn(resultSchema(model.name), result, model.collect);
    const varied = (entry, number) => [
      pointerPicker(`${say("Vary")} ${number}`, entry, inputs, editor.spec),
      valuesBox(entry, number, () => this.#count()),
    ];
    const collected = (entry, number) => pointerPicker(`${say("Collect")} ${number}`, entry, outputs, result);
    fill(
      this.#lists,
      this.#list("Vary", say(RANGE_ADVICE), varied),
      this.#list("Collect", !result && say(COLLECT_ADVICE), collected),
    );
    this.#count();
  }

  /** Follows the spec's edits, unless that would take the focus from an entry. */
  drawSoon() {
    clearTimeout(this.#timer);
    const isIdle = () => !this.element.hidden && !this.#lists.contains(document.activeElement);
    this.#timer = setTimeout(() => isIdle() && this.draw(), PAUSE_MS);
  }

  #list(title, advice, controls) {
    const entries = this.#entries[title];
    const change = (edited) => {
      this.#entries[title] = edited;
      this.draw();
      const list = this.#lists.querySelector(`[name=${title}]`);
      ([...list.querySelectorAll("select")].at(-1) ?? list.querySelector("button")).focus();
    };
    const line = (entry, index) => {
      const remove = tool("✕", say("Remove {field}", { field: `${say(TITLES[title])} ${index + 1}` }), () =>
        change(entries.toSpliced(index, 1)),
      );
      return [
        h("div", { class: "entry" }, controls(entry, index + 1), remove),
        entry.fault && h("p", { class: "fault" }, entry.fault),
      ];
    };
    const add = tool(say("Add another"), say("Add another to {field}", { field: say(TITLES[title]) }), () =>
      change([...entries, newEntry()]),
    );
    return h(
      "fieldset",
      { name: title },
      h("legend", {}, say(TITLES[title])),
      entries.map(line),
      h("div", { class: "under" }, add, advice),
    );
  }

  #count() {
    const varied = this.#entries.Vary.filter(({ text }) => text);
    try {
      const runs = varied.reduce((product, { text }) => product * parseValues(text).length, 1);
      this.#size.textContent = varied.length > 0 ? sayCount("{count} run", "{count} runs", runs) : "";
    } catch (error) {
      this.#size.textContent = error.message;
    }
  }

  async #loadStudy(studies) {
    const [{ editor, model }, name] = [this.#bench, studies.value];
    const own = { vary: { "": [] }, collect: [""], spec: editor.spec };
    const { vary, collect, spec } = name ? await get(route("models", model.name, "sweeps", name)) : own;
    if (studies.value !== name) return;
    this.#entries = {
      Vary: Object.entries(vary).map((entry) => newEntry(...entry)),
      Collect: collect.map((pointer) => newEntry(pointer)),
    };
    const useExample = () => {
      this.#bench.load(JSON.stringify(spec));
      fill(this.#aboutStudy);
      this.draw();
      studies.focus();
    };
    const absent = Object.keys(vary).find((one) => !hasField(specSchema(model.name), editor.spec, one));
    const note = h(
      "p",
      { class: absent ? "note warning" : "note" },
      absent
        ? say("The study varies “{field}”, which your spec does not have.", {
            field: trail(namesAlong(spec, absent)),
          })
        : say(
            "The study varies your spec. Its values were chosen for an example, so check that they suit yours.",
          ),
      tool(say("Load that example"), null, useExample),
    );
    fill(this.#aboutStudy, JSON.stringify(spec) !== JSON.stringify(editor.spec) && note);
    this.draw();
  }

  async #run() {
    const { editor, model, order } = this.#bench;
    const lists = Object.values(this.#entries);
    for (const entry of lists.flat()) entry.fault = undefined;
    const [varied, collected] = lists.map((entries) => entries.filter((entry) => entry.pointer));
    try {
      const sweep = await post(
        route("sweeps"),
        requestBody(model.name, editor.text, varied, collected),
        order,
      );
      fill(this.#view, workView("sweeps", sweep));
    } catch (problem) {
      if (!placeFaults(problem, editor, varied, collected)) throw problem;
      throw new Error(say("The sweep was not started. What to change is shown at its field."));
    } finally {
      this.draw();
    }
    bringIntoSight(this.#view.firstChild);
  }
}

function valuesBox(entry, number, onInput) {
  function oninput({ target }) {
    entry.text = target.value;
    onInput();
  }
  return h("input", {
    type: "text",
    "aria-label": `${say("Values")} ${number}`,
    placeholder: say("Values"),
    value: entry.text,
    oninput,
  });
}

function requestBody(model, specText, varied, collected) {
  if (varied.length === 0 || collected.length === 0)
    throw new Error(say("Choose something to vary and something to collect."));
  if (new Set(varied.map(({ pointer }) => pointer)).size < varied.length)
    throw new Error(say("A field is varied twice."));
  const vary = Object.fromEntries(varied.map(({ pointer, text }) => [pointer, parseValues(text)]));
  const rest = JSON.stringify({ model, vary, collect: collected.map(({ pointer }) => pointer) });
  // The spec goes in as it was written, so the service judges just what Solve would send.
  return `{"spec":${specText},${rest.slice(1)}`;
}

/** Puts each fault at its entry or in the editor, and tells whether all found a place. */
function placeFaults(problem, editor, varied, collected) {
  const faults = problem.faults ?? [];
  const inSpec = faults.filter(({ pointer }) => stepsOf(pointer)[0] === "spec");
  if (inSpec.length > 0)
    editor.refuse(
      problem,
      inSpec.map((fault) => ({ ...fault, pointer: fault.pointer.slice("/spec".length) })),
    );
  let placed = inSpec.length;
  for (const { pointer, detail } of faults) {
    const [part, key, index] = stepsOf(pointer);
    const entry =
      part === "collect" ? collected[key] : part === "vary" && varied.find((one) => one.pointer === key);
    if (!entry) continue;
    entry.fault ??=
      index === undefined ? detail : say("Value {number}: {detail}", { number: Number(index) + 1, detail });
    placed += 1;
  }
  return placed > 0 && placed === faults.length;
}
