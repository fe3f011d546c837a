// @ts-check
// The connection to the service, and its queue.
import { $, attempt, call, complain, make, post } from "./api.js";
import { showJob } from "./job.js";
import { titleOf } from "./kinds.js";
import { loadPast, refreshPast } from "./past.js";
import { loadChoices, showOptimum, showProgress } from "./start.js";
import { showDevices } from "./surface.js";

/** @typedef {import("./kinds.js").Job} Job */

const QUEUE_ROWS = 5, RECONNECT_MS = 2000;
/** The jobs that wait or run. @type {Map<string, Job>} */
const queue = new Map();
/** Those that events have told of while the first lists are on their way. @type {Set<string> | undefined} */
let heard;
/** @type {EventSource | undefined} */
let events;
let drawPending = false;

/** @param {string} status @returns {Job[]} */
const having = status => [...queue.values()].filter(job => job.status === status).sort((a, b) => a.id.localeCompare(b.id));

/** @param {Job} job @returns {Promise<unknown>} */
const cancel = job => post(`runs/${job.id}/cancel`);

/** Many events can come between two frames, so drawing waits for the next one. @returns {void} */
function redraw() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    const focused = document.activeElement?.id;
    drawQueue();
    if (focused) $(focused)?.focus({ preventScroll: true });
  });
}

/** @param {Job} job @returns {HTMLElement} */
function entry(job) {
  const [title, runs] = [titleOf(job), job.status === "running"];
  // A lease has no end to show, and a bar without a value is animated at some cost.
  const bar = runs && job.kind !== "lease" ? [make("progress", { id: `progress-${job.id}`, ariaLabel: "Progress", value: 0 })] : [];
  return make("li", {},
    make("span", {}, title, make("div", { id: `stage-${job.id}`, className: "note" }, runs ? "running" : "waiting"), ...bar),
    make("button", { type: "button", id: `Cancel-${job.id}`, ariaLabel: `Cancel ${title}`, onclick: () => attempt(() => cancel(job)) }, "Cancel"));
}

/** @returns {void} */
function drawQueue() {
  const [running, waiting] = [having("running"), having("queued")];
  $("queue").replaceChildren(...[...running, ...waiting.slice(0, QUEUE_ROWS)].map(entry));
  running.forEach(drawProgress);
  $("queue-note").textContent = waiting.length > QUEUE_ROWS ? `And ${waiting.length - QUEUE_ROWS} more.` : queue.size ? "" : "Nothing is waiting.";
  $("status").textContent = running.length ? `${titleOf(running[0])}${waiting.length ? `; ${waiting.length} waiting` : ""}` : "Idle";
  $("stop").disabled = !running.length;
}

/** @param {Job} job @returns {void} */
function drawProgress({ id, kind, progress }) {
  if (kind === "optimization") showProgress(progress);
  if (!progress || !$(`progress-${id}`)) return;
  Object.assign($(`progress-${id}`), { max: progress.total, value: progress.done });
  $(`stage-${id}`).textContent = `${progress.stage}: ${progress.done} of ${progress.total}`;
}

/** @param {Job} job @returns {void} */
function changed(job) {
  heard?.add(job.id);
  redraw();
  if (job.status === "queued" || job.status === "running") {
    queue.set(job.id, job);
    if ($(`compare-${job.id}`)) refreshPast();
    return;
  }
  queue.delete(job.id);
  refreshPast();
  if (job.kind === "optimization") showOptimum(job.id).catch(complain);
  if (job.kind !== "lease" && job.status !== "cancelled" && !queue.size) showJob(job.id).catch(complain);
}

/** @returns {Promise<void>} */
async function loadJobs() {
  const newer = heard = new Set();
  queue.clear();
  const [past, ...lists] = await Promise.all([loadPast(), call("runs?status=queued"), call("runs?status=running")]);
  lists.flat().filter(job => !newer.has(job.id)).forEach(job => queue.set(job.id, job));
  heard = undefined;
  redraw();
  const last = past.find(job => job.status === "done" && job.kind !== "lease");
  if (last) await showJob(last.id);
  if (last?.kind === "optimization" && !queue.size) await showOptimum(last.id);
}

/** @returns {Promise<void>} */
async function connect() {
  await loadChoices();
  events?.close();
  const source = events = new EventSource("api/events");
  source.onopen = () => attempt(loadJobs);
  source.onerror = () => {
    source.close();
    $("status").textContent = "No connection to the service; trying again…";
    const again = () => connect().catch(() => $("login").open || setTimeout(again, RECONNECT_MS));
    setTimeout(again, RECONNECT_MS);
  };
  source.addEventListener("devices", event => showDevices(JSON.parse(event.data)));
  source.addEventListener("job", event => changed(JSON.parse(event.data)));
  source.addEventListener("progress", event => {
    const progress = JSON.parse(event.data), job = queue.get(progress.id);
    if (job) drawProgress(Object.assign(job, { progress }));
  });
}

$("stop").onclick = () => attempt(() => Promise.all(having("running").map(cancel)));
$("login").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  call("session", { method: "POST", headers: { Authorization: `Bearer ${$("token").value}` } }).then(
    () => { $("login").close(); attempt(connect); },
    () => { $("login-problem").textContent = "That is not the token."; });
};
attempt(connect);
