// The card of one role: which column plays it, in which unit, and what is still to be answered.

import { h, option } from "../../lib/dom.js";
import { amount, figure } from "../../lib/format.js";
import { listed, phrase, say, sayCount } from "../../lib/language.js";
import { sparkline } from "../../lib/plot.js";
import { TREATMENTS, unitKey, usableDays } from "../data/proposing.js";
import { isLoadSized } from "../data/roles.js";
import { fileOf, markOf, nameOf, summaryOf } from "../data/series.js";
import { dailyEnergy, isSameUnit, unitChoices, unitInWords } from "../data/units.js";
import { chips, folded, question } from "./parts.js";
import { flawsInWords, picture } from "./picture.js";

export const QUESTIONS = {
  unit: phrase("Its name gives no unit. What are its numbers?"),
  treatment: phrase("Many days have gaps or doubtful values. What should be done with them?"),
  absent: phrase("Some meters begin late or end early. Did those customers join or leave?"),
  register: phrase("These numbers keep rising, as a meter's cumulative readings do. Are they?"),
};
const SHAPES = {
  load: phrase("moves like a load"),
  price: phrase("moves like a price"),
  sun: phrase("moves like solar output"),
};

const firstFew = (names) => listed(names.length > 5 ? [...names.slice(0, 5), "…"] : names);

export function roleCard(use, session, change) {
  const { name, role, series, open } = use;
  const answer = (answers) => change(() => (session.picks[name] = { ...session.picks[name], ...answers }));
  // How one column's flaws are treated says nothing of another's.
  const choose = (chosen) =>
    answer({
      mark: chosen && markOf(chosen),
      isNone: !chosen,
      treatment: undefined,
      leftOut: undefined,
      absent: undefined,
      isNoRegister: false,
    });
  const state = open
    ? h("span", { class: "badge asking" }, say("Needs your answer"))
    : series && h("span", { class: "badge" }, say(use.why));
  return h(
    "div",
    {
      class: series || open ? "role" : "role unused",
      role: "group",
      "aria-label": say(role.title),
      "data-role": name,
    },
    h("div", { class: "outcome" }, h("h3", {}, say(role.title)), state),
    use.isAsked && columnQuestion(use, choose),
    columnSelect(use, session.series, choose),
    series ? details(use, session, answer, change) : !open && h("p", { class: "hint" }, say(role.without)),
  );
}

function columnQuestion({ name, role, choices, source, open, isNeeded, pick }, choose) {
  const chip = ({ series, profile, shape }) => ({
    content: [
      h(
        "span",
        {},
        h("strong", {}, nameOf(series)),
        h(
          "small",
          {},
          listed([
            fileOf(series),
            say("mean {value}", { value: figure(series.mean, 4) }),
            ...(shape && !series.tags.has("load") && !series.tags.has("price") ? [say(SHAPES[shape])] : []),
          ]),
        ),
      ),
      profile.length > 1 && sparkline(profile),
    ],
    isChosen: series === source,
    choose: () => choose(series),
  });
  const none = isNeeded
    ? []
    : [{ content: say("None of these"), isChosen: pick.isNone, choose: () => choose(undefined) }];
  const text = say(role.question);
  if (choices.length === 0)
    return question(
      text,
      open === "column",
      !source &&
        h("span", {}, say("No column looks like it. Add the file that holds it, or choose a column below.")),
    );
  return question(
    text,
    open === "column",
    chips(`${name} column`, text, [...choices.map(chip), ...none], "columns"),
  );
}

function columnSelect({ name, role, source, isNeeded }, all, choose) {
  const byFile = Map.groupBy(all.keys(), (at) => fileOf(all[at]));
  const groups = [...byFile].map(([file, places]) =>
    h(
      "optgroup",
      { label: file },
      places.map((at) => option(at, nameOf(all[at]))),
    ),
  );
  const attributes = {
    "data-key": `${name} select`,
    "aria-label": say("Column for {role}", { role: say(role.title) }),
    value: all.indexOf(source),
  };
  const empty = h(
    "option",
    { value: -1, hidden: isNeeded },
    isNeeded ? say("Any other column…") : say("None"),
  );
  return h("select", { ...attributes, onchange: ({ target }) => choose(all[target.value]) }, empty, groups);
}

function details(use, session, answer, change) {
  const { name, series, days, unit, open } = use;
  const flaws = flawsInWords(days);
  const units = unitChips(use, session.currency, answer);
  const treatments = flaws && use.role.kind !== "money" && treatmentChips(use, answer);
  const files = series.datasets.map((dataset) => dataset.name ?? say("Unnamed"));
  const adjustable = [
    !use.isUnitAsked && units,
    !use.isTreatmentAsked && treatments,
    series.meters && meterTicks(use, answer),
  ];
  return [
    h(
      "p",
      { class: "hint" },
      files.length > 3 ? sayCount("{count} file", "{count} files", files.length) : files.join(" + "),
    ),
    picture(days),
    h("div", { class: "legend" }, flaws ?? h("span", { class: "good" }, say("No gaps or doubtful values"))),
    treatments &&
      use.treatment &&
      !use.isTreatmentAsked &&
      h("p", { class: "hint" }, treatmentInWords(use, use.treatment)),
    open === "register" && registerQuestion(use, session.files, answer, change),
    use.comeAndGo.length > 0 && absenceQuestion(use, answer),
    use.isUnitAsked
      ? question(say(QUESTIONS.unit), !unit, units)
      : unit && h("p", {}, unitLine(use, session.currency)),
    use.isTreatmentAsked && open !== "absent" && question(say(QUESTIONS.treatment), !use.treatment, treatments),
    doubts(use, session.uses).map((text) => text && h("p", { class: "note warning" }, text)),
    adjustable.some(Boolean) && folded(`${name} adjust`, say("Adjust"), adjustable),
  ];
}

