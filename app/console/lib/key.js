// The tenant's key. It lasts as long as the tab, and apart for each service on one host.

import { ask, h, labelled } from "./dom.js";
import { say } from "./language.js";

const ITEM = `nashgrid key ${location.pathname}`;
const forget = document.getElementById("forget-key");
let asking;

export const storedKey = () => sessionStorage.getItem(ITEM);

export function offerToForgetKey() {
  forget.hidden = !storedKey();
  forget.addEventListener("click", () => {
    sessionStorage.removeItem(ITEM);
    location.reload();
  });
}

/** Whether a key was given. Requests that are refused together share one dialog. */
export function askForKey() {
  asking ??= ask(say("This service needs a key"), keyForm).then((key) => {
    asking = undefined;
    if (key) sessionStorage.setItem(ITEM, key);
    forget.hidden = !storedKey();
    return Boolean(key);
  });
  return asking;
}

function keyForm(close) {
  const input = h("input", { type: "password", required: true, pattern: " *[!-~]+ *", autocomplete: "off" });
  function onsubmit(event) {
    event.preventDefault();
    close(input.value.trim());
  }
  return h(
    "form",
    { class: "stack", onsubmit },
    storedKey() && h("p", { class: "note bad", role: "alert" }, say("That key is unknown or revoked.")),
    labelled(say("Key"), input),
    h(
      "p",
      { class: "hint" },
      say("Its operator makes one with “nashgrid keys create”. It is kept until this tab closes."),
    ),
    h("div", { class: "buttons" }, h("button", { type: "submit", class: "primary" }, say("Continue"))),
  );
}
