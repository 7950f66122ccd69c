// What the service offers: its models, and its presets of market rules.

import { get, route } from "./api.js";

const lists = {};

const list = async (name) => (lists[name] ??= (await get(route(name))).items);

export const catalogue = () => list("models");

export const rulePresets = () => list("rules");
