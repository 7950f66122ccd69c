// Shows the view that the address's fragment names.

import { jobPage } from "./jobs/page.js";
import { failure, fill, h } from "./lib/dom.js";
import { offerToForgetKey } from "./lib/key.js";
import { language, phrase, preferredLanguage, rememberLanguage, say, speak } from "./lib/language.js";
import { loadSchemas } from "./lib/schema.js";
import { comparePage } from "./views/compare.js";
import { dataPage } from "./views/data.js";
import { runsPage, sweepsPage } from "./views/history.js";
import { homePage, modelsPage } from "./views/models.js";
import { workPage } from "./views/work-page.js";
import { workbenchPage } from "./views/workbench.js";

const SECTIONS = new Map([
  ["jobs", [phrase("Desk"), (job, run) => (job ? jobPage(job, run) : homePage())]],
  ["models", [phrase("Models"), (model) => (model ? workbenchPage(model) : modelsPage())]],
  [
    "runs",
    [
      phrase("Runs"),
      (id, other) => (other ? comparePage(id, other) : id ? workPage("runs", id) : runsPage()),
    ],
  ],
  ["sweeps", [phrase("Sweeps"), (id) => (id ? workPage("sweeps", id) : sweepsPage())]],
  ["data", [phrase("Data"), dataPage]],
]);
const [main, nav, switchButton] = ["main", "nav", "#language"].map((one) => document.querySelector(one));
let visits = 0;

async function build(section, steps) {
  try {
    if (!SECTIONS.has(section)) throw new Error(say("The console has no such page."));
    await loadSchemas();
    return await SECTIONS.get(section)[1](...steps.map(decodeURIComponent));
  } catch (error) {
    const again = h("button", { onclick: show }, say("Try again"));
    return h("div", { class: "page" }, h("h1", {}, say("This page cannot be shown")), failure(error), again);
  }
}

function drawMasthead(section) {
  const link = ([name, [title]]) =>
    h("a", { href: `#/${name}`, "aria-current": name === section && "page" }, say(title));
  fill(nav, [...SECTIONS].map(link), h("a", { href: "docs" }, "API"));
  nav.ariaLabel = say("Main");
  [switchButton.textContent, switchButton.lang] = language === "zh" ? ["English", "en"] : ["中文", "zh-CN"];
  switchButton.hidden = false;
  document.getElementById("forget-key").textContent = say("Forget key");
}

async function show() {
  const visit = ++visits;
  const [section = "jobs", ...steps] = location.hash.split("/").slice(1).filter(Boolean);
  drawMasthead(section);
  const page = await build(section, steps);
  if (visit !== visits) return;
  main.replaceChildren(page);
  const heading = page.querySelector("h1");
  document.title = `${heading.textContent} · Nashgrid`;
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

switchButton.addEventListener("click", async () => {
  await speak(language === "zh" ? "en" : "zh");
  rememberLanguage();
  show();
});
// A file that misses its drop zone would otherwise replace the page, and all that was entered.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.dataTransfer.types.includes("Files") && event.target.type !== "file") event.preventDefault();
  });
}
offerToForgetKey();
await speak(preferredLanguage()).catch(() => speak("en"));
addEventListener("hashchange", show);
show();
