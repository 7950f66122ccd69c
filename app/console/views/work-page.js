// The page of one past run or sweep.

import { jobOf, modelTitle } from "../jobs/jobs.js";
import { get, route, send } from "../lib/api.js";
import { action, confirmDelete, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { say } from "../lib/language.js";
import { workView } from "./work.js";
import { editSpecOf } from "./workbench.js";

export async function workPage(kind, id) {
  const work = await get(route(kind, id));
  const [isRun, outlet, time] = [kind === "runs", h("div"), moment(work.created_at)];
  const remove = action(outlet, async () => {
    const texts = isRun
      ? [say("Delete this run?"), say("Its spec and answer will be gone for good.")]
      : [say("Delete this sweep?"), say("Its runs will be gone for good.")];
    if (!(await confirmDelete(...texts))) return;
    await send("DELETE", route(kind, id));
    location.hash = `#/${kind}`;
  });
  const job = isRun && jobOf(work.model);
  const mayRepeat = job && (await get(route(kind, id, "sources"))).spec;
  const edit = action(outlet, async () => editSpecOf(await get(route(kind, id))));
  const title = h(
    "div",
    {},
    h("p", { class: "eyebrow" }, `${modelTitle(work.model)} · ${id}`),
    h("h1", {}, work.label ?? (isRun ? say("Run of {time}", { time }) : say("Sweep of {time}", { time }))),
  );
  const buttons = h(
    "div",
    { class: "buttons" },
    mayRepeat && h("a", { class: "button", href: `#/jobs/${job.name}/${id}` }, say("Repeat with new files")),
    isRun && h("button", { onclick: edit }, say("Edit this spec")),
    h("button", { onclick: remove }, say("Delete")),
  );
  return h(
    "div",
    { class: "page" },
    h("header", { class: "outcome" }, title, buttons),
    outlet,
    workView(kind, work),
  );
}
