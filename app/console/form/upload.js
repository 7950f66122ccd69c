// Uploading a file, and showing how it was read.

import { post, route } from "../lib/api.js";
import { action, fill, h, labelled, pager, row, table, unseen } from "../lib/dom.js";
import { brief, moment, span } from "../lib/format.js";
import { say, sayCount } from "../lib/language.js";
import { uploadSchema } from "../lib/schema.js";
import { told } from "../lib/wording.js";
import { Form } from "./form.js";

/** Uploads a file as soon as it is chosen. A doubt about it is shown at the option that settles it. */
export function uploader(onUploaded) {
  const options = new Form(uploadSchema(), {});
  const [input, outlet] = [h("input", { type: "file" }), h("div", { role: "status" })];
  const upload = action(outlet, async () => {
    const [file] = input.files;
    if (!file) throw new Error(say("Choose a file first."));
    options.showFaults([]);
    fill(outlet, h("p", { class: "hint" }, say("Reading {file}…", { file: file.name })));
    const dataset = await post(route("datasets"), file, { name: file.name, ...options.value }).catch(
      showDoubts,
    );
    fill(outlet);
    // Options such as a date are one file's, and must not reach the next unseen.
    [input.value, options.value, more.open] = ["", {}, false];
    options.reset();
    options.draw();
    onUploaded(dataset);
  });
  function showDoubts(problem) {
    const doubts = (problem.faults ?? []).filter((fault) => fault.parameter);
    options.showFaults(doubts.map(({ parameter, detail }) => ({ pointer: `/${parameter}`, detail })));
    if (doubts.length > 0) {
      more.open = true;
      options.reveal(`/${doubts[0].parameter}`);
    }
    throw problem;
  }
  input.addEventListener("change", upload);
  const again = h(
    "div",
    { class: "buttons" },
    h("button", { onclick: upload }, say("Upload with these options")),
  );
  const more = h(
    "details",
    {},
    h("summary", {}, say("Reading options")),
    h("div", { class: "stack" }, options.element, again),
  );
  return h("div", { class: "stack" }, labelled(say("Upload a CSV or Excel file"), input), outlet, more);
}

export const datasetName = (dataset) => `${dataset.name ?? say("Unnamed")} (${moment(dataset.created_at)})`;

export const datasetExtent = ({ first_day: first, last_day: last, days, resolution_minutes: minutes }) =>
  sayCount(
    "{count} day, {span}, in slots of {minutes} minutes",
    "{count} days, {span}, in slots of {minutes} minutes",
    days,
    { span: span(first, last), minutes },
  );

/** A dataset's days, warnings and columns. `chooser` makes a control with which to pick a column. */
export function datasetReading(dataset, chooser) {
  const { columns, warnings } = dataset;
  const figures = (column) =>
    [column.count, column.missing, column.min, column.max, column.sum].map((one) => brief(one));
  // Rows are hidden rather than redrawn, so that a tick outlasts a turn of the page.
  const rows = columns.map((column) =>
    row(...(chooser ? [chooser(column)] : []), column.name, ...figures(column)),
  );
  const pages = pager(rows.length, 20, (from, to) =>
    rows.forEach((one, at) => (one.hidden = at < from || at >= to)),
  );
  const headings = [
    ...(chooser ? [unseen(say("Use"))] : []),
    say("Column"),
    say("Values"),
    say("Missing"),
    say("Least"),
    say("Greatest"),
    say("Sum"),
  ];
  return h(
    "div",
    { class: "stack reading" },
    h("p", {}, datasetExtent(dataset)),
    warnings.map(({ detail }) => h("p", { class: "note warning" }, told(detail))),
    table(say("Columns"), headings, rows),
    pages,
  );
}
