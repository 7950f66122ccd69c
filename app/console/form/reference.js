// The dialog in which columns of an uploaded file are chosen, and the form that can open it.

import { get, getAll, route } from "../lib/api.js";
import { action, ask, fill, h, labelled, option } from "../lib/dom.js";
import { isObject } from "../lib/format.js";
import { say } from "../lib/language.js";
import { formsOf, kindOf, uploadSchema } from "../lib/schema.js";
import { Form } from "./form.js";
import { datasetName, datasetReading, uploader } from "./upload.js";

const fileNames = new Map();

/** A form whose series, tables and customers may come from files. */
export class SpecForm extends Form {
  chooseColumn(slot) {
    return askForColumns(slot);
  }

  fileNames(ids) {
    const fetchName = (id) =>
      get(route("datasets", id)).then(
        ({ name }) => name ?? id,
        () => say("A deleted file"),
      );
    // An id that is being typed in the JSON view is not looked up.
    const whole = ids.filter((id) => /^[0-9a-f]{32}$/.test(id));
    for (const id of whole) if (!fileNames.has(id)) fileNames.set(id, fetchName(id));
    return Promise.all(whole.map((id) => fileNames.get(id)));
  }
}

/** A reference for the slot, or undefined if the user gives up. */
function askForColumns(slot) {
  const isMeters = kindOf(slot.schema) === "customers";
  const {
    dataset,
    column,
    columns = "all",
    each,
    file: _,
    ...given
  } = isObject(slot.value) ? slot.value : {};
  const options = new Form(optionsSchema(slot.schema), structuredClone(given));
  const [files, reading, outlet] = [h("select"), h("div"), h("div")];
  let datasets = [];

  function show(id) {
    fill(
      files,
      datasets.map((one) => option(one.id, datasetName(one))),
    );
    const chosen = datasets.find((one) => one.id === id) ?? datasets[0];
    choice.hidden = !chosen;
    if (!chosen) return;
    files.value = chosen.id;
    const takesAll = chosen.columns.length === 1 || (isMeters && columns === "all");
    const wanted = new Set([isMeters ? columns : column].flat());
    const box = ({ name }) =>
      h("input", {
        type: "checkbox",
        value: name,
        "aria-label": name,
        checked: takesAll || wanted.has(name),
      });
    fill(reading, datasetReading(chosen, box));
  }
  files.addEventListener("change", () => show(files.value));
  const upload = uploader((added) => {
    datasets.unshift(added);
    show(added.id);
  });
  const advice = isMeters
    ? say("Each ticked column becomes a customer.")
    : say("Tick a column. Several are summed.");
  const choice = h(
    "div",
    { class: "stack", hidden: true },
    labelled(say("Uploaded file"), files),
    h("p", { class: "hint" }, advice),
    reading,
    options.element,
  );
  action(outlet, async () => {
    datasets = await getAll(route("datasets"));
    show([dataset].flat()[0]);
  })();

  function reference() {
    const names = [...reading.querySelectorAll(":checked")].map((box) => box.value);
    if (names.length === 0) throw new Error(say("Upload a file and tick a column first."));
    // Several files that the spec joins stay joined, unless another is chosen here.
    const source = [dataset].flat()[0] === files.value ? dataset : files.value;
    if (!isMeters)
      return { dataset: source, column: names.length === 1 ? names[0] : names, ...options.value };
    const isAll = !reading.querySelector("[type=checkbox]:not(:checked)");
    return { dataset: source, columns: isAll ? "all" : names, ...options.value, ...(each && { each }) };
  }
  return ask(say("{field}, from a file", { field: slot.label }), (close) => {
    const use = action(outlet, () => close(reference()));
    const buttons = [
      h(
        "button",
        { class: "primary", onclick: use },
        isMeters ? say("Use these columns") : say("Use this column"),
      ),
      h("button", { onclick: () => close() }, say("Cancel")),
    ];
    return h(
      "div",
      { class: "stack roomy" },
      upload,
      choice,
      outlet,
      h("div", { class: "buttons" }, buttons),
    );
  });
}

/** What a reference may say besides its source. How a file is read was settled when it was uploaded. */
function optionsSchema(schema) {
  const { properties } = formsOf(schema).find((form) => form.properties);
  const settled = ["dataset", "file", "column", "columns", "each", ...Object.keys(uploadSchema().properties)];
  const open = Object.entries(properties).filter(([key]) => !settled.includes(key));
  return { type: "object", properties: Object.fromEntries(open) };
}