function doubts({ name, series }, { load }) {
  return [
    series.absent === "missing" &&
      series.inSome.length > 0 &&
      say("These meters are not in every file, and are left out: {names}", {
        names: firstFew(series.inSome),
      }),
    name === "load" &&
      series.tags.has("system") &&
      say("This looks like a whole system's load. Add your own meters, or give your share of it below."),
    name === "forecast" &&
      load.unit &&
      !isLoadSized(series, load) &&
      say("This is far from the size of the load, so it may be the forecast of something else."),
  ];
}

/** What a unit makes of the numbers, by which a wrong one is noticed. */
function consequence({ series }, unit, currency) {
  if (unit.as === "money") return undefined;
  if (unit.as === "price")
    return say("mean {value}", { value: amount(series.mean * unit.scale, `${currency}/MWh`) });
  return say("{energy} a day", { energy: amount(dailyEnergy(series, unit), "MWh") });
}

function unitLine(use, currency) {
  const { unit, unitWhy } = use;
  return [
    h("strong", {}, unitInWords(unit, currency)),
    " ",
    h(
      "span",
      { class: "hint" },
      [say(unitWhy), consequence(use, unit, currency)].filter(Boolean).join(" · "),
    ),
  ];
}

function unitChips(use, currency, answer) {
  const usual = unitChoices(use.role.kind, use.series);
  const all = use.unit && !usual.some((unit) => isSameUnit(unit, use.unit)) ? [...usual, use.unit] : usual;
  const chip = (unit) => ({
    content: h(
      "span",
      {},
      h("strong", {}, unitInWords(unit, currency)),
      h("small", {}, consequence(use, unit, currency)),
    ),
    isChosen: isSameUnit(unit, use.unit),
    choose: () => answer({ unit, unitFor: unitKey(use.series) }),
  });
  return chips(`${use.name} unit`, say("Unit"), all.map(chip));
}

const daysLeft = ({ days }, treatment) =>
  sayCount("{count} day remains", "{count} days remain", usableDays(days, treatment).length);

const treatmentInWords = (use, treatment) =>
  `${say(TREATMENTS[treatment].text)} · ${daysLeft(use, treatment)}`;

function treatmentChips(use, answer) {
  const chip = (treatment) => ({
    content: h(
      "span",
      {},
      h("strong", {}, say(TREATMENTS[treatment].text)),
      h("small", {}, daysLeft(use, treatment)),
    ),
    isChosen: treatment === use.treatment,
    choose: () => answer({ treatment }),
  });
  return chips(`${use.name} treatment`, say("Gaps and doubtful values"), Object.keys(TREATMENTS).map(chip));
}

function absenceQuestion({ name, comeAndGo, pick }, answer) {
  const chip = ([absent, content]) => ({
    content: h("strong", {}, content),
    isChosen: pick.absent === absent,
    choose: () => answer({ absent }),
  });
  const choices = [
    ["zero", say("Yes: they used nothing before and after")],
    ["missing", say("No: those readings are missing")],
  ];
  return question(
    say(QUESTIONS.absent),
    !pick.absent,
    h("span", { class: "hint" }, say("These lack days: {names}", { names: firstFew(comeAndGo) })),
    chips(`${name} absent`, say(QUESTIONS.absent), choices.map(chip)),
  );
}

function registerQuestion({ name, series }, files, answer, change) {
  const differences = () =>
    change(async () => {
      for (const dataset of series.datasets) await files.readAgain(dataset, { readings: "cumulative" });
    });
  const isAtHand = series.datasets.every(({ id }) => files.origins.has(id));
  const choices = [
    ...(isAtHand ? [{ content: say("Yes: take the differences"), choose: differences }] : []),
    { content: say("No: use them as they are"), choose: () => answer({ isNoRegister: true }) },
  ];
  const text = say(QUESTIONS.register);
  return question(
    text,
    true,
    !isAtHand && h("span", {}, say("If they are, remove the file and add it again.")),
    chips(`${name} register`, text, choices),
  );
}

function meterTicks({ name, series }, answer) {
  const used = new Set(series.columns);
  function tick(meter, at) {
    const onchange = () =>
      answer({ leftOut: series.meters.filter((other) => used.has(other) === (other === meter)) });
    const hasGaps = series.datasets.some((dataset) => summaryOf(dataset, meter)?.missing !== 0);
    const box = h("input", {
      type: "checkbox",
      checked: used.has(meter),
      "data-key": `${name} meter ${at}`,
      onchange,
    });
    return h("label", {}, box, " ", meter, " ", hasGaps && h("span", { class: "hint" }, say("has gaps")));
  }
  return h(
    "div",
    { class: "ticklist long", role: "group", "aria-label": say("Meters") },
    series.meters.map(tick),
  );
}
