// The reader's language. Texts are whole English sentences with named blanks, which a catalogue translates.

const ITEM = "nashgrid language";
const LANGUAGES = ["en", "zh"];
let catalogue = new Map();

export let language = "en";

export const locale = () => (language === "zh" ? "zh-CN" : "en-GB");

/** The language that was last chosen here, or else the first of the browser's that there is. */
export function preferredLanguage() {
  const wanted = [localStorage.getItem(ITEM), ...navigator.languages.map((tag) => tag.slice(0, 2))];
  return wanted.find((one) => LANGUAGES.includes(one)) ?? "en";
}

export async function speak(wanted) {
  const texts = wanted === "en" ? {} : await (await fetch(`console/${wanted}.json`)).json();
  [catalogue, language] = [new Map(Object.entries(texts)), wanted];
  document.documentElement.lang = locale();
}

export const rememberLanguage = () => localStorage.setItem(ITEM, language);

/** Marks a constant for translation. Pass it to `say` where it is used. */
export const phrase = (template) => template;

export function say(template, values) {
  const text = catalogue.get(template) ?? template;
  return values ? text.replace(/\{(\w+)\}/g, (blank, name) => values[name] ?? blank) : text;
}

/** The sentence for this count, which also fills the blank {count}. */
export const sayCount = (one, several, count, values) =>
  say(count === 1 ? one : several, { count: count.toLocaleString("en"), ...values });

export const listed = (items) => items.join(language === "zh" ? "、" : ", ");
