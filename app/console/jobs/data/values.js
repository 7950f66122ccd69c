// A series' values by day, with their gaps and doubts, and what their shape suggests.

import { get, route } from "../../lib/api.js";
import { addDays, daysBetween } from "../../lib/days.js";
import { mean, sum } from "../../lib/format.js";

const MOST_KEPT = 400;
const fetched = new Map();

/** The days of some columns' sum in one dataset: {day, values, doubtful}, and `isCumulative`. */
export function daysOf(dataset, columns, from, to, absent) {
  const taken = new Set(columns);
  const others = dataset.columns.map(({ name }) => name).filter((name) => !taken.has(name));
  const query = {
    ...(columns.length === 1 ? { column: columns[0] } : { total: true, without: others }),
    from,
    to,
    absent,
  };
  const key = JSON.stringify([dataset.id, query]);
  if (fetched.size > MOST_KEPT) fetched.clear();
  if (!fetched.has(key)) fetched.set(key, fetchDays(dataset.id, query));
  fetched.get(key).catch(() => fetched.delete(key));
  return fetched.get(key);
}

async function fetchDays(id, query) {
  const page = await get(route("datasets", id, "values"), query);
  const days = page.days.map((day) => ({ ...day, doubtful: new Set() }));
  for (const run of page.suspects) {
    let [at, slot] = [daysBetween(days[0].day, run.day), run.slot];
    for (let left = run.slots; left > 0; left -= 1, slot += 1) {
      if (slot === days[at].values.length) [at, slot] = [at + 1, 0];
      days[at].doubtful.add(slot);
    }
  }
  const rest = page.next_from ? (await fetchDays(id, { ...query, from: page.next_from })).days : [];
  return { days: [...days, ...rest], isCumulative: page.looks_cumulative };
}

const flaws = ({ values, doubtful }) => values.filter((value) => value === null).length + doubtful.size;

export const hasGap = ({ values }) => values.includes(null);

/** Every day from a series' first to its last. Of two files that have a day, the fuller one gives it. */
export async function valuesOf({ datasets, columns, first, last, absent }) {
  const parts = await Promise.all(datasets.map((dataset) => daysOf(dataset, columns, first, last, absent)));
  const byDay = new Map();
  parts.forEach(({ days }, at) => {
    for (const day of days) {
      const isBetter = !byDay.has(day.day) || flaws(day) < flaws(byDay.get(day.day));
      if (isBetter) byDay.set(day.day, { ...day, minutes: datasets[at].resolution_minutes });
    }
  });
  const unread = (day) => ({ day, values: [null], doubtful: new Set(), minutes: 1440 });
  const days = Array.from({ length: daysBetween(first, last) + 1 }, (_, at) => addDays(first, at));
  return {
    days: days.map((day) => byDay.get(day) ?? unread(day)),
    isCumulative: parts.some((part) => part.isCumulative),
  };
}

/** Each slot's mean over the days that have no flaw, or else over those with no gap. */
export function meanDay(days) {
  const sound =
    [days.filter((day) => flaws(day) === 0), days.filter((day) => !hasGap(day))].find(
      (some) => some.length > 0,
    ) ?? [];
  const slots = sound.length > 0 ? 1440 / (sound[0].minutes ?? 1440 / sound[0].values.length) : 0;
  const alike = sound.filter(({ values }) => values.length === Math.round(slots));
  return (alike[0]?.values ?? []).map((_, slot) => mean(alike.map(({ values }) => values[slot])));
}

/** The mean day of a series' last weeks, and whether they look like a "load", a "price" or the "sun". */
export async function characterOf({ datasets, columns }) {
  const dataset = datasets.reduce((one, other) => (other.days > one.days ? other : one));
  const { days } = await daysOf(dataset, columns, addDays(dataset.last_day, -41));
  const [profile, whole] = [meanDay(days), days.filter((day) => !hasGap(day))];
  const values = whole.flatMap((day) => day.values);
  if (values.length < 24) return { profile };
  const night = [...profile.slice(0, profile.length / 8), ...profile.slice(-profile.length / 12)];
  if (night.every((value) => Math.abs(value) < 0.01 * Math.max(...profile))) return { profile, shape: "sun" };
  // Prices rest on floors and caps, and jump; a load moves on from slot to slot.
  const changes = values.slice(1).map((value, at) => Math.abs(value - values[at]));
  const rests = changes.filter((change) => change === 0).length / changes.length;
  const jumps = sum(changes) / sum(values.map(Math.abs));
  const isWild = rests > 0.08 || jumps > 0.2 || values.some((value) => value < 0);
  return { profile, shape: isWild ? "price" : "load" };
}
