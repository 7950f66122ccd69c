// Calendar days, written as 2025-01-31, so that they compare as text.

const DAY_MS = 86_400_000;

export const addDays = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

export const daysBetween = (first, last) => Math.round((Date.parse(last) - Date.parse(first)) / DAY_MS);

export function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

export const monthStart = (day) => `${day.slice(0, 8)}01`;

export const nextMonthStart = (day) => monthStart(addDays(monthStart(day), 31));

export const earliest = (days) => days.reduce((one, other) => (other < one ? other : one));

export const latest = (days) => days.reduce((one, other) => (other > one ? other : one));

/** Minutes after midnight as 08:15. */
export const clock = (minutes) =>
  [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
