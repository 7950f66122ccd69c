// Builds a sweep of the spec that is being edited.

import { tool } from "../form/slots.js";
import { get, post, route } from "../lib/api.js";
import { action, fill, h, labelled, option } from "../lib/dom.js";
import { counted, words } from "../lib/format.js";
import { parseValues } from "../lib/parse.js";
import { stepsOf } from "../lib/pointers.js";
import { resultSchema, specSchema } from "../lib/schema.js";
import { choicesIn, pointerPicker } from "./choices.js";
import { workView } from "./work.js";

export function sweepBuilder(bench) {
  const { editor, model } = bench;
  const [lists, outlet, view] = [h("div", { class: "stack" }), h("div"), h("div")];
  const size = h("span", { class: "hint", role: "status" });
  let vary = [{ pointer: "", text: "" }];
  let collect = [{ pointer: "" }];

  function refresh() {
    const { spec } = editor;
    const [inputs, outputs] = [choicesIn(specSchema(model.name), spec), choicesIn(resultSchema(model.name), bench.result)];
    const varied = (entry, number) => [pointerPicker(`Vary ${number}`, entry, inputs, spec), valuesBox(entry, number, count)];
    const collected = (entry, number) => pointerPicker(`Collect ${number}`, entry, outputs, bench.result);
    fill(
      lists,
      entryList("Vary", "List the values, as in 10, 20, 30, or give a range, as in 0 to 1 step 0.1.", vary, varied),
      entryList("Collect", !bench.result && "Solve once, and every figure of the answer is listed here by name.", collect, collected),
    );
    count();
  }

  function entryList(title, advice, entries, controls) {
    function change(edit) {
      edit();
      refresh();
      const list = lists.children[entries === vary ? 0 : 1];
      ([...list.querySelectorAll("select")].at(-1) ?? list.querySelector("button")).focus();
    }
    const line = (entry, index) => {
      const remove = tool("✕", `Remove ${title} ${index + 1}`, () => change(() => entries.splice(index, 1)));
      return h("div", {}, h("div", { class: "entry" }, controls(entry, index + 1), remove), entry.fault && h("p", { class: "fault" }, entry.fault));
    };
    const add = tool("Add another", `Add another to ${title}`, () => change(() => entries.push({ pointer: "", text: "" })));
    return h("fieldset", {}, h("legend", {}, title), entries.map(line), h("div", { class: "under" }, add, advice));
  }

  function count() {
    try {
      const runs = vary.reduce((product, { text }) => product * parseValues(text).length, 1);
      size.textContent = runs && vary.length ? counted(runs, "run") : "";
    } catch {
      size.textContent = "";
    }
  }

  const shipped = h("select", {}, option("", "My own"), model.sweeps.map((name) => option(name, words(name))));
  shipped.addEventListener("change", ({ target: { value: name } }) =>
    action(outlet, async () => {
      const sweep = name && (await get(route("models", model.name, "sweeps", name)));
      if (shipped.value !== name) return;
      const text = (values) => values.map((value) => JSON.stringify(value)).join(", ");
      vary = Object.entries(sweep ? sweep.vary : { "": [] }).map(([pointer, values]) => ({ pointer, text: text(values) }));
      collect = (sweep ? sweep.collect : [""]).map((pointer) => ({ pointer }));
      if (sweep && JSON.stringify(sweep.spec) !== JSON.stringify(editor.spec)) {
        bench.load(JSON.stringify(sweep.spec));
        fill(outlet, h("p", { class: "note" }, "The study's own spec is now in the editor. Undo there to sweep yours instead."));
      }
      refresh();
    })(),
  );

  const run = action(outlet, async () => {
    for (const entry of [...vary, ...collect]) entry.fault = undefined;
    const [varied, collected] = [vary, collect].map((entries) => entries.filter((entry) => entry.pointer));
    try {
      const body = requestBody(model.name, editor.text, varied, collected);
      fill(view, workView("sweeps", await post(route("sweeps"), body, bench.order)));
      view.querySelector("h2").focus();
    } catch (problem) {
      if (!placeFaults(problem, editor, varied, collected)) throw problem;
      throw new Error("The sweep was not started. What to change is shown at its field.");
    } finally {
      refresh();
    }
  });

  const start = h("div", { class: "buttons" }, h("button", { class: "primary", onclick: run }, "Run sweep"), size);
  const form = h("div", { class: "card stack" }, model.sweeps.length > 0 && labelled("Study", shipped), lists, outlet, start);
  return { element: h("div", { class: "stack" }, form, view), refresh };
}

function valuesBox(entry, number, onInput) {
  function oninput({ target }) {
    entry.text = target.value;
    onInput();
  }
  return h("input", { type: "text", "aria-label": `Values ${number}`, placeholder: "values", value: entry.text, oninput });
}

function requestBody(model, specText, varied, collected) {
  if (varied.length === 0 || collected.length === 0) throw new Error("Choose something to vary and something to collect.");
  if (new Set(varied.map(({ pointer }) => pointer)).size < varied.length) throw new Error("A field is varied twice.");
  const vary = Object.fromEntries(varied.map(({ pointer, text }) => [pointer, parseValues(text)]));
  const rest = JSON.stringify({ model, vary, collect: collected.map(({ pointer }) => pointer) });
  // The spec goes in as it was written, so the service judges just what Solve would send.
  return `{"spec":${specText},${rest.slice(1)}`;
}

/** Puts each fault at its entry or in the editor, and tells whether all found a place. */
function placeFaults(problem, editor, varied, collected) {
  const faults = problem.faults ?? [];
  const inSpec = faults.filter(({ pointer }) => stepsOf(pointer)[0] === "spec");
  if (inSpec.length > 0) editor.refuse(problem, inSpec.map((fault) => ({ ...fault, pointer: fault.pointer.slice("/spec".length) })));
  let placed = inSpec.length;
  for (const { pointer, detail } of faults) {
    const [part, key, index] = stepsOf(pointer);
    const entry = part === "collect" ? collected[key] : part === "vary" && varied.find((one) => one.pointer === key);
    if (!entry) continue;
    entry.fault ??= index === undefined ? detail : `Value ${Number(index) + 1}: ${detail}`;
    placed += 1;
  }
  return placed > 0 && placed === faults.length;
}
