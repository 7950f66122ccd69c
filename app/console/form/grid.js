// A list of objects as a spreadsheet. A row opens into the item's whole form, with its nested parts.

import { h, table, unseen } from "../lib/dom.js";
import { brief, isObject } from "../lib/format.js";
import { say } from "../lib/language.js";
import { linesOf } from "../lib/parse.js";
import { below } from "../lib/pointers.js";
import { blank, descriptionOf, formsOf, isScalar, isTableOnly, kindOf, labelOf } from "../lib/schema.js";
import { parseScalar, scalarControl } from "./controls.js";
import { hasRows, parseSeries, seriesCell, sizeInWords } from "./numbers.js";
import { childSlot, restructure, tool, unitLabel } from "./slots.js";

const fitsCell = ({ schema }) => isScalar(schema) || Boolean(kindOf(schema) && !isTableOnly(schema));

/** Undefined unless the items are objects of one shape, most of whose fields fit in cells. */
export function gridOf(list) {
  const [shape, ...others] = formsOf(list.itemSchema);
  if (others.length > 0 || !shape?.properties || !list.items.every(isObject)) return undefined;
  const member = ([key, schema]) => ({
    key,
    schema,
    label: labelOf(key, schema),
    isRequired: shape.required?.includes(key) ?? false,
  });
  const members = Object.entries(shape.properties).map(member);
  const [columns, parts] = [members.filter(fitsCell), members.filter((one) => !fitsCell(one))];
  if (columns.length <= parts.length) return undefined;
  // Columns that no item uses go last, where a narrow pane hides them.
  const isUsed = ({ key, isRequired }) =>
    key === "name" ||
    isRequired ||
    list.slot.form.wasGiven(
      `${list.slot.pointer}/*/${key}`,
      list.items.find((item) => key in item),
    );
  columns.sort((one, other) => isUsed(other) - isUsed(one));

  const body = h("tbody");
  const headings = [...columns, ...parts].map(({ label, schema }) => [label, " ", unitLabel(schema)]);
  const element = h(
    "div",
    { class: "grid" },
    table(list.slot.label, [unseen(say("Row")), ...headings, unseen(say("Remove"))], body),
  );
  const openRow = (index) =>
    h("tr", {}, h("td", { colspan: members.length + 2 }, h("div", { class: "opened" }, list.groupOf(index))));
  const isOpen = (index) => list.slot.form.isOpen.get(below(list.slot.pointer, index));
  const drawItem = (index) => (isOpen(index) ? openRow(index) : cellRow(list, columns, parts, index));
  const advice = h(
    "p",
    { class: "hint" },
    say("Paste cells from a spreadsheet, or open a row by its number to see its fields explained."),
  );
  return { element: [element, advice], body, drawItem };
}

function cellRow(list, columns, parts, index) {
  const item = childSlot(list.slot, list.items, index, list.itemSchema, `${list.slot.label} #${index}`);
  const slotOf = ({ key, schema, label, isRequired }) =>
    childSlot(item, item.value, key, schema, `${label}, ${item.label}`, isRequired);
  const cell = (slot, control, onpaste) =>
    h("td", { "data-pointer": slot.pointer, title: descriptionOf(slot.schema), onpaste }, control);
  const opener = (slot, text) =>
    tool(text, say("Open {field}", { field: slot.label }), () => slot.form.reveal(slot.pointer));
  const cells = columns.map(slotOf).map((slot, place) => {
    if (hasRows(slot.value)) return cell(slot, opener(slot, sizeInWords(slot.value)));
    const control = kindOf(slot.schema)
      ? seriesCell(slot)
      : Object.assign(scalarControl(slot), { ariaLabel: slot.label });
    return cell(slot, control, (event) => pasteCells(event, list, index, columns.slice(place), slot.pointer));
  });
  const folded = parts
    .map(slotOf)
    .map((slot) => cell(slot, opener(slot, slot.value === undefined ? say("Set…") : brief(slot.value))));
  const [number, remove] = [
    h("th", { scope: "row" }, opener(item, `▸ ${index}`)),
    h("td", {}, list.removeTool(index, "✕")),
  ];
  return h(
    "tr",
    { class: "cells", "data-pointer": item.pointer, onkeydown: moveInColumn },
    number,
    cells,
    folded,
    remove,
  );
}

function moveInColumn(event) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step || event.ctrlKey || event.metaKey || event.isComposing || event.target.type !== "text") return;
  const rows = [...event.currentTarget.parentElement.querySelectorAll(":scope > .cells")];
  const next = rows[rows.indexOf(event.currentTarget) + step];
  const input = next?.cells[event.target.closest("td").cellIndex].querySelector("input");
  event.preventDefault();
  input?.focus();
  input?.select();
}

/** Fills rightwards and down, as a spreadsheet does. One row or column pasted into a series is that series. */
function pasteCells(event, { slot, items, itemSchema }, first, columns, focus) {
  let rows = linesOf(event.clipboardData.getData("text/plain")).map((line) => line.split("\t"));
  if (rows.length === 1 && rows[0].length === 1) return;
  event.preventDefault();
  if (kindOf(columns[0].schema) && (rows.length === 1 || rows[0].length === 1))
    rows = [[rows.flat().join("\t")]];
  function filled() {
    rows.forEach((cells, down) => {
      const item = (items[first + down] ??= blank(itemSchema));
      columns.slice(0, cells.length).forEach(({ key, schema }, across) => {
        item[key] = kindOf(schema) ? parseSeries(cells[across], schema) : parseScalar(schema, cells[across]);
        if (item[key] === undefined) delete item[key];
      });
    });
    return items;
  }
  restructure(slot, filled, focus);
}
