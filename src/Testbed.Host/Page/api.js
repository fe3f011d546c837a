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

/** Runs what a person asked for, and shows why it failed. @param {() => Promise<unknown>} action @returns {Promise<void>} */
export async function attempt(action) {
  try {
    await action();
    $("problem").hidden = true;
  } catch (error) {
    $("problem").textContent = error instanceof Error ? error.message : String(error);
    $("problem").hidden = $("login").open;
  }
}

/** A canvas as sharp as the screen, measured in CSS pixels. @param {HTMLCanvasElement} canvas @param {number} width @param {number} height @returns {CanvasRenderingContext2D} */
export function pen(canvas, width, height) {
  const scale = 2 * devicePixelRatio;
  [canvas.width, canvas.height, canvas.hidden] = [width * scale, height * scale, false];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(scale, scale);
  context.font = "12px system-ui, sans-serif";
  return context;
}
