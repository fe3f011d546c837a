// @ts-check

/** @param {string} id @returns {any} */
export const $ = id => document.getElementById(id);

/**
 * An element whose children are text or elements, never markup.
 * @param {string} tag @param {Record<string, unknown>} properties @param {...(Node | string)} children @returns {HTMLElement}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Calls the service, and asks for the token when it wants one. @param {string} path @param {RequestInit} [init] @returns {Promise<any>} */
export async function call(path, init) {
  const response = await fetch(`api/${path}`, init);
  if (response.status === 401 && !$("login").open) $("login").showModal();
  const body = await response.json().catch(() => null);
  if (!response.ok) throw new Error(body?.detail ?? response.statusText);
  return body;
}

/** @param {string} path @param {unknown} [body] @returns {Promise<any>} */
export const post = (path, body) => call(path, { method: "POST", body: JSON.stringify(body) });

/** @param {unknown} error @returns {void} */
export function complain(error) {
  $("problem").textContent = error instanceof Error ? error.message : String(error);
  $("problem").hidden = $("login").open;
}

/** Runs what a person asked for, and shows why it failed. @param {() => Promise<unknown>} action @returns {Promise<void>} */
export async function attempt(action) {
  $("problem").hidden = true;
  try {
    await action();
  } catch (error) {
    complain(error);
  }
}

/** @param {{ doubts?: string[], warnings?: string[] }} findings @returns {HTMLElement[]} */
export const remarks = ({ doubts = [], warnings = [] }) => [
  ...doubts.map(text => make("p", { className: "bad" }, make("b", {}, "Not to be trusted. "), text)),
  ...warnings.map(text => make("p", { className: "warning" }, text)),
];
