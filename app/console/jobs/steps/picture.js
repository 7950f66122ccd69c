// A column at a glance: its days, with gaps and doubtful values marked, and its mean day.

import { h } from "../../lib/dom.js";
import { mean } from "../../lib/format.js";
import { listed, say, sayCount } from "../../lib/language.js";
import { CLOCK_TICKS, key, plot } from "../../lib/plot.js";
import { hasGap, meanDay } from "../data/values.js";

const MOST_DAYS_BY_SLOT = 14;
const MOST_NAMED = 3;

const isDoubtful = (day) => day.doubtful.size > 0;

function overDays(days) {
  const slots = Math.max(...days.map(({ values }) => values.length));
  if (days.length <= MOST_DAYS_BY_SLOT) {
    const values = days.flatMap((day) =>
      Array.from({ length: slots }, (_, slot) => day.values[slot] ?? null),
    );
    return { title: say("Each slot"), lines: [{ values }] };
  }
  const known = days.map(({ values }) => values.filter((value) => value !== null));
  const each = (pick) => known.map((values) => (values.length > 0 ? pick(values) : null));
  return {
    title: say("Each day's mean and range"),
    lines: [{ values: each(mean) }],
    band: [each((values) => Math.min(...values)), each((values) => Math.max(...values))],
  };
}

export function picture(days) {
  const marks = [
    ["gap", hasGap],
    ["doubt", isDoubtful],
  ].flatMap(([kind, isMarked]) =>
    days.flatMap((day, at) =>
      isMarked(day) ? [{ kind, from: at / days.length, to: (at + 1) / days.length }] : [],
    ),
  );
  const profile = meanDay(days);
  return h(
    "div",
    { class: "picture" },
    plot({ ...overDays(days), marks, ticks: [days[0].day, days.at(-1).day] }),
    profile.length > 1 && plot({ title: say("Mean day"), lines: [{ values: profile }], ticks: CLOCK_TICKS }),
  );
}

/** The legend of the marks, with the days that they stand for. Undefined for a column that has none. */
export function flawsInWords(days) {
  const [gaps, doubts] = [days.filter(hasGap), days.filter(isDoubtful)];
  const named = (some) => ({
    days: listed([
      ...some.slice(0, MOST_NAMED).map(({ day }) => day),
      ...(some.length > MOST_NAMED ? ["…"] : []),
    ]),
  });
  if (gaps.length + doubts.length === 0) return undefined;
  return [
    gaps.length > 0 &&
      key(
        "gap",
        sayCount("{count} day with gaps: {days}", "{count} days with gaps: {days}", gaps.length, named(gaps)),
      ),
    doubts.length > 0 &&
      key(
        "doubt",
        sayCount(
          "{count} day with doubtful values: {days}",
          "{count} days with doubtful values: {days}",
          doubts.length,
          named(doubts),
        ),
      ),
  ];
}
