// The first step of a job: its files, and how each was read.

import { choiceName, choicesOf } from "../../form/controls.js";
import { Form } from "../../form/form.js";
import { tool } from "../../form/slots.js";
import { datasetExtent, datasetName } from "../../form/upload.js";
import { getAll, route } from "../../lib/api.js";
import { ask, h } from "../../lib/dom.js";
import { say, sayCount } from "../../lib/language.js";
import { uploadSchema } from "../../lib/schema.js";
import { told } from "../../lib/wording.js";
import { chips, folded, question } from "./parts.js";

const MOST_LISTED = 12;
// A refusal quotes what these options may be set to.
const NAMING_OPTIONS = ["sheet", "split_by", "time_column", "member"];

/** `change(task)` runs a task that changes the session, and draws the page anew. */
export function filesStep({ files, job }, change, tell) {
  const upload = (chosen) =>
    change(async () => {
      for (const file of chosen.sort((one, other) => one.name.localeCompare(other.name))) {
        tell(say("Reading {file}…", { file: file.name }));
        await files.upload(file);
      }
    });
  const input = h("input", {
    type: "file",
    multiple: true,
    "data-key": "upload",
    "aria-label": say("Add files"),
    onchange: ({ target }) => upload([...target.files]),
  });
  const isEmpty = files.datasets.length === 0;
  const zone = h(
    "label",
    { class: isEmpty ? "dropzone empty" : "dropzone" },
    input,
    h("strong", {}, isEmpty ? say("Choose your files, or drop them here") : say("Add more files")),
    isEmpty && h("span", {}, say(job.needs)),
    isEmpty &&
      h(
        "span",
        { class: "hint" },
        say("Excel, CSV or a zip of them, just as they were downloaded. Choose several at once."),
      ),
  );
  async function reuse() {
    const chosen = await askForUploaded(files.datasets);
    if (chosen)
      change(async () => {
        for (const dataset of chosen) await files.add(dataset);
      });
  }
  const lines = files.datasets.map((dataset) => fileLine(dataset, files, change));
  return [
    files.refused.map((refused, at) => refusedLine(refused, at, files, change)),
    lines.length > MOST_LISTED
      ? folded("files", sayCount("{count} file", "{count} files", lines.length), lines)
      : lines.length > 0 && h("div", { class: "files" }, lines),
    zone,
    h(
      "div",
      {},
      h(
        "button",
        { class: "quiet", "data-key": "reuse", onclick: reuse },
        say("Use files that were uploaded before…"),
      ),
    ),
  ];
}

function fileLine(dataset, files, change) {
  const { id, name, columns, warnings } = dataset;
  const isGuess = ({ code }) => /guessed$|^overlap_settled$/.test(code);
  const note = ({ detail }) => h("p", { class: "hint" }, told(detail));
  const others = warnings.filter((warning) => !isGuess(warning));
  async function readAgain() {
    const options = await askForOptions(files.origins.get(id).options);
    if (options) change(() => files.readAgain(dataset, options));
  }
  const tools = [
    files.origins.has(id) &&
      tool(say("Reading options"), say("Reading options of {file}", { file: name }), readAgain),
    tool(say("Remove"), say("Remove {field}", { field: name }), () => change(() => files.remove(dataset))),
  ];
  return h(
    "div",
    { class: "file" },
    h(
      "div",
      { class: "outcome" },
      h(
        "p",
        {},
        h("strong", {}, name ?? say("Unnamed")),
        " ",
        h(
          "span",
          { class: "hint" },
          datasetExtent(dataset),
          " · ",
          sayCount("{count} column", "{count} columns", columns.length),
        ),
      ),
      h("div", {}, tools),
    ),
    warnings.filter(isGuess).map(note),
    others.length > 0 &&
      folded(
        `notes ${id}`,
        sayCount("{count} note on how it was read", "{count} notes on how it was read", others.length),
        others.map(note),
      ),
  );
}

/** A file that could not be read. Where an option would settle it, that is asked for. */
function refusedLine(refused, at, files, change) {
  const { file, options, problem } = refused;
  const retry = (more) => more && change(() => files.upload(file, { ...options, ...more }));
  const { parameter, detail = "" } = problem.faults?.find((fault) => fault.parameter) ?? {};
  const quoted = NAMING_OPTIONS.includes(parameter)
    ? [...detail.matchAll(/"([^"]+)"/g)].map(([, name]) => name)
    : [];
  const allowed = parameter && choicesOf(uploadSchema().properties[parameter] ?? {});
  const choices = (allowed ?? [...new Set(quoted)]).map((value) => ({
    content: allowed ? choiceName(value) : value,
    choose: () => retry({ [parameter]: value }),
  }));
  const remove = () => change(() => (files.refused = files.refused.filter((one) => one !== refused)));
  return question(
    say("{file} was not read.", { file: file.name }),
    true,
    h("span", {}, problem.message),
    choices.length > 0 && chips(`refused ${at}`, file.name, choices),
    h(
      "div",
      {},
      tool(say("Reading options"), say("Reading options of {file}", { file: file.name }), async () =>
        retry(await askForOptions(options, parameter)),
      ),
      tool(say("Leave it out"), null, remove),
    ),
  );
}

function dialogButtons(text, accept, close) {
  return h(
    "div",
    { class: "buttons" },
    h("button", { class: "primary", onclick: accept }, text),
    h("button", { onclick: () => close() }, say("Cancel")),
  );
}

function askForOptions(given, wanted) {
  const { extends: _, ...properties } = uploadSchema().properties;
  const form = new Form({ type: "object", properties, required: wanted && [wanted] }, { ...given });
  // An option that was cleared must outrank the one that was given before.
  const cleared = Object.fromEntries(Object.keys(given).map((key) => [key, undefined]));
  return ask(say("Reading options"), (close) =>
    h(
      "div",
      { class: "stack roomy" },
      form.element,
      dialogButtons(say("Read it again"), () => close({ ...cleared, ...form.value }), close),
    ),
  );
}

async function askForUploaded(taken) {
  const datasets = (await getAll(route("datasets"))).filter(({ id }) => !taken.some((one) => one.id === id));
  const boxes = datasets.map(() => h("input", { type: "checkbox" }));
  const line = (dataset, at) =>
    h(
      "label",
      {},
      boxes[at],
      " ",
      datasetName(dataset),
      " ",
      h("span", { class: "hint" }, datasetExtent(dataset)),
    );
  return ask(say("Files that were uploaded before"), (close) =>
    h(
      "div",
      { class: "stack roomy" },
      datasets.length > 0
        ? h("div", { class: "ticklist long" }, datasets.map(line))
        : h("p", {}, say("There is nothing to show.")),
      dialogButtons(
        say("Use these files"),
        () => close(datasets.filter((_, at) => boxes[at].checked)),
        close,
      ),
    ),
  );
}
