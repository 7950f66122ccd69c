// Gives each role of a job a series, a unit and a way to treat its flaws, or says what must be asked.
//
// A role's `pick` holds the user's own answers: {mark or isNone, unit, unitFor, treatment, leftOut, absent,
// isNoRegister}.

import { phrase } from "../../lib/language.js";
import { currencyIn } from "./meaning.js";
import { isLoadSized, ROLES } from "./roles.js";
import { chosenMeters, findSeries, markOf, shortMeters } from "./series.js";
import { toldUnit } from "./units.js";
import { characterOf, hasGap, valuesOf } from "./values.js";

const MOST_OFFERED = 8;
const MOST_LOOKED_AT = 24;
// Leaving out more than this share of the days is not done unasked.
const MOST_LOST = 1 / 3;

export const TREATMENTS = {
  drop: { text: phrase("Leave those days out"), missing: "drop_day", suspect: "missing" },
  bridge: { text: phrase("Fill them in with a straight line"), missing: "interpolate", suspect: "missing" },
  keep: {
    text: phrase("Keep doubtful values, and leave out days with gaps"),
    missing: "drop_day",
    suspect: "keep",
  },
};

/** The series that fit a role best, the `leaders`, and all that are worth offering. */
export function rank(role, all, uses, twin) {
  const taken = Object.values(uses).map((use) => use.source);
  const fits = new Map(all.filter((one) => !taken.includes(one)).map((one) => [one, role.fit(one, uses)]));
  const fitting = [...fits.keys()]
    .filter((one) => fits.get(one) > 0)
    .sort((one, other) => fits.get(other) - fits.get(one));
  const best = fits.get(fitting[0]) ?? 0;
  const equals = fitting.filter((one) => fits.get(one) === best);
  // A column that is nearly empty is seldom the one meant.
  const most = equals.reduce((days, one) => Math.max(days, one.filledDays), 0);
  const full = equals.filter((one) => one.filledDays >= most / 2);
  const matching = twin && full.length > 1 ? full.filter((one) => role.goesWith(one, twin)) : [];
  const isMatched = matching.length === 1;
  const isTold = best >= 2 && (isMatched || (full.length === 1 && (role.isSure?.(full[0]) ?? true)));
  return {
    proposed: isTold ? (matching[0] ?? full[0]) : undefined,
    isMatched,
    isNamed: best >= 2,
    offered: best >= 2 ? full : fitting,
  };
}

/** The choices of a question, each with its mean day. Where names tell nothing, the values set their order. */
async function illustrated(role, { offered, isNamed }) {
  const some = offered.slice(0, isNamed ? MOST_OFFERED : MOST_LOOKED_AT);
  const seen = await Promise.all(some.map(async (series) => ({ series, ...(await characterOf(series)) })));
  const likeness = ({ shape }) => (isNamed ? 0 : shape === role.shape ? 1 : shape === "sun" ? -1 : 0);
  return seen.sort((one, other) => likeness(other) - likeness(one)).slice(0, MOST_OFFERED);
}

/** What a unit was answered for. It holds for the same column in a later file. */
export const unitKey = (series) => JSON.stringify([markOf(series).column, series.topic, series.minutes]);

function unitOf(role, series, pick, uses, currency) {
  const followsLoad =
    role.kind === "energy" && isLoadSized(series, uses.load) && series.minutes === uses.load.series.minutes;
  const told =
    toldUnit(role.kind, series, currency) ??
    (followsLoad && { unit: uses.load.unit, why: phrase("as the load is") });
  const chosen = pick.unitFor === unitKey(series) && pick.unit;
  return {
    unit: chosen || (told || {}).unit,
    unitWhy: chosen ? phrase("as you chose") : (told || {}).why,
    isUnitAsked: !told,
  };
}

