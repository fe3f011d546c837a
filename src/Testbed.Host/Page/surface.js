// @ts-check
import { $, attempt, call, make, pen } from "./api.js";

/**
 * @typedef {{ driver: string, serial: string, emulated: boolean, rows: number, columns: number, stateCount: number, states: number[] | null, error: string | null }} Surface
 * @typedef {{ busyWith: string | null, surface: Surface, radio: string }} Devices
 */

const WIDTH = 400;
/** @type {HTMLCanvasElement} */
const canvas = $("surface");
/** @type {Devices | undefined} */
let devices;
let cursor = 0;
// Edits go one after another, each from the pattern that the last one left.
let edits = Promise.resolve();

/** @param {Devices} state @returns {void} */
export function showDevices(state) {
  devices = state;
  const { surface, busyWith, radio } = state;
  const size = surface.rows ? `, ${surface.rows} × ${surface.columns}, ${surface.stateCount} states` : "";
  const rows = [["Surface", `${surface.driver}${surface.emulated ? " (emulated)" : ` ${surface.serial}`}${size}`], ["Radio", radio]];
  if (surface.error) rows.push(["Fault", surface.error]);
  $("devices").replaceChildren(...rows.flatMap(([name, value]) => [make("dt", {}, name), make("dd", { className: name === "Fault" ? "failed" : "" }, value)]));
  $("surface-hint").textContent = busyWith
    ? "Live pattern, seen from the front. Colour is the state; grey is off."
    : "Click an element, or use the arrow keys and Enter, to step its state.";
  canvas.classList.toggle("editable", !busyWith);
  draw();
}

/** @param {number | undefined} state @param {number} count @returns {string} */
function colour(state, count) {
  if (state === undefined) return "#eceff3";
  if (state < 0) return "#8f99a8";
  return count === 2 ? ["#1259c3", "#f0c05a"][state] : `oklch(${0.68 - 0.14 * Math.cos(2 * Math.PI * state / count)} 0.13 ${260 + 360 * state / count})`;
}

/** @returns {void} */
function draw() {
  if (!devices?.surface.rows) return;
  const { rows, columns, states, stateCount } = devices.surface;
  const cell = WIDTH / columns, height = Math.min(cell, WIDTH / rows), gap = cell > 8 ? 1 : 0;
  const context = pen(canvas, WIDTH, height * rows);
  cursor = Math.min(cursor, rows * columns - 1);
  for (let n = 0; n < rows * columns; n++) {
    context.fillStyle = colour(states?.[n], stateCount);
    context.fillRect((n % columns) * cell + gap, Math.floor(n / columns) * height + gap, cell - 2 * gap, height - 2 * gap);
  }
  const focused = document.activeElement === canvas;
  if (focused) {
    context.lineWidth = 3;
    context.strokeRect((cursor % columns) * cell + 1.5, Math.floor(cursor / columns) * height + 1.5, cell - 3, height - 3);
  }
  const state = states?.[cursor];
  const text = focused && !devices.busyWith ? `Element ${cursor + 1}: ${state === undefined ? "unknown" : state < 0 ? "off" : `state ${state}`}` : "";
  if ($("element").textContent !== text) $("element").textContent = text;
}

/** @param {number} element @returns {void} */
function step(element) {
  edits = edits.then(() => attempt(async () => {
    if (!devices?.surface.rows || devices.busyWith) return;
    const { rows, columns, stateCount } = devices.surface;
    const states = [...devices.surface.states ?? Array(rows * columns).fill(0)];
    // A fine phase shifter steps by an eighth of a turn, or a click would show nothing.
    states[element] = states[element] < 0 ? 0 : (states[element] + Math.ceil(stateCount / 8)) % stateCount;
    showDevices(await call("devices/surface/pattern", { method: "PUT", body: JSON.stringify({ states }) }));
  }));
}

canvas.addEventListener("click", event => {
  if (!devices) return;
  const { rows, columns } = devices.surface;
  cursor = Math.floor(event.offsetY / canvas.clientHeight * rows) * columns + Math.floor(event.offsetX / canvas.clientWidth * columns);
  step(cursor);
});
canvas.addEventListener("keydown", event => {
  if (!devices) return;
  const { rows, columns } = devices.surface;
  const move = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (move) cursor = cursor + move >= 0 && cursor + move < rows * columns ? cursor + move : cursor;
  else if (event.key === "Enter" || event.key === " ") step(cursor);
  else return;
  event.preventDefault();
  draw();
});
canvas.addEventListener("focus", draw);
canvas.addEventListener("blur", draw);
