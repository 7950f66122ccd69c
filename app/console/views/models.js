// The catalogue.

import { get, route } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";

let models;

export async function catalogue() {
  models ??= (await get(route("models"))).items;
  return models;
}

export async function modelsPage() {
  const card = ({ name, question, examples, sweeps }) =>
    h(
      "a",
      { class: "card model", href: `#/models/${name}` },
      h("span", { class: "eyebrow" }, name),
      h("strong", {}, question),
      h(
        "span",
        { class: "hint" },
        `${counted(examples.length, "example")} · ${counted(sweeps.length, "sweep")}`,
      ),
    );
  return h(
    "div",
    { class: "page" },
    h("h1", {}, "What do you want to know?"),
    h(
      "p",
      { class: "lead" },
      "Start from an example, put in your own numbers, and get an answer with a certificate.",
    ),
    h("div", { class: "models" }, (await catalogue()).map(card)),
  );
}
