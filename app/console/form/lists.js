// Lists, a page at a time: flat items as the rows of a grid, and others as groups.

import { fill, h, pager, table, unseen } from "../lib/dom.js";
import { isObject, words } from "../lib/format.js";
import { linesOf } from "../lib/parse.js";
import { below, itemName } from "../lib/pointers.js";
import { blank, descriptionOf, formsOf, isScalar, kindOf } from "../lib/schema.js";
import { parseScalar, scalarControl } from "./controls.js";
import { anyField } from "./fields.js";
import { parseSeries, seriesCell } from "./numbers.js";
import { childSlot, group, restructure, tool, unitLabel } from "./slots.js";

const PAGE = 12;

export function listField(slot, itemSchema) {
  const items = slot.value ?? [];
  const list = { slot, items, itemSchema };
  return group(slot, { note: items.length.toLocaleString("en"), startsOpen: items.length > 0 || slot.isRequired }, () => {
    const columns = gridColumns(list);
    const body = h(columns ? "tbody" : "div", { class: columns ? null : "stack" });
    function draw(from, to) {
      slot.form.shownItem.set(slot.pointer, from);
      const drawItem = (_, at) => (columns ? gridRow(list, columns, from + at) : itemGroup(list, from + at));
      fill(body, items.slice(from, to).map(drawItem));
      if (body.isConnected) slot.form.decorate();
    }
    const pages = pager(items.length, PAGE, draw, slot.form.shownItem.get(slot.pointer));
    const add = h("button", { "aria-label": `Add to ${slot.label}`, onclick: () => insert(list, blank(itemSchema)) }, "Add");
    return [
      items.length > 0 && (columns ? grid(slot, columns, body) : body),
      h("div", { class: "buttons" }, add, pages),
      columns && legend(columns),
    ];
  });
}

function insert({ slot, items }, item) {
  const pointer = below(slot.pointer, items.length);
  slot.form.shownItem.set(slot.pointer, items.length);
  slot.form.isOpen.set(pointer, true);
  restructure(slot, () => [...items, item ?? null], pointer);
}

function removeTool({ slot, items }, index, text) {
  const rest = () => (items.length > 1 || slot.isRequired ? items.toSpliced(index, 1) : undefined);
  return tool(text, `Remove ${itemName(items[index], index)} from ${slot.label}`, () => restructure(slot, rest));
}

function itemGroup(list, index) {
  const { slot, items, itemSchema } = list;
  const name = itemName(items[index], index);
  function copy() {
    const twin = structuredClone(items[index]);
    if (twin?.name) twin.name += " copy";
    insert(list, twin);
  }
  const remove = removeTool(list, index, "Remove");
  const options = { tools: [tool("Copy", `Copy ${name}`, copy), remove], startsOpen: items.length === 1 };
  const element = anyField(childSlot(slot, items, index, { ...itemSchema, description: "" }, name), options);
  if (!element.matches(".group")) element.append(h("div", { class: "under" }, remove));
  return element;
}

/** The columns of a list whose every item fits in one row. */
function gridColumns({ items, itemSchema }) {
  const [shape, ...others] = formsOf(itemSchema);
  if (others.length > 0 || !shape?.properties) return undefined;
  const isFlat = Object.values(shape.properties).every((one) => isScalar(one) || kindOf(one) === "series");
  const fits = (item) => isObject(item) && Object.keys(item).every((key) => Object.hasOwn(shape.properties, key));
  if (!isFlat || !items.every(fits)) return undefined;
  const column = ([key, schema]) => ({ key, schema, label: words(key), isRequired: shape.required?.includes(key) ?? false });
  return Object.entries(shape.properties).map(column);
}

function grid(slot, columns, body) {
  const headings = columns.map(({ label, schema }) => [label, " ", unitLabel(schema)]);
  return h("div", { class: "grid" }, table(slot.label, [unseen("Row"), ...headings, unseen("Remove")], body));
}

function legend(columns) {
  const terms = columns.map(({ label, schema }) => h("p", { class: "hint" }, h("b", {}, `${label}. `), descriptionOf(schema)));
  const paste = h("p", { class: "hint" }, "Cells copied from a spreadsheet can be pasted here. Rows are added as needed.");
  return h("details", { class: "legend" }, h("summary", {}, "What the columns mean"), terms, paste);
}

function gridRow(list, columns, index) {
  const item = childSlot(list.slot, list.items, index, list.itemSchema, `${list.slot.label} ${index + 1}`);
  const cells = columns.map(({ key, schema, label, isRequired }, place) => {
    const slot = childSlot(item, item.value, key, schema, `${label}, ${item.label}`, isRequired);
    const control = kindOf(schema) ? seriesCell(slot) : scalarControl(slot);
    if (!kindOf(schema)) control.ariaLabel = slot.label;
    const onpaste = (event) => pasteCells(event, list, index, columns.slice(place), slot.pointer);
    return h("td", { "data-pointer": slot.pointer, title: descriptionOf(schema), onpaste }, control);
  });
  const number = h("th", { scope: "row" }, index + 1);
  return h("tr", { "data-pointer": item.pointer }, number, cells, h("td", {}, removeTool(list, index, "✕")));
}

/** Fills rightwards and down, as a spreadsheet does. One row or column pasted into a series is that series. */
function pasteCells(event, { slot, items, itemSchema }, first, columns, focus) {
  const text = event.clipboardData.getData("text/plain");
  let rows = linesOf(text).map((line) => line.split("\t"));
  if (rows.length === 1 && rows[0].length === 1) return;
  event.preventDefault();
  if (kindOf(columns[0].schema) && (rows.length === 1 || rows[0].length === 1)) rows = [[rows.flat().join("\t")]];
  function filled() {
    rows.forEach((cells, down) => {
      const item = (items[first + down] ??= blank(itemSchema));
      columns.slice(0, cells.length).forEach(({ key, schema }, across) => {
        item[key] = kindOf(schema) ? parseSeries(cells[across]) : parseScalar(schema, cells[across]);
        if (item[key] === undefined) delete item[key];
      });
    });
    return items;
  }
  restructure(slot, filled, focus);
}
