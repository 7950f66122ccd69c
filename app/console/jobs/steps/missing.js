// What a job still needs before it can start, and where each fault of a refusal belongs.

import { say } from "../../lib/language.js";
import { namesAlong, stepsOf, trail } from "../../lib/pointers.js";
import { labelOf } from "../../lib/schema.js";
import { daysUsed } from "../common.js";
import { ROLES } from "../data/roles.js";
import { QUESTIONS } from "./role.js";
import { fieldSchema, RULES_QUESTION } from "./terms.js";

/** Each need is {text} with where to meet it: a `selector` in the page, or a setting's `pointer`. */
export function needsOf(session) {
  const { job, files, uses, settings } = session;
  if (files.datasets.length === 0) return [{ text: say("Add your files."), selector: ".dropzone input" }];
  const ofRole = ({ name, role, open }) => ({
    text:
      open === "column"
        ? say(role.question)
        : say("{field}: {detail}", { field: say(role.title), detail: say(QUESTIONS[open]) }),
    selector: `[data-role="${name}"] :is(.open .chip, select)`,
  });
  const unset = (pointer, field) => ({ text: say("Give “{field}”.", { field }), pointer });
  const ofItems = ([key, needed]) =>
    (settings[key] ?? []).flatMap((item, at) =>
      needed.filter((part) => item?.[part] === undefined).map((part) => `/${key}/${at}/${part}`),
    );
  const isEmpty = (key) => settings[key] === undefined || settings[key]?.length === 0;
  return [
    ...files.refused.map(({ file }) => ({
      text: say("{file} was not read.", { file: file.name }),
      selector: ".question.open button",
    })),
    ...Object.values(uses)
      .filter(({ open }) => open)
      .map(ofRole),
    ...(session.isRead && daysUsed(session).length === 0
      ? [{ text: say("No whole day is in all the columns and in the period."), selector: ".roles select" }]
      : []),
    ...(job.takesRules && !session.rules
      ? [{ text: say(RULES_QUESTION), selector: ".chips.rules button" }]
      : []),
    ...(session.isRead ? job.required(session).filter(isEmpty) : []).map((key) =>
      unset(`/${key}`, labelOf(key, fieldSchema(job, key))),
    ),
    ...Object.entries(job.itemsNeed ?? {})
      .flatMap(ofItems)
      .map((pointer) => unset(pointer, trail(namesAlong(settings, pointer)))),
  ];
}

/** A refusal's faults as needs. One in a reference belongs to the setting or the column that it came from. */
export function needsIn(problem, { job, settings }) {
  if (!(problem.faults?.length > 0)) return [{ text: problem.message }];
  const needs = problem.faults.map(({ pointer, detail }) => {
    const [name] =
      Object.entries(job.places).find(([, place]) => `${pointer}/`.startsWith(`${place}/`)) ?? [];
    const setting =
      name && { scale: "share", from: "from", to: "to", slots: "slots" }[stepsOf(pointer).at(-1)];
    const field = setting
      ? labelOf(setting, fieldSchema(job, setting))
      : name
        ? say(ROLES[name].title)
        : trail(namesAlong(settings, pointer));
    const place =
      name && !setting
        ? { selector: `[data-role="${name}"] select` }
        : { pointer: setting ? `/${setting}` : pointer, detail };
    return { text: field ? say("{field}: {detail}", { field, detail }) : detail, ...place };
  });
  return [...new Map(needs.map((need) => [need.text, need])).values()];
}
