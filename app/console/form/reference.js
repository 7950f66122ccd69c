// The dialog in which a column of an uploaded file is chosen for a series or a table.

import { getAll, route } from "../lib/api.js";
import { action, ask, fill, h, labelled, option } from "../lib/dom.js";
import { isObject } from "../lib/format.js";
import { formsOf, uploadSchema } from "../lib/schema.js";
import { Form } from "./form.js";
import { datasetName, datasetReading, uploader } from "./upload.js";

/** A reference for the slot, or undefined if the user gives up. */
export function chooseColumn(slot) {
  const { dataset, column, ...given } = isObject(slot.value) ? slot.value : {};
  const options = new Form(optionsSchema(slot.schema), given);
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
    const wanted = chosen.columns.length === 1 ? [chosen.columns[0].name] : [column].flat();
    const box = ({ name }) =>
      h("input", { type: "checkbox", value: name, "aria-label": name, checked: wanted.includes(name) });
    fill(reading, datasetReading(chosen, box));
  }
  files.addEventListener("change", () => show(files.value));
  const upload = uploader((added) => {
    datasets.unshift(added);
    show(added.id);
  });
  const advice = h("p", { class: "hint" }, "Tick a column. Several are summed.");
  const choice = h(
    "div",
    { class: "stack", hidden: true },
    labelled("Uploaded file", files),
    advice,
    reading,
    options.element,
  );
  action(outlet, async () => {
    datasets = await getAll(route("datasets"));
    show([dataset].flat()[0]);
  })();

  return ask(`${slot.label}, from a file`, (close) => {
    const use = action(outlet, () => {
      const names = [...reading.querySelectorAll(":checked")].map((box) => box.value);
      if (names.length === 0) throw new Error("Upload a file and tick a column first.");
      // Several files that the JSON joins stay joined, unless another is chosen here.
      const source = [dataset].flat()[0] === files.value ? dataset : files.value;
      close({ dataset: source, column: names.length === 1 ? names[0] : names, ...options.value });
    });
    const buttons = [
      h("button", { class: "primary", onclick: use }, "Use this column"),
      h("button", { onclick: () => close() }, "Cancel"),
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
  const settled = ["dataset", "file", "column", ...Object.keys(uploadSchema().properties)];
  const open = Object.entries(properties).filter(([key]) => !settled.includes(key));
  return { type: "object", properties: Object.fromEntries(open) };
}
