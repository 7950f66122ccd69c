// The service's own messages, in the reader's language and with labels for pointers.

import { storedKey } from "./key.js";
import { language } from "./language.js";

const MOST_AT_ONCE = 60;
const LONGEST = 20_000;
const MOST_KEPT = 2000;
const known = new Map();

const keyOf = (message) => `${language} ${message}`;

/** A message that cannot be reworded, as when the service is away, stays as it was written. */
export async function reworded(messages) {
  if (known.size > MOST_KEPT) known.clear();
  const fresh = [...new Set(messages)].filter((one) => one.length <= LONGEST && !known.has(keyOf(one)));
  for (let from = 0; from < fresh.length; from += MOST_AT_ONCE) {
    await learn(fresh.slice(from, from + MOST_AT_ONCE)).catch(() => {});
  }
  return messages.map((message) => known.get(keyOf(message)) ?? message);
}

/** Warnings or faults, each with its `detail` reworded. */
export async function withWording(notices) {
  const details = await reworded(notices.map(({ detail }) => detail));
  return notices.map((notice, at) => ({ ...notice, detail: details[at] }));
}

/** A text node that gets the message once it has been reworded. */
export function told(message) {
  const node = new Text(known.get(keyOf(message)) ?? "");
  if (!node.data) reworded([message]).then(([text]) => (node.data = text));
  return node;
}

// Not through api.js, which rewords every refusal.
async function learn(messages) {
  const [key, keys] = [storedKey(), messages.map(keyOf)];
  const headers = { "Content-Type": "application/json", ...(key && { Authorization: `Bearer ${key}` }) };
  const body = JSON.stringify({ lang: language, messages });
  const answer = await (await fetch("v1/wording", { method: "POST", headers, body })).json();
  answer.messages.forEach((text, at) => known.set(keys[at], text));
}
