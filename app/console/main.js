// Shows the view that the address's fragment names.

import { failure, h } from "./lib/dom.js";
import { offerToForgetKey } from "./lib/key.js";
import { loadSchemas } from "./lib/schema.js";
import { comparePage } from "./views/compare.js";
import { dataPage } from "./views/data.js";
import { runsPage, sweepsPage, workPage } from "./views/history.js";
import { modelsPage } from "./views/models.js";
import { workbenchPage } from "./views/workbench.js";

const PAGES = new Map([
  ["models", (model) => (model ? workbenchPage(model) : modelsPage())],
  ["runs", (id, other) => (other ? comparePage(id, other) : id ? workPage("runs", id) : runsPage())],
  ["sweeps", (id) => (id ? workPage("sweeps", id) : sweepsPage())],
  ["data", dataPage],
]);
const main = document.querySelector("main");
let visits = 0;

async function build(section, steps) {
  try {
    if (!PAGES.has(section)) throw new Error("The console has no such page.");
    await loadSchemas();
    return await PAGES.get(section)(...steps.map(decodeURIComponent));
  } catch (error) {
    const again = h("button", { onclick: show }, "Try again");
    return h("div", { class: "page" }, h("h1", {}, "This page cannot be shown"), failure(error), again);
  }
}

async function show() {
  const visit = ++visits;
  const [section = "models", ...steps] = location.hash.split("/").slice(1).filter(Boolean);
  const page = await build(section, steps);
  if (visit !== visits) return;
  main.replaceChildren(page);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  }
  const heading = page.querySelector("h1");
  document.title = `${heading.textContent} · Nashgrid`;
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

addEventListener("hashchange", show);
offerToForgetKey();
show();
