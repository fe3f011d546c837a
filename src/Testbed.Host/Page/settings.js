// @ts-check
// What the page lays over the bench's settings.
import { $ } from "./api.js";

/** @typedef {Record<string, any>} Settings */

/** @param {unknown} value @returns {boolean} */
const isSection = value => value instanceof Object && !Array.isArray(value);

/** @param {Settings} base @param {Settings} changes @returns {Settings} */
export const merged = (base, changes) => ({
  ...base,
  ...Object.fromEntries(Object.entries(changes).map(([key, value]) =>
    [key, isSection(value) && isSection(base[key]) ? merged(base[key], value) : value])),
});

/** A number, a list or the like where the text is one, else the text. @param {string} text @returns {any} */
export function valueOf(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The "Other settings", as key=value pairs or a JSON object, over a job's own. @param {Settings} [own] @returns {Settings} */
export function settings(own = {}) {
  const text = $("extra").value.trim();
  if (isSection(valueOf(text))) return merged(own, valueOf(text));
  const pairs = text ? text.split(/\s+(?=[\w.]+=)/) : [];
  return pairs.reduce((/** @type {Settings} */ all, /** @type {string} */ pair) => {
    const [, key, value] = pair.match(/^([\w.]+)=(.*)$/) ?? [];
    if (!key) throw new Error(`'${pair}' is no setting. Write key=value, as in seed=2 surface.settleTimeMs=5.`);
    return merged(all, key.split(".").reduceRight((inner, name) => ({ [name]: inner }), valueOf(value)));
  }, own);
}

/** The route, under the chosen experiment. @param {string} route @returns {string} */
export const underExperiment = route => `${route}?experiment=${encodeURIComponent($("experiment").value)}`;
