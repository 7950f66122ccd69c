// Lists, a page at a time: as a grid where the items fit one, and otherwise as a group for each.

import { fill, h, pager } from "../lib/dom.js";
import { brief, isObject } from "../lib/format.js";
import { say } from "../lib/language.js";
import { below, itemName } from "../lib/pointers.js";
import { blank, opened } from "../lib/schema.js";
import { gridOf } from "./grid.js";
import { childSlot, group, restructure, tool } from "./slots.js";

const PAGE = 12;

/** `offer` is a further button to show beside Add. A schema's `x-starts` are kinds of item to add, in its place. */
export function listField(slot, itemSchema, offer) {
  const items = slot.value ?? [];
  const list = { slot, items, itemSchema, offer };
  list.removeTool = (index, text) => removeTool(list, index, text);
  // Shutting an item that is open within a grid turns it back into a row.
  list.groupOf = (index) => itemGroup(list, index, () => slot.form.draw(below(slot.pointer, index)));
  const options = {
    note: items.length.toLocaleString("en"),
    startsOpen: items.length > 0 || slot.isRequired || "x-starts" in opened(slot.schema),
  };
  return group(slot, options, () => listContent(list));
}

function listContent(list) {
  const { slot, items, itemSchema } = list;
  const grid = gridOf(list);
  const { element, body, drawItem } = grid ?? groupsOf(list);
  function draw(from, to) {
    slot.form.shownItem.set(slot.pointer, from);
    fill(
      body,
      items.slice(from, to).map((_, at) => drawItem(from + at)),
    );
    if (body.isConnected) slot.form.decorate();
  }
  const pages = pager(items.length, PAGE, draw, slot.form.shownItem.get(slot.pointer));
  const add = h(
    "button",
    {
      "aria-label": say("Add to {field}", { field: slot.label }),
      onclick: () => insert(list, blank(itemSchema), !grid),
    },
    say("Add"),
  );
  const starts = opened(slot.schema)["x-starts"]?.map(([name, item]) => {
    const isTaken = items.some((other) => other?.name === say(name));
    const named = () => ({
      name: isTaken ? `${say(name)} ${items.length + 1}` : say(name),
      ...structuredClone(item),
    });
    return h("button", { class: "start", onclick: () => insert(list, named(), !grid) }, say(name));
  });
  return [items.length > 0 && element, h("div", { class: "buttons" }, starts ?? add, list.offer, pages)];
}

function insert({ slot, items }, item, isOpen) {
  const pointer = below(slot.pointer, items.length);
  slot.form.shownItem.set(slot.pointer, items.length);
  slot.form.isOpen.set(pointer, isOpen);
  restructure(slot, () => [...items, item ?? null], pointer);
}

function removeTool({ slot, items }, index, text) {
  const rest = () => (items.length > 1 || slot.isRequired ? items.toSpliced(index, 1) : undefined);
  return tool(
    text,
    say("Remove {item} from {field}", { item: itemName(items[index], index), field: slot.label }),
    () => restructure(slot, rest),
  );
}

function groupsOf(list) {
  const body = h("div", { class: "stack" });
  return { element: body, body, drawItem: (index) => itemGroup(list, index) };
}

function itemGroup(list, index, onShut) {
  const { slot, items, itemSchema } = list;
  const name = itemName(items[index], index);
  function copy() {
    const twin = structuredClone(items[index]);
    if (twin?.name) twin.name = say("{name} copy", { name: twin.name });
    insert(list, twin, true);
  }
  const remove = list.removeTool(index, say("Remove"));
  const tools = [tool(say("Copy"), say("Copy {name}", { name }), copy), remove];
  const item = childSlot(slot, items, index, { ...itemSchema, description: "" }, name);
  const element = slot.form.fieldFor(item, {
    gist: gist(items[index]),
    tools,
    startsOpen: items.length === 1,
    onShut,
  });
  if (!element.matches(".group")) element.append(remove);
  return element;
}

/** An item's first few single values, by which to know it while it is folded. */
function gist(item) {
  const isSingle = ([key, value]) => key !== "name" && typeof value !== "object";
  return brief(
    Object.fromEntries(
      Object.entries(isObject(item) ? item : {})
        .filter(isSingle)
        .slice(0, 2),
    ),
  );
}
