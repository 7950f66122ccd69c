// The third step of a job: the market's rules, and what no file can tell.

import { SpecForm } from "../../form/reference.js";
import { h } from "../../lib/dom.js";
import { isObject } from "../../lib/format.js";
import { label } from "../../lib/labels.js";
import { phrase, say } from "../../lib/language.js";
import { formsOf, opened, specSchema } from "../../lib/schema.js";
import { told } from "../../lib/wording.js";
import { OWN_FIELDS } from "../common.js";
import { chips, folded, question } from "./parts.js";

export const RULES_QUESTION = phrase("Under which rules are you billed?");

/** The schema of one of a job's settings: the model's own field, as the job words it. */
export function fieldSchema(job, key) {
  const schema = {
    ...(OWN_FIELDS[key] ?? opened(specSchema(job.fieldsOf ?? job.model)).properties[key]),
    ...job.wording[key],
  };
  const required = job.itemsNeed?.[key];
  return required ? { ...schema, items: { ...formsOf(schema.items)[0], required } } : schema;
}

/** The step's `content`, and its `forms`, which all edit the session's settings. */
export function termsStep(session, change, onEdit) {
  const { job, settings } = session;
  function formOf(keys) {
    const properties = Object.fromEntries(keys.map((key) => [key, fieldSchema(job, key)]));
    const schema = {
      type: "object",
      properties,
      required: job.required(session),
      additionalProperties: true,
      "x-in-order": true,
    };
    const setting = {
      get slots() {
        return session.slots;
      },
      get units() {
        return { currency: session.currency };
      },
    };
    return new SpecForm(schema, settings, { onChange: onEdit, setting });
  }
  const main = formOf([...job.fields(session), ...(isObject(settings.rules) ? ["rules"] : [])]);
  const more = formOf(["label", "currency", ...job.moreFields]);
  return {
    forms: [main, more],
    content: [
      job.takesRules && rulesQuestion(session, change),
      main.element,
      folded("more", say("More settings"), more.element),
    ],
  };
}

function rulesQuestion(session, change) {
  const { settings, presets, rules } = session;
  const chip = (title, text, isChosen, value) => ({
    content: h("span", {}, h("strong", {}, title), h("small", {}, text)),
    isChosen,
    choose: () => change(() => (settings.rules = value)),
  });
  const copy = structuredClone({
    contract_reference: rules?.contract_reference ?? "day_ahead",
    charges: rules?.charges ?? [],
  });
  const choices = [
    // A province's own rules first.
    ...presets
      .toSorted((one, other) => one.name.includes("-") - other.name.includes("-"))
      .map(({ name, summary }) => chip(label(name), told(summary), settings.rules === name, name)),
    chip(
      say("Rules of my own"),
      say("Start from the chosen rules, and change their charges."),
      isObject(settings.rules),
      copy,
    ),
  ];
  const omissions = rules?.leaves_out?.map((sentence) => [told(sentence), " "]);
  return question(
    say(RULES_QUESTION),
    !rules,
    chips("rules", say(RULES_QUESTION), choices, "rules"),
    omissions && h("span", { class: "hint" }, omissions),
  );
}
