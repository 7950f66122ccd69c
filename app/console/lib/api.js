// Requests to the service. Addresses are relative to the page, so any proxy's prefix is kept.

import { askForKey, storedKey } from "./key.js";
import { say } from "./language.js";
import { reworded, withWording } from "./wording.js";

/** A refusal, or with status 0 a lost connection. `faults` are a 422's {pointer, detail, parameter}. */
export class Problem extends Error {
  constructor(status, detail, faults = []) {
    super(detail);
    this.status = status;
    this.faults = faults;
  }

  get mayPass() {
    return this.status === 0 || this.status >= 502;
  }
}

export const route = (...steps) => ["v1", ...steps.map(encodeURIComponent)].join("/");

export async function send(method, path, { query = {}, body } = {}) {
  const search = new URLSearchParams(
    Object.entries(query)
      .flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
      .filter(([, value]) => value != null && value !== ""),
  );
  const address = `${path}?${search}`.replace(/\?$/, "");
  for (;;) {
    const key = storedKey();
    const headers = key ? { Authorization: `Bearer ${key}` } : {};
    if (body)
      headers["Content-Type"] = body instanceof Blob ? "application/octet-stream" : "application/json";
    const response = await fetch(address, { method, headers, body, cache: "no-store" }).catch(() => {
      throw new Problem(0, say("The service cannot be reached."));
    });
    if (response.ok) return response;
    const { detail, errors } = await response.json().catch(() => ({}));
    if (response.status === 401 && (key !== storedKey() || (await askForKey()))) continue;
    throw await refusal(response.status, detail, errors);
  }
}

async function refusal(status, detail, faults = []) {
  if (status === 401) return new Problem(status, say("This service needs a key"));
  if (!detail) return new Problem(status, say("The service answered {status}.", { status }));
  const [[message], worded] = await Promise.all([reworded([detail]), withWording(faults)]);
  return new Problem(status, message, worded);
}

export const get = async (path, query) => (await send("GET", path, { query })).json();

export const post = async (path, body, query) => (await send("POST", path, { body, query })).json();

export async function getAll(path) {
  const items = [];
  let cursor;
  do {
    const page = await get(path, { limit: 1000, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}
