// @ts-check
// The surface's pattern and the ways to change it: through the page's lease if it has one, else on the idle board.
import { $, attempt, call, post } from "./api.js";
import { currentLease, onLiveChange, readUnder } from "./live.js";
import { merged, settings, underExperiment } from "./settings.js";

/**
 * @typedef {{ rows: number, columns: number, stateCount: number, states: number[] | null }} Pattern
 * @typedef {Pattern & { driver: string, serial: string, emulated: boolean, error: string | null }} Surface
 * @typedef {{ busyWith: string | null, surface: Surface, radio: string }} Devices
 */

const WIDTH = 400;
/** @type {HTMLCanvasElement} */
const canvas = $("surface");
/** @type {Devices | undefined} */
let devices;
/** @type {number[][]} */
let loaded = [];
let cursor = 0, steeringWaits = false, drawn = "";
// Edits go one after another, each from the pattern that the last one left.
let edits = Promise.resolve();

/** @returns {Pattern} */
export function shownPattern() {
  const lease = currentLease();
  return lease?.terms ? { ...lease.terms, states: lease.states } : devices?.surface ?? { rows: 0, columns: 0, stateCount: 0, states: null };
}

const isEditable = () => Boolean(shownPattern().rows && (currentLease()?.terms || !devices?.busyWith));

/** @param {string} id @param {string} text @returns {void} */
const say = (id, text) => { if ($(id).textContent !== text) $(id).textContent = text; };

/** @param {Devices} state @returns {void} */
export function showDevices(state) {
  devices = state;
  const { surface, radio } = state;
  const size = surface.rows ? `, ${surface.rows} × ${surface.columns}, ${surface.stateCount} states` : "";
  say("devices", `${surface.driver}${surface.emulated ? " (emulated)" : ` ${surface.serial}`}${size}; the bench's radio: ${radio}`);
  say("fault", surface.error ?? "");
  $("fault").hidden = !surface.error;
  draw();
}

/** @param {number | undefined} state @param {number} count @returns {string} */
function colour(state, count) {
  if (state === undefined) return "#eceff3";
  if (state < 0) return "#8f99a8";
  const turn = state / count;
  return count === 2 ? ["#1259c3", "#f0c05a"][state] : `oklch(${0.68 - 0.14 * Math.cos(2 * Math.PI * turn)} 0.13 ${260 + 360 * turn})`;
}

/** @returns {void} */
function draw() {
  const { rows, columns, states, stateCount } = shownPattern();
  const [editable, focused] = [isEditable(), document.activeElement === canvas];
  cursor = Math.max(0, Math.min(cursor, rows * columns - 1));
  const picture = JSON.stringify([rows, columns, states, stateCount, editable, focused, cursor]);
  if (picture === drawn) return;
  drawn = picture;
  [$("tools").disabled, $("across").hidden, $("down").hidden, canvas.hidden] = [!editable, columns < 2, rows < 2, !rows];
  canvas.classList.toggle("editable", editable);
  say("surface-hint", editable ? "Click an element to step its state." : rows ? "Seen from the front; grey is off." : "");
  const state = states?.[cursor];
  say("element", focused && editable ? `Element ${cursor + 1}: ${state === undefined ? "unknown" : state < 0 ? "off" : `state ${state}`}` : "");
  if (!rows) return;
  const cell = WIDTH / columns, height = Math.min(cell, WIDTH / rows), gap = cell > 8 ? 1 : 0;
  [canvas.width, canvas.height] = [WIDTH * devicePixelRatio, height * rows * devicePixelRatio];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  for (let n = 0; n < rows * columns; n++) {
    context.fillStyle = colour(states?.[n], stateCount);
    context.fillRect((n % columns) * cell + gap, Math.floor(n / columns) * height + gap, cell - 2 * gap, height - 2 * gap);
  }
  if (focused) {
    context.lineWidth = 3;
    context.strokeRect((cursor % columns) * cell + 1.5, Math.floor(cursor / columns) * height + 1.5, cell - 3, height - 3);
  }
}

/** @param {(now: number[], stateCount: number) => number[] | Promise<number[]>} change @returns {void} */
export function edit(change) {
  edits = edits.then(() => attempt(async () => {
    const { rows, columns, stateCount, states: now } = shownPattern();
    const states = await change([...now ?? Array(rows * columns).fill(0)], stateCount);
    if (states.length !== rows * columns || states.some(state => state >= stateCount)) {
      throw new Error(`That pattern is not for this surface of ${rows} × ${columns} elements with ${stateCount} states.`);
    }
    if (currentLease()?.terms) readUnder(states);
    else showDevices(await call("devices/surface/pattern", { method: "PUT", body: JSON.stringify({ states }) }));
  }));
}

/** A fine phase shifter steps by an eighth of a turn, or a click would show nothing. @param {number} element @returns {void} */
function step(element) {
  if (!isEditable()) return;
  edit((states, count) => states.map((state, n) => n !== element ? state : state < 0 ? 0 : (state + Math.ceil(count / 8)) % count));
}

/** A slider moves faster than a board, so only its latest place counts. @returns {void} */
function steer() {
  ["azimuth", "elevation"].forEach(id => say(`${id}-value`, $(id).value));
  if (steeringWaits) return;
  steeringWaits = true;
  edit(async () => {
    steeringWaits = false;
    const codebook = { azimuth: $("azimuth").value, elevation: $("elevation").value };
    return (await post(underExperiment("patterns/beam"), merged(settings(), { codebook }))).states;
  });
}

/** @param {File} file @returns {Promise<number[]>} */
async function load(file) {
  loaded = (await call(`patterns/file?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file })).states;
  Object.assign($("number"), { value: 1, max: loaded.length });
  say("loaded", String(loaded.length));
  $("choice").hidden = loaded.length < 2;
  return loaded[0];
}

canvas.addEventListener("click", event => {
  const { rows, columns } = shownPattern();
  cursor = Math.floor(event.offsetY / canvas.clientHeight * rows) * columns + Math.floor(event.offsetX / canvas.clientWidth * columns);
  step(cursor);
});
canvas.addEventListener("keydown", event => {
  const { rows, columns } = shownPattern();
  const move = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (move) cursor = cursor + move >= 0 && cursor + move < rows * columns ? cursor + move : cursor;
  else if (event.key === "Enter" || event.key === " ") step(cursor);
  else return;
  event.preventDefault();
  draw();
});
canvas.addEventListener("focus", draw);
canvas.addEventListener("blur", draw);
onLiveChange(draw);
$("azimuth").oninput = $("elevation").oninput = steer;
$("uniform").onclick = () => edit(states => states.fill(0));
$("random").onclick = () => edit((states, count) => states.map(() => Math.floor(Math.random() * count)));
$("load").onclick = () => $("file").click();
$("file").onchange = () => {
  const [file] = $("file").files;
  if (file) edit(() => load(file).finally(() => { $("file").value = ""; }));
};
$("number").oninput = () => {
  const states = loaded[$("number").value - 1];
  if (states) edit(() => states);
};
