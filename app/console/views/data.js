// Uploaded files.

import { tool } from "../form/slots.js";
import { datasetName, datasetReading, uploader } from "../form/upload.js";
import { getAll, route, send } from "../lib/api.js";
import { action, confirmDelete, h } from "../lib/dom.js";
import { say } from "../lib/language.js";

export async function dataPage() {
  const heading = h("h1", {}, say("Data"));
  const list = h(
    "div",
    { class: "stack" },
    (await getAll(route("datasets"))).map((one) => datasetCard(one, heading)),
  );
  function onUploaded(dataset) {
    list.prepend(datasetCard(dataset, heading));
    list.querySelector("details").open = true;
    list.querySelector("summary").focus();
  }
  return h(
    "div",
    { class: "page" },
    heading,
    h(
      "p",
      { class: "lead" },
      say(
        "Upload loads or prices as their publisher wrote them. Then choose “File…” at any series or table of a spec.",
      ),
    ),
    h("div", { class: "card" }, uploader(onUploaded)),
    list,
  );
}

function datasetCard(dataset, heading) {
  const outlet = h("div");
  const remove = action(outlet, async () => {
    if (
      !(await confirmDelete(
        say("Delete this file?"),
        say("Past runs keep the numbers that they took from it."),
      ))
    )
      return;
    await send("DELETE", route("datasets", dataset.id));
    card.remove();
    heading.focus();
  });
  const details = h("details", {}, h("summary", {}, datasetName(dataset)));
  const build = () =>
    details.append(
      datasetReading(dataset),
      h("p", { class: "hint" }, say("Its id is {id}.", { id: dataset.id })),
    );
  details.addEventListener("toggle", build, { once: true });
  const tools = h(
    "div",
    { class: "tools" },
    tool(say("Delete"), say("Delete {file}", { file: datasetName(dataset) }), remove),
  );
  const card = h("div", { class: "card group" }, details, tools, outlet);
  return card;
}
