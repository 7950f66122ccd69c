// A run or a sweep: its progress while it goes on, then its report and downloads.

import { get, post, route, send } from "../lib/api.js";
import { action, failure, fill, h, pager, row, saveFile, table } from "../lib/dom.js";
import { brief, figure } from "../lib/format.js";
import { language, phrase, say } from "../lib/language.js";
import { namesAlong, trail } from "../lib/pointers.js";
import { told } from "../lib/wording.js";

const POLL_SECONDS = 0.5;
const RETRY_MS = 2000;

export const STATUSES = {
  queued: phrase("Queued"),
  running: phrase("Running"),
  succeeded: phrase("Succeeded"),
  failed: phrase("Failed"),
  cancelled: phrase("Cancelled"),
  deleted: phrase("Deleted"),
};

const statusName = (status) => say(STATUSES[status]);

const hasEnded = ({ status }) => status !== "queued" && status !== "running";

export const badge = (status) => h("span", { class: `badge ${status}` }, statusName(status));

/** `kind` is "runs" or "sweeps". `previous` is a run to offer a comparison with. */
export function workView(kind, first, { previous, onEnd } = {}) {
  const path = route(kind, first.id);
  // Only a change of status is announced: progress would never let a screen reader finish.
  const [state, message, outlet] = [h("span", { "aria-live": "polite" }), h("span"), h("div")];
  const heading = h("h2", { tabindex: -1 }, state, " ", message);
  const bar = h("progress", { "aria-label": say("Progress") });
  const cancel = h("button", { onclick: action(outlet, () => post(`${path}/cancel`)) }, say("Cancel"));
  const [buttons, body] = [h("div", { class: "buttons" }, cancel), h("div", { class: "stack" }, bar)];
  const element = h(
    "div",
    { class: "stack work" },
    h("div", { class: "outcome" }, heading, buttons),
    outlet,
    body,
  );

  let lastMessage;
  function show({ status, progress, solver }) {
    if (state.textContent !== statusName(status)) fill(state, badge(status));
    const took = status === "succeeded" && solver && duration(solver.seconds);
    if (took) fill(message, say("Solved and certified in {time}", { time: took }));
    else if (progress.message !== lastMessage)
      fill(message, progress.message !== STATUSES[status] && told(progress.message));
    lastMessage = progress.message;
    if (progress.fraction > 0) bar.value = progress.fraction;
  }

  async function finish(work) {
    if (document.activeElement === cancel) heading.focus();
    onEnd?.(work);
    const hasReport = kind === "sweeps" || work.status !== "cancelled";
    const comparison =
      previous &&
      h("a", { class: "button", href: `#/runs/${previous.id}/${work.id}` }, say("Compare with previous"));
    fill(buttons, hasReport && downloads(kind, work, outlet), comparison);
    fill(body, hasReport && h("p", { class: "empty" }, say("Drawing the report…")));
    const report = hasReport && (await reportFrame(`${path}/report`).catch(failure));
    fill(body, report, kind === "sweeps" && points(work));
  }

  follow(path, first, show, element, outlet)
    .then(finish)
    .catch((error) => fill(outlet, failure(error)));
  return element;
}

/** Brings a new view into sight, unless it is there already: then the focus stays for the next edit. */
export function bringIntoSight(view) {
  if (view.getBoundingClientRect().top < innerHeight / 2) return;
  view.querySelector("h2").focus({ preventScroll: true });
  view.scrollIntoView();
}

/** A view on a page that has been left asks nothing of the service until the page is returned to. */
const whenOnPage = (element) =>
  new Promise((resume) => {
    if (element.isConnected) return resume();
    const watch = new ResizeObserver(() => element.isConnected && resume(watch.disconnect()));
    watch.observe(element);
  });

const duration = (seconds) => (seconds < 1 ? `${figure(seconds * 1000, 2)} ms` : `${figure(seconds, 3)} s`);

/** The work once it has ended. A restart of the service does not end it, so a lost connection is waited out. */
async function follow(path, first, show, element, outlet) {
  let work = first;
  for (show(work); !hasEnded(work); show(work)) {
    await whenOnPage(element);
    try {
      work = await get(path, { wait: POLL_SECONDS });
      outlet.querySelector(".warning")?.remove();
    } catch (problem) {
      if (!problem.mayPass) throw problem;
      fill(outlet, h("p", { class: "note warning" }, problem.message, " ", say("Trying again…")));
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
  return work;
}

/** Saves a run's or a sweep's file. It is fetched rather than linked to, because a link cannot carry the key. */
export async function download(kind, work, format) {
  const path = route(kind, work.id);
  const [ending, query] = { json: ["", {}], html: ["/report", { lang: language }] }[format] ?? [
    "/export",
    { format, lang: language },
  ];
  const response = await send("GET", path + ending, { query });
  saveFile(nameOf(response) ?? `${work.model}-${work.id}.${format}`, await response.blob());
}

function downloads(kind, work, outlet) {
  const button = (what, format) =>
    h(
      "button",
      {
        class: "download",
        "aria-label": say("Download {what}", { what }),
        onclick: action(outlet, () => download(kind, work, format)),
      },
      what,
    );
  const hasTables = kind === "sweeps" || work.status === "succeeded";
  return [
    button(say("Report"), "html"),
    hasTables && [button("Excel", "xlsx"), button("CSV", "csv")],
    button("JSON", "json"),
  ];
}

function nameOf(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(header);
  return encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(header)?.[1];
}

async function reportFrame(path) {
  const html = await (await send("GET", path, { query: { lang: language } })).text();
  const frame = h("iframe", {
    class: "report",
    title: say("Report"),
    sandbox: "allow-scripts",
    src: "console/frame.html",
  });
  // It loads again whenever its page is returned to.
  frame.addEventListener("load", () => frame.contentWindow.postMessage(html, "*"));
  return frame;
}

addEventListener("message", ({ source, data: height }) => {
  const frame = [...document.querySelectorAll("iframe")].find((one) => one.contentWindow === source);
  if (frame && height > 0) frame.style.height = `${Math.ceil(height)}px`;
});

function points({ rows, collect }) {
  const varied = Object.keys(rows[0].values);
  const body = h("tbody");
  const line = ({ values, collected, status, error, run_id: id }) =>
    row(
      ...varied.map((pointer) => brief(values[pointer])),
      ...collect.map((pointer) => brief(collected?.[pointer])),
      id
        ? [
            h("a", { href: `#/runs/${id}` }, statusName(status)),
            error && h("p", { class: "hint" }, told(error.detail)),
          ]
        : statusName(status),
    );
  const pages = pager(rows.length, 25, (from, to) => fill(body, rows.slice(from, to).map(line)));
  const headings = [...varied, ...collect].map((pointer) => trail(namesAlong(undefined, pointer)));
  const content = h("div", { class: "stack" }, table(say("Points"), [...headings, say("Run")], body), pages);
  return h("details", { class: "card" }, h("summary", {}, say("Each point's run")), content);
}