/** The days that a treatment leaves. A line cannot be drawn beyond the first or the last whole day. */
export function usableDays(days, treatment) {
  const isWhole = (day) => !hasGap(day) && (treatment === "keep" || day.doubtful.size === 0);
  const kept =
    treatment === "bridge"
      ? days.slice(Math.max(days.findIndex(isWhole), 0), days.findLastIndex(isWhole) + 1)
      : days.filter(isWhole);
  return kept.map(({ day }) => day);
}

/** The days that each of these roles can use. */
export function daysInAll(uses) {
  const [first = [], ...others] = uses.filter((use) => use.series).map((use) => use.usable);
  const sets = others.map((days) => new Set(days));
  return first.filter((day) => sets.every((days) => days.has(day)));
}

async function flawsOf(series, pick) {
  const { days, isCumulative } = await valuesOf(series);
  // A day with no value at all is no matter of choice.
  const begun = days.filter(({ values }) => values.some((value) => value !== null));
  const isTreatmentAsked = usableDays(days, "drop").length < (1 - MOST_LOST) * begun.length;
  const treatment = pick.treatment ?? (isTreatmentAsked ? undefined : "drop");
  return { days, isCumulative, isTreatmentAsked, treatment, usable: usableDays(days, treatment ?? "drop") };
}

/** The meters that lack days, if some begin late or end early and so could be customers who join or leave. */
async function comingAndGoing(source, { leftOut }) {
  const series = chosenMeters(source, { leftOut });
  const short = shortMeters(series);
  if (short.length === 0 || series.inSome.length > 0) return short;
  const gaps = async (absent) => (await valuesOf({ ...series, absent })).days.filter(hasGap).length;
  return (await gaps("zero")) < (await gaps()) ? short : [];
}

/** By role: its `series`, `unit`, `days` and the rest as far as they are known, and what is still `open`. */
export async function propose({ roles, optional = [] }, all, picks, statedCurrency) {
  const uses = {};
  const chosenFor = (name) => picks[name]?.mark && findSeries(all, picks[name].mark);
  let currency = statedCurrency;
  for (const name of [...roles, ...optional]) {
    const [role, pick] = [ROLES[name], picks[name] ?? {}];
    const isNeeded =
      roles.includes(name) || (name === "contractPrice" && Boolean(uses.contractVolume.series));
    const others = [...roles, ...optional].filter((other) => other !== name).map(chosenFor);
    const ranked = rank(
      role,
      all.filter((one) => !others.includes(one)),
      uses,
      chosenFor(role.twin) ?? uses[role.twin]?.source,
    );
    const source = pick.isNone && !isNeeded ? undefined : (chosenFor(name) ?? ranked.proposed);
    const isAsked = !ranked.proposed && (isNeeded || ranked.isNamed);
    const use = (uses[name] = {
      name,
      role,
      pick,
      isNeeded,
      source,
      isAsked,
      choices: isAsked ? await illustrated(role, ranked) : [],
    });
    if (!source) {
      use.open = isAsked && (isNeeded || !pick.isNone) && "column";
      continue;
    }
    const series = source.meters ? chosenMeters(source, pick) : source;
    if (role.kind === "price") currency ??= currencyIn(series.columns[0]);
    const why =
      source !== ranked.proposed
        ? phrase("Your choice")
        : ranked.isMatched
          ? phrase("Proposed to match the other price")
          : phrase("Proposed by its name");
    const known = {
      ...unitOf(role, series, pick, uses, currency ?? "CNY"),
      ...(await flawsOf(series, pick)),
      comeAndGo: source.meters ? await comingAndGoing(source, pick) : [],
    };
    Object.assign(use, { series, why }, known);
    const mayBeRegister = use.isCumulative && role.kind === "energy" && !pick.isNoRegister;
    use.open =
      (mayBeRegister && "register") ||
      (use.comeAndGo.length > 0 && !pick.absent && "absent") ||
      (!use.unit && use.isUnitAsked && "unit") ||
      (!use.treatment && "treatment");
  }
  return { uses, currency: currency ?? "CNY" };
}
