// The series that some files offer: each column over all the files that have it, and the sum of a file's meters.

import { daysBetween, earliest, latest } from "../../lib/days.js";
import { sum } from "../../lib/format.js";
import { say, sayCount } from "../../lib/language.js";
import { topicOf } from "./files.js";
import { meaningOf, tagsIn, unitIn } from "./meaning.js";

// A column with one of these is no customer's meter. A company's name may well speak of wind or sun.
const NO_METER = [
  "price",
  "money",
  "other",
  "total",
  "dayAhead",
  "realTime",
  "forecast",
  "declared",
  "contract",
  "cleared",
];

export const fileOf = ({ datasets }) =>
  datasets.reduce((one, other) => (other.days > one.days ? other : one)).name ?? say("Unnamed");

export const nameOf = ({ columns, meters }) =>
  meters ? sayCount("Sum of {count} meter", "Sum of {count} meters", columns.length) : columns[0];

const summaries = new WeakMap();

export function summaryOf(dataset, name) {
  if (!summaries.has(dataset))
    summaries.set(dataset, new Map(dataset.columns.map((column) => [column.name, column])));
  return summaries.get(dataset).get(name);
}

const daysFilled = (datasets, name) =>
  sum(datasets.map((one) => ((summaryOf(one, name)?.count ?? 0) * one.resolution_minutes) / 1440));

function describe(family, columns) {
  const datasets = family.filter((dataset) => columns.some((name) => summaryOf(dataset, name)));
  const parts = (name) => datasets.flatMap((dataset) => summaryOf(dataset, name) ?? []);
  const meanOf = (name) =>
    sum(parts(name).map((part) => part.sum)) / (sum(parts(name).map((part) => part.count)) || 1);
  const [first, last] = [
    earliest(datasets.map((one) => one.first_day)),
    latest(datasets.map((one) => one.last_day)),
  ];
  const filled = columns.reduce((most, name) => Math.max(most, daysFilled(datasets, name)), 0);
  return {
    datasets,
    columns,
    first,
    last,
    topic: topicOf(datasets[0]),
    minutes: Math.max(...datasets.map((one) => one.resolution_minutes)),
    filledDays: Math.min(filled, daysBetween(first, last) + 1),
    mean: sum(columns.map(meanOf)),
    isConstant: columns.every((name) =>
      parts(name).every(({ min, max }) => min === max && min === parts(name)[0].min),
    ),
  };
}

/** The sum of the meters that the user keeps. Those that some files lack count only if `absent` is "zero". */
export function chosenMeters(series, { leftOut = [], absent }) {
  const meters = absent === "zero" ? [...series.meters, ...series.inSome] : series.meters;
  const columns = meters.filter((name) => !leftOut.includes(name));
  const chosen = { ...series, meters, absent, inSome: absent === "zero" ? [] : series.inSome };
  return columns.length > 0 ? { ...chosen, ...describe(series.datasets, columns) } : chosen;
}

/** The meters of a sum that have a day or more less than its fullest. */
export function shortMeters({ datasets, columns, inSome }) {
  const days = columns.map((name) => daysFilled(datasets, name));
  const most = days.reduce((one, other) => Math.max(one, other));
  return [...columns.filter((_, at) => days[at] <= most - 1), ...inSome];
}

/** The sum of a family's meters, if its columns may be meters. `isSure` tells whether anything shows that. */
function meterSum(family, singles) {
  const file = tagsIn(fileOf({ datasets: family }));
  const own = (one) => tagsIn(one.columns[0]);
  const isCompany = (one) => /公司|厂|\b(ltd|inc|co)\b/i.test(one.columns[0]);
  const plain = singles.filter((one) => isCompany(one) || !NO_METER.some((tag) => one.tags.has(tag)));
  const unitOf = (one) => JSON.stringify(unitIn(one.columns[0]));
  const usual = plain.length > 0 && unitOf(plain[Math.floor(plain.length / 2)]);
  const meters = plain.filter((one) => unitOf(one) === usual);
  const everywhere = meters.filter((one) => one.datasets.length === family.length);
  const share = (tag) => everywhere.filter((one) => own(one).has(tag)).length / everywhere.length;
  if (everywhere.length < 2 || file.has("renewable") || (share("renewable") > 0.2 && !file.has("meter")))
    return undefined;
  const series = describe(
    family,
    everywhere.map((one) => one.columns[0]),
  );
  const isItsTotal = (one) => one.tags.has("total") && Math.abs(one.mean / series.mean - 1) < 0.001;
  const isSure = file.has("meter") || share("meter") > 0.5 || singles.some(isItsTotal);
  const inSome = meters.filter((one) => !everywhere.includes(one)).map((one) => one.columns[0]);
  // Alone, each is one customer among several, whatever its name says.
  if (isSure)
    for (const one of singles.filter((one) => meters.includes(one) || isItsTotal(one)))
      one.tags = new Set(["part"]);
  else for (const one of meters) one.tags.add("part");
  return {
    ...series,
    meters: series.columns,
    inSome,
    isSure,
    tags: new Set(["load", file.has("system") ? "system" : "meter"]),
  };
}

export function seriesIn(families) {
  return families.flatMap((family) => {
    const names = [
      ...new Set(
        family.flatMap((dataset) => dataset.columns.filter(({ count }) => count > 0).map(({ name }) => name)),
      ),
    ];
    const singles = names.map((name) => describe(family, [name]));
    for (const one of singles)
      Object.assign(one, { tags: meaningOf(one.columns[0], fileOf(one)), isAlone: names.length === 1 });
    return [meterSum(family, singles) ?? [], singles].flat();
  });
}

/** What a choice keeps of a series, so that it is found again after files were added or replaced. */
export const markOf = ({ datasets, columns, meters, topic }) => ({
  ids: datasets.map(({ id }) => id),
  column: meters ? undefined : columns[0],
  topic,
});

export function findSeries(all, mark) {
  const alike = all.filter((one) => markOf(one).column === mark.column);
  const successors = alike.filter((one) => one.topic === mark.topic);
  return (
    alike.find((one) => one.datasets.some(({ id }) => mark.ids.includes(id))) ??
    (successors.length === 1 ? successors[0] : undefined)
  );
}
