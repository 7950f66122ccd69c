// A model's page: the spec on one side, and its answer or a sweep on the other.

import { get, post, route } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { action, fill, h, labelled, option, saveFile, switcher } from "../lib/dom.js";
import { tidyJson, words } from "../lib/format.js";
import { language, say } from "../lib/language.js";
import { parseNumber } from "../lib/parse.js";
import { datasetsIn } from "../lib/pointers.js";
import { blank, specSchema } from "../lib/schema.js";
import { Editor } from "./editor.js";
import { SweepBuilder } from "./sweep.js";
import { bringIntoSight, workView } from "./work.js";

// No example can have this name.
const EMPTY = "/";
// Kept while other pages are visited, with their edits and answers.
const benches = new Map();

addEventListener("beforeunload", (event) => {
  if ([...benches.values()].some((bench) => bench.hasUnsavedEdits)) event.preventDefault();
});

async function benchOf(name) {
  const model = (await catalogue()).find((one) => one.name === name);
  if (!model) throw new Error(say("This service has no such model."));
  if (!benches.has(name))
    benches.set(name, new Workbench(model, await get(route("models", name, "examples", model.examples[0]))));
  if (benches.get(name).language !== language) benches.set(name, benches.get(name).translated());
  return benches.get(name);
}

export const workbenchPage = async (name) => (await benchOf(name)).element;

/** The spec as it was sent, with its references, unless one of their files has been deleted since. */
async function specToEdit(run) {
  const { spec } = await get(route("runs", run.id, "sources"));
  const isKept = (id) =>
    get(route("datasets", id)).then(
      () => true,
      (problem) => problem.status !== 404,
    );
  const kept = await Promise.all([...new Set(datasetsIn(spec))].map(isKept));
  return spec && kept.every(Boolean) ? spec : get(route("runs", run.id, "spec"));
}

export async function editSpecOf(run) {
  const [bench, spec] = await Promise.all([benchOf(run.model), specToEdit(run)]);
  bench.load(JSON.stringify(spec));
  bench.showRun(run);
  location.hash = `#/models/${run.model}`;
}

