// From a job's columns to the references of a spec, and from a past run's references back.

import { earliest, latest } from "../../lib/days.js";
import { isObject } from "../../lib/format.js";
import { TREATMENTS, unitKey } from "./proposing.js";
import { ROLES } from "./roles.js";
import { chosenMeters, findSeries, markOf } from "./series.js";
import { toldUnit } from "./units.js";

const oneOrMore = (items) => (items.length === 1 ? items[0] : items);
const tidy = (number) => Number(number.toPrecision(12));

export const sourceOf = ({ datasets, columns }) => ({
  dataset: oneOrMore(datasets.map(({ id }) => id)),
  column: oneOrMore(columns),
});

/** The reference for a role's series, or undefined if it has none. `from` and `to` narrow its days. */
export function referenceTo(use, { share = 1, slots, from, to } = {}) {
  if (!use?.series) return undefined;
  const { missing, suspect } = TREATMENTS[use.treatment];
  const ends = use.treatment === "bridge" ? [use.usable[0], use.usable.at(-1)] : [];
  const within = (pick, ...days) => (days.some(Boolean) ? pick(days.filter(Boolean)) : undefined);
  // A share that is no number is passed on, to be refused.
  const scale = typeof share === "number" ? tidy(use.unit.scale * share) : share;
  const days = { from: within(latest, from, ends[0]), to: within(earliest, to, ends[1]) };
  const { absent } = use.series;
  return { ...sourceOf(use.series), as: use.unit.as, scale, slots, ...days, missing, suspect, absent };
}

/** The mark of the series that a reference names, if it is one. */
export function markIn(reference, all) {
  if (!isObject(reference) || !reference.dataset) return undefined;
  const ids = [reference.dataset].flat();
  const names = [reference.columns ?? reference.column].flat();
  const ofFiles = all.filter((one) => one.datasets.some(({ id }) => ids.includes(id)));
  const isSum = names.length > 1 || (reference.columns && ofFiles.some((one) => one.meters));
  const isNamed = (one) => (isSum ? one.meters : !one.meters && (one.isAlone || one.columns[0] === names[0]));
  const series = ofFiles.find(isNamed);
  return series && markOf(series);
}

/** The picks that give these references again, by role, and the share of the load that they took. */
export function recalledPicks(references, all) {
  const picks = {};
  let share = 1;
  for (const [name, reference] of Object.entries(references)) {
    const mark = markIn(reference, all);
    if (!mark) continue;
    const series = findSeries(all, mark);
    const { as, scale = 1, missing, suspect, absent } = reference;
    const told = toldUnit(ROLES[name].kind, series)?.unit;
    // A scale is a unit's times the share. Which of the two holds a factor of 1,000 changes no number.
    if (name === "load")
      share = tidy(scale / (told?.scale ?? [0.001, 1].find((size) => size >= scale) ?? scale));
    const unit = as && { as, scale: tidy(["load", "forecast"].includes(name) ? scale / share : scale) };
    const treatment = Object.keys(TREATMENTS).find(
      (key) => TREATMENTS[key].missing === missing && TREATMENTS[key].suspect === suspect,
    );
    const used = reference.columns ?? reference.column;
    const meters = series.meters && chosenMeters(series, { absent }).meters;
    const leftOut = used === "all" ? [] : meters?.filter((meter) => !used.includes(meter));
    picks[name] = { mark, unit, unitFor: unitKey(series), treatment, leftOut, absent };
  }
  return { picks, share };
}
