// Series and tables: typed or pasted as text, or taken from a column of an uploaded file.

import { fill, h, sparkline } from "../lib/dom.js";
import { counted, figure, isNumbers, isObject } from "../lib/format.js";
import { linesOf, parseNumbers } from "../lib/parse.js";
import { formsOf, isNumeric, kindOf } from "../lib/schema.js";
import { asText, placeholder } from "./controls.js";
import { chooseColumn } from "./reference.js";
import { field, restructure, tool } from "./slots.js";

// A text box with more numbers than this makes typing anywhere on the page slow.
const MOST_SHOWN = 20_000;

export function parseSeries(text) {
  const numbers = parseNumbers(text);
  return !text.trim() ? undefined : numbers.length === 1 ? numbers[0] : numbers;
}

const parseList = (text) => parseNumbers(text).map((cell) => (cell === "?" ? null : cell));

const rowText = (row) =>
  Array.isArray(row) ? row.map((cell) => (cell === null ? "?" : asText(cell))).join("  ") : asText(row);
const KINDS = {
  series: { parse: parseSeries, text: rowText, advice: "One number, or one for each slot" },
  list: { parse: parseList, text: rowText, advice: "Numbers with spaces between them" },
  table: {
    parse: (text) => linesOf(text).map(parseNumbers),
    text: (rows) => (Array.isArray(rows) ? rows.map(rowText).join("\n") : asText(rows)),
    advice: "A row on each line; paste from a spreadsheet",
  },
  days: {
    parse: (text) => (linesOf(text).length > 1 ? KINDS.table.parse(text) : parseSeries(text)),
    text: (value) => (Array.isArray(value?.[0]) ? KINDS.table.text(value) : rowText(value)),
    advice: "One number, one for each slot, or a line for each day",
  },
};

const sizeOf = (value) => (Array.isArray(value) ? value.length * (value[0]?.length ?? 1) : 1);

export function numbersField(slot, kind) {
  if (isObject(slot.value)) {
    return field(slot, referenceButton(slot), { corner: clearTool(slot) });
  }
  const repeats = kind === "table" && formsOf(slot.schema).some(isNumeric);
  const { parse, text, advice } = KINDS[repeats ? "days" : kind];
  const extra = h("div", { class: "under" });
  const describe = (value) => fill(extra, outline(value) ?? advice);
  describe(slot.value);
  const corner = kindOf(slot.schema) && fileTool(slot);
  if (sizeOf(slot.value) > MOST_SHOWN) {
    const clear = h(
      "button",
      { "aria-label": `Clear ${slot.label}`, onclick: () => restructure(slot, () => undefined) },
      "Clear",
    );
    return field(slot, clear, { wide: true, extra, corner });
  }
  function oninput({ target }) {
    const value = target.value.trim() ? parse(target.value) : undefined;
    describe(value);
    slot.set(value);
  }
  const isLong = sizeOf(slot.value) > 6;
  const box = h("textarea", {
    rows: kind === "table" ? Math.min(text(slot.value).split("\n").length + 1, 8) : isLong ? 2 : 1,
    wrap: kind === "table" && "off",
    spellcheck: "false",
    placeholder: placeholder(slot),
    value: text(slot.value),
    oninput,
  });
  return field(slot, box, { wide: isLong || kind === "table", extra, corner });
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
    oninput: ({ target }) => slot.set(parseSeries(target.value)),
  });
  return h("div", { class: "cell" }, input, fileTool(slot));
}

function outline(value) {
  if (isNumbers(value)) {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      figure(
        value.reduce((one, other) => pick(one, other)),
        4,
      ),
    );
    return [value.length > 2 && sparkline(value), `${counted(value.length, "value")}, ${low} to ${high}`];
  }
  if (!Array.isArray(value) || !isNumbers(value[0])) return undefined;
  return [
    sparkline(...value.slice(0, 12).filter(isNumbers)),
    `${counted(value.length, "row")} of ${value[0].length}`,
  ];
}

async function pickColumn(slot) {
  const reference = await chooseColumn(slot);
  if (reference) restructure(slot, () => reference);
}

function fileTool(slot) {
  const button = tool("File…", `File for ${slot.label}`, () => pickColumn(slot));
  button.title = "Use a column of an uploaded file";
  return button;
}

const clearTool = (slot, text = "Clear") =>
  tool(text, `Clear ${slot.label}`, () => restructure(slot, () => undefined));

function referenceButton(slot) {
  const name = `File: ${[slot.value.column ?? "its one column"].flat().join(" + ")}`;
  return h(
    "button",
    { class: "reference", "aria-label": `${slot.label}. ${name}`, onclick: () => pickColumn(slot) },
    name,
  );
}