class Workbench {
  language = language;
  hasUnsavedEdits = false;
  /** The latest result, from which a sweep learns what there is to collect. */
  result;
  #label = h("input", { type: "text", placeholder: say("optional"), maxlength: 1000 });
  #timeLimit = h("input", { type: "text", inputmode: "decimal", placeholder: "300" });
  #examples = h("select");
  #stale = h(
    "p",
    { class: "note warning", hidden: true },
    say("The spec has changed since this answer. Solve it again."),
  );
  #answer = h(
    "div",
    {},
    h("p", { class: "empty" }, say("Press Solve, and the answer appears here with its charts.")),
  );
  #run;
  #panes;
  #sweep;

  constructor(model, spec) {
    this.model = model;
    this.editor = new Editor(model.name, spec, () => {
      this.hasUnsavedEdits = true;
      this.#stale.hidden = !this.#run;
      this.#sweep.drawSoon();
    });
    this.#sweep = new SweepBuilder(this);
    const heading = h(
      "header",
      {},
      h("p", { class: "eyebrow" }, model.name),
      h("h1", {}, say(model.question)),
    );
    this.element = h("div", { class: "page workbench" }, heading, this.#specPane(), this.#answerPane());
  }

  /** The same spec and answer, drawn in the present language. */
  translated() {
    const twin = new Workbench(this.model, this.editor.spec);
    [twin.#label.value, twin.#timeLimit.value] = [this.#label.value, this.#timeLimit.value];
    twin.#examples.value = this.#examples.value;
    if (this.#run) twin.showRun(this.#run);
    [twin.hasUnsavedEdits, twin.#stale.hidden] = [this.hasUnsavedEdits, this.#stale.hidden];
    return twin;
  }

  /** The query that starts a run or a sweep. */
  get order() {
    return {
      wait: 0.3,
      label: this.#label.value.trim(),
      time_limit: parseNumber(this.#timeLimit.value, false),
    };
  }

  /** Puts in a spec that is kept elsewhere too, so that leaving it loses nothing. */
  load(text, example = "") {
    this.editor.load(text);
    this.#examples.value = example;
    this.hasUnsavedEdits = false;
  }

  showRun(run) {
    const previous = this.#run?.id !== run.id && this.#run;
    this.#run = run;
    this.#stale.hidden = true;
    this.#panes.select(0);
    const onEnd = (ended) => (this.result = ended.result ?? this.result);
    fill(this.#answer, workView("runs", run, { previous, onEnd }));
  }

  #specPane() {
    const { editor } = this;
    const outlet = h("div");
    const solve = action(outlet, () => this.#solve());
    const onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && solve(event);
    const solveButton = h("button", { class: "primary", title: "Ctrl+Enter", onclick: solve }, say("Solve"));
    const order = [
      labelled(say("Label"), this.#label),
      labelled(say("Time limit (s)"), this.#timeLimit),
      solveButton,
    ];
    return h(
      "section",
      { class: "card spec", "aria-label": say("Spec"), onkeydown },
      h("div", { class: "toolbar" }, this.#sources(outlet), editor.undoButton, editor.views.element),
      h("div", { class: "editing" }, editor.element),
      h("div", { class: "solving" }, editor.status, outlet, h("div", { class: "order" }, order)),
    );
  }

  #sources(outlet) {
    const { name, examples } = this.model;
    fill(
      this.#examples,
      h("option", { value: "", hidden: true }, say("Another spec")),
      examples.map((one) => option(one, words(one))),
      option(EMPTY, say("Empty form")),
    );
    this.#examples.value = examples[0];
    // Not one at a time: arrow keys choose quickly, and the last choice must win.
    this.#examples.addEventListener("change", ({ target: { value } }) =>
      action(outlet, async () => {
        const spec =
          value === EMPTY ? blank(specSchema(name)) : await get(route("models", name, "examples", value));
        if (this.#examples.value === value) this.load(JSON.stringify(spec), value);
      })(),
    );
    const open = action(outlet, async () => {
      const bytes = await picker.files[0].arrayBuffer();
      picker.value = "";
      this.load(decode(bytes));
    });
    const picker = h("input", {
      type: "file",
      accept: ".json,application/json",
      hidden: true,
      onchange: open,
    });
    const save = action(outlet, () => {
      saveFile(
        `${name}.json`,
        new Blob([tidyJson(JSON.parse(this.editor.text)), "\n"], { type: "application/json" }),
      );
      this.hasUnsavedEdits = false;
    });
    const files = [
      h("button", { onclick: () => picker.click() }, say("Open…")),
      h("button", { onclick: save }, say("Save")),
    ];
    return [labelled(say("Example"), this.#examples), picker, files];
  }

  #answerPane() {
    const panes = [h("div", { class: "stack" }, this.#stale, this.#answer), this.#sweep.element];
    this.#panes = switcher(say("Pane"), [say("Answer"), say("What if")], (chosen) => {
      panes.forEach((pane, index) => (pane.hidden = index !== chosen));
      if (chosen === 1) this.#sweep.draw();
    });
    this.#panes.select(0);
    return h("section", { class: "answer stack", "aria-label": say("Answer") }, this.#panes.element, panes);
  }

  async #solve() {
    const sent = this.editor.text;
    try {
      this.showRun(await post(route("solve", this.model.name), sent || " ", this.order));
    } catch (problem) {
      if (problem.status !== 422) throw problem;
      this.editor.refuse(problem);
      if (problem.faults[0]?.pointer) this.editor.reveal(problem.faults[0].pointer);
      return;
    }
    this.hasUnsavedEdits = sent !== this.editor.text;
    this.#stale.hidden = !this.hasUnsavedEdits;
    bringIntoSight(this.#answer.firstChild);
  }
}

function decode(bytes) {
  const [first, second] = new Uint8Array(bytes);
  try {
    return new TextDecoder(first === 0xff && second === 0xfe ? "utf-16le" : "utf-8", { fatal: true }).decode(
      bytes,
    );
  } catch {
    throw new Error(
      say("This file is not JSON in UTF-8. A CSV or Excel file goes in through “File…” at a series."),
    );
  }
}
