// Series and tables: typed or pasted as text, entered by time of day, or taken from an uploaded file.

import { fill, h } from "../lib/dom.js";
import { figure, isNumbers, isObject } from "../lib/format.js";
import { listed, phrase, say, sayCount } from "../lib/language.js";
import { linesOf, parseNumbers } from "../lib/parse.js";
import { sparkline } from "../lib/plot.js";
import { isTableOnly, kindOf, opened, takesPercent, unitText } from "../lib/schema.js";
import { asText, placeholder } from "./controls.js";
import { field, restructure, tool } from "./slots.js";
import { askForTariff } from "./tariff.js";

// A text box with more numbers than this makes typing anywhere on the page slow.
const MOST_SHOWN = 20_000;
const PRICE = "currency/energy";

export function parseSeries(text, schema) {
  const numbers = parseNumbers(text, takesPercent(schema));
  return !text.trim() ? undefined : numbers.length === 1 ? numbers[0] : numbers;
}

const parseList = (text, schema) =>
  parseNumbers(text, takesPercent(schema)).map((cell) => (cell === "?" ? null : cell));

const rowText = (row) =>
  Array.isArray(row) ? row.map((cell) => (cell === null ? "?" : asText(cell))).join("  ") : asText(row);
const KINDS = {
  series: { parse: parseSeries, text: rowText, advice: phrase("One number, or one for each slot") },
  list: { parse: parseList, text: rowText, advice: phrase("Numbers with spaces between them") },
  table: {
    parse: (text, schema) => linesOf(text).map((line) => parseNumbers(line, takesPercent(schema))),
    text: (rows) => (Array.isArray(rows) ? rows.map(rowText).join("\n") : asText(rows)),
    advice: phrase("A row on each line; paste from a spreadsheet"),
  },
  days: {
    parse: (text, schema) => (linesOf(text).length > 1 ? KINDS.table.parse : parseSeries)(text, schema),
    text: (value) => (hasRows(value) ? KINDS.table.text(value) : rowText(value)),
    advice: phrase("One number, one for each slot, or a line for each day"),
  },
};

export const hasRows = (value) => Array.isArray(value?.[0]);

const sizeOf = (value) => (Array.isArray(value) ? value.length * (value[0]?.length ?? 1) : 1);

export function numbersField(slot, kind) {
  if (isObject(slot.value)) return field(slot, referenceButton(slot), { corner: clearTool(slot) });
  const repeats = kind === "table" && !isTableOnly(slot.schema);
  const { parse, text, advice } = KINDS[repeats ? "days" : kind];
  const summary = h("span");
  const describe = (value) => fill(summary, outline(value) ?? say(advice));
  describe(slot.value);
  const extra = h("div", { class: "under" }, summary, tariffTool(slot));
  const corner = kindOf(slot.schema) && fileTool(slot);
  if (sizeOf(slot.value) > MOST_SHOWN) return field(slot, clearTool(slot), { wide: true, extra, corner });
  function oninput({ target }) {
    const value = target.value.trim() ? parse(target.value, slot.schema) : undefined;
    describe(value);
    slot.set(value);
  }
  const [isLong, isTable] = [sizeOf(slot.value) > 6, kind === "table" && (!repeats || hasRows(slot.value))];
  const box = h("textarea", {
    rows: isTable ? Math.min(text(slot.value).split("\n").length + 1, 8) : isLong ? 2 : 1,
    wrap: isTable && "off",
    spellcheck: "false",
    placeholder: placeholder(slot),
    value: text(slot.value),
    oninput,
  });
  return field(slot, box, { wide: isLong || isTable, extra, corner });
}

/** A series within a grid's row. */
export function seriesCell(slot) {
  if (isObject(slot.value)) return h("div", { class: "cell" }, referenceButton(slot), clearTool(slot, "✕"));
  const input = h("input", {
    type: "text",
    "aria-label": slot.label,
    autocomplete: "off",
    placeholder: placeholder(slot),
    value: rowText(slot.value),
    oninput: ({ target }) => slot.set(parseSeries(target.value, slot.schema)),
  });
  // A price that may be left out has its tool in the opened row, which keeps the grid narrow.
  const tariff = slot.isRequired && tariffTool(slot, slot.value === undefined ? undefined : "◷");
  return h("div", { class: "cell" }, input, tariff, fileTool(slot, "⋯"));
}

export const sizeInWords = (rows) =>
  sayCount("{count} row of {length}", "{count} rows of {length}", rows.length, { length: rows[0].length });

function outline(value) {
  if (isNumbers(value)) {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      figure(
        value.reduce((one, other) => pick(one, other)),
        4,
      ),
    );
    const text = sayCount("{count} value, {low} to {high}", "{count} values, {low} to {high}", value.length, {
      low,
      high,
    });
    return [value.length > 2 && sparkline(value), " ", text];
  }
  if (!Array.isArray(value) || !isNumbers(value[0])) return undefined;
  return [sparkline(...value.slice(0, 12).filter(isNumbers)), " ", sizeInWords(value)];
}

/** A listener that sets the slot to what a dialog answers. */
const setBy = (slot, dialog) => async () => {
  const value = await dialog({ ...slot, value: slot.form.valueAt(slot.pointer) });
  if (value) restructure(slot, () => value);
};

export const pickColumn = (slot) => setBy(slot, (now) => slot.form.chooseColumn(now));

function fileTool(slot, text = say("File…")) {
  const button = tool(text, say("File for {field}", { field: slot.label }), pickColumn(slot));
  button.title = say("Use a column of an uploaded file");
  return button;
}

function tariffTool(slot, text = say("Peak and valley…")) {
  if (!kindOf(slot.schema) || isTableOnly(slot.schema) || opened(slot.schema)["x-unit"] !== PRICE)
    return false;
  const dialog = (now) => askForTariff(now, unitText(PRICE, slot.form.units));
  const button = tool(text, say("{field}, by time of day", { field: slot.label }), setBy(slot, dialog));
  return Object.assign(button, { title: say("Peak and valley…") });
}

export const clearTool = (slot, text = say("Clear")) =>
  tool(text, say("Clear {field}", { field: slot.label }), () => restructure(slot, () => undefined));

/** Names the columns, the file and the scale of a reference. */
export function referenceButton(slot) {
  const { dataset, file, column, columns, scale = 1 } = slot.value;
  const names = [
    columns === "all" ? say("Every column") : (columns ?? column ?? say("Its one column")),
  ].flat();
  const what =
    names.length > 3 ? sayCount("{count} column", "{count} columns", names.length) : names.join(" + ");
  const source = h("span", { class: "hint" }, file && listed([file].flat()));
  if (dataset) slot.form.fileNames([dataset].flat()).then((found) => fill(source, listed(found)));
  const text = scale === 1 ? what : `${what} × ${asText(scale)}`;
  return h(
    "button",
    { class: "reference", "aria-label": `${slot.label}: ${text}`, onclick: pickColumn(slot) },
    text,
    source,
  );
}
