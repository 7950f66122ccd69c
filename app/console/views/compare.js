// Two runs side by side: what was changed, and what came of it.

import { get, route } from "../lib/api.js";
import { differences } from "../lib/differences.js";
import { fill, h, pager, row, table } from "../lib/dom.js";
import { brief, figure, isNumbers, mean, moment } from "../lib/format.js";
import { say, sayCount } from "../lib/language.js";
import { sparkline } from "../lib/plot.js";
import { trail } from "../lib/pointers.js";
import { resultSchema, specSchema, unitText } from "../lib/schema.js";
import { told } from "../lib/wording.js";
import { badge } from "./work.js";

const MOST_DIFFERENCES = 50_000;
const ROUNDING = 1e-12;

export async function comparePage(...ids) {
  const [runs, specs] = await Promise.all(
    [[], ["spec"]].map((rest) => Promise.all(ids.map((id) => get(route("runs", id, ...rest))))),
  );
  const { model } = runs[0];
  if (runs[1].model !== model) throw new Error(say("Only runs of one model can be compared."));
  const units = specs.map((spec) => spec.units);
  // Every certificate holds, and its residuals differ only by rounding.
  const answers = runs.map(({ result }) => result && { ...result, certificate: null });
  return h(
    "div",
    { class: "page" },
    h("header", {}, h("p", { class: "eyebrow" }, model), h("h1", {}, say("Two runs compared"))),
    h(
      "div",
      { class: "pair" },
      runs.map((run, side) => runCard(run, "AB"[side])),
    ),
    section(say("Spec"), say("The specs are the same."), differences(specSchema(model), ...specs), units),
    answers.every(Boolean)
      ? section(
          say("Answer"),
          say("The answers are the same."),
          differences(resultSchema(model), ...answers, ROUNDING),
          units,
        )
      : h("p", { class: "note" }, say("Answers can be compared once both runs have succeeded.")),
  );
}

function runCard(run, letter) {
  const title = h("a", { href: `#/runs/${run.id}` }, run.label ?? say("Unlabelled run"));
  return h(
    "div",
    { class: "card stack" },
    h("p", {}, h("b", { class: `side ${letter}` }, letter), " ", title),
    h("p", { class: "hint" }, badge(run.status), " ", moment(run.created_at)),
    run.error && h("p", {}, told(run.error.detail)),
  );
}

function section(title, whenSame, found, units) {
  const all = [];
  for (const difference of found) if (all.push(difference) >= MOST_DIFFERENCES) break;
  if (all.length === 0)
    return h("section", { class: "card stack" }, h("h2", {}, title), h("p", {}, whenSame));
  // Totals lie nearer the root than details do.
  all.sort((one, other) => one.names.length - other.names.length);
  const body = h("tbody");
  const pages = pager(all.length, 30, (from, to) =>
    fill(
      body,
      all.slice(from, to).map((one) => line(one, units)),
    ),
  );
  const size =
    all.length === MOST_DIFFERENCES
      ? say("the first {count} differences", { count: figure(all.length) })
      : sayCount("{count} difference", "{count} differences", all.length);
  const heading = h("h2", {}, title, " ", h("span", { class: "unit" }, size));
  return h(
    "section",
    { class: "card stack differences" },
    heading,
    table(title, [say("Field"), "A", "B", say("Change")], body),
    pages,
  );
}

function line({ names, unit, before, after }, units) {
  const [left, right] = [before, after].map((value) =>
    isNumbers(value) && value.length === 1 ? value[0] : value,
  );
  const [first, second] = units.map((own) => unitText(unit, own));
  const name = [
    trail(names),
    " ",
    h(
      "span",
      { class: "unit" },
      first === second ? first : say("A in {first}, B in {second}", { first, second }),
    ),
  ];
  // Places in a list have no mean and no difference.
  const isAmount = !unit?.endsWith("from 0");
  // Enough digits to tell the two apart.
  const digits = [6, 10].find((count) => brief(left, count) !== brief(right, count)) ?? 17;
  const cell = (value) =>
    isAmount && isNumbers(value) && value.length > 4
      ? say("mean {value}", { value: figure(mean(value)) })
      : brief(value, digits);
  return row(name, cell(left), cell(right), isAmount && first === second && change(left, right));
}

const signed = (number, digits) => (number > 0 ? "+" : "") + figure(number, digits);

function change(before, after) {
  if (typeof before === "number" && typeof after === "number") {
    return [
      signed(after - before),
      before !== 0 && ` (${signed((100 * (after - before)) / Math.abs(before), 3)}%)`,
    ];
  }
  if (!isNumbers(before) || !isNumbers(after)) return undefined;
  if (before.length !== after.length)
    return say("{before} values, then {after}", { before: before.length, after: after.length });
  const gaps = after.map((value, at) => value - before[at]).filter(Boolean);
  const widest = gaps.reduce((one, other) => (Math.abs(other) > Math.abs(one) ? other : one));
  return [
    say("{count} of {all} differ, by up to {gap}", {
      count: gaps.length,
      all: after.length,
      gap: signed(widest, 4),
    }),
    " ",
    sparkline(before, after),
  ];
}
