// The desk's jobs. Each says which `roles` its files must fill and which are `optional`, where those go in a
// spec (`places`), which `fields` it asks for, what it can propose for them, and which `orders` it posts.

import { say } from "../lib/language.js";
import { BILL, PACKAGES } from "./billing.js";
import { BACKTEST, DECLARE } from "./declaring.js";
import { PLAN } from "./planning.js";

export const JOBS = [BILL, DECLARE, PLAN, PACKAGES, BACKTEST];

export const jobOf = (model) => JOBS.find((job) => job.model === model);

/** A model by the title of its job, if it has one. */
export const modelTitle = (model) => (jobOf(model) ? say(jobOf(model).title) : model);
