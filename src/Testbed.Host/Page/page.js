// @ts-check
import { $, attempt, call, make } from "./api.js";
import { showEstimate } from "./plots.js";
import { showDevices } from "./surface.js";

/**
 * @typedef {{ id: string, stage: string, done: number, total: number }} Progress
 * @typedef {{ id: string, kind: string, name: string, status: string, submitted: string, trusted: boolean | null, checked: boolean | null, error: string | null, progress: Progress | null }} Job
 */

const PAGE = 20, QUEUE_ROWS = 5, RECONNECT_MS = 2000;
/** @type {Map<string, Job>} */
const jobs = new Map();
/** @type {Record<string, Record<string, unknown>>} */
let experiments = {};
/** @type {EventSource | undefined} */
let events;
let pastRows = PAGE, drawPending = false;

/** @param {string} status @returns {Job[]} */
const having = status => [...jobs.values()].filter(job => job.status === status).sort((a, b) => a.id.localeCompare(b.id));

/** @param {string} label @param {Job} job @param {() => Promise<unknown>} action @returns {HTMLElement} */
const button = (label, job, action) =>
  make("button", { type: "button", id: `${label}-${job.id}`, ariaLabel: `${label} ${job.name}`, onclick: () => attempt(action) }, label);

/** @param {Job} job @param {string} verb @returns {Promise<unknown>} */
const command = (job, verb) => call(`runs/${job.id}/${verb}`, { method: "POST" });

/** Many events can come between two frames, so drawing waits for the next one. @returns {void} */
function redraw() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    const focused = document.activeElement?.id;
    drawQueue();
    drawPast();
    if (focused) $(focused)?.focus();
  });
}

/** @returns {void} */
function drawQueue() {
  const [running, waiting] = [having("running"), having("queued")];
  $("queue").replaceChildren(...[...running, ...waiting.slice(0, QUEUE_ROWS)].map(job => make("li", {},
    job.status === "running"
      ? make("span", {}, `${job.name}: `, make("span", { id: `stage-${job.id}` }, "starting"), make("progress", { id: `progress-${job.id}`, ariaLabel: "Progress" }))
      : make("span", {}, `${job.name}: waiting`),
    button("Cancel", job, () => command(job, "cancel")))));
  running.forEach(job => job.progress && drawProgress(job.progress));
  $("queue-note").textContent = waiting.length > QUEUE_ROWS ? `And ${waiting.length - QUEUE_ROWS} more.` : running.length + waiting.length ? "" : "Nothing is waiting.";
  $("status").textContent = running.length ? `Running ${running[0].name}; ${waiting.length} waiting` : "Idle";
  $("stop").disabled = !running.length;
}

/** @param {Progress} progress @returns {void} */
function drawProgress({ id, stage, done, total }) {
  if (!$(`progress-${id}`)) return;
  Object.assign($(`progress-${id}`), { max: total, value: done });
  $(`stage-${id}`).textContent = `${stage.toLowerCase()} ${done} of ${total}`;
}

/** @returns {void} */
function drawPast() {
  const past = [...jobs.values()].filter(job => job.status !== "queued" && job.status !== "running").sort((a, b) => b.submitted.localeCompare(a.submitted));
  // The page may stay open for weeks; what it no longer shows can be fetched again.
  past.slice(pastRows + 1).forEach(job => jobs.delete(job.id));
  $("more").hidden = past.length <= pastRows;
  $("past").replaceChildren(...past.slice(0, pastRows).map(job => {
    const report = make("a", { className: "button", id: `Report-${job.id}`, href: `api/runs/${job.id}/files/report.html`, target: "_blank" }, "Report");
    const actions = job.status !== "done" ? [button("Resume", job, () => command(job, "resume"))]
      : job.kind === "run" ? [report, button("Show", job, () => show(job))] : [report];
    return make("tr", {},
      make("td", {}, job.submitted ? new Date(job.submitted).toLocaleString() : job.id), make("td", {}, job.name), make("td", {}, job.kind),
      make("td", { className: job.trusted === false ? "doubtful" : job.status }, job.trusted === false ? "done, not to be trusted" : job.checked === false ? "done, not checked" : job.status, make("div", { className: "note" }, job.error ?? "")),
      make("td", {}, ...actions));
  }));
}

/** @param {Job} job @returns {Promise<void>} */
async function show(job) {
  const [{ result }, view] = await Promise.all([call(`runs/${job.id}`), call(`runs/${job.id}/view`)]);
  const figures = [["SNR", result.estimatedSnrDb], ["predicted NMSE", result.predictedNmseDb], ["true NMSE", result.nmseDb]]
    .filter(([, value]) => value !== null).map(([name, value]) => `${name} ${value.toFixed(1)} dB`);
  $("estimate").replaceChildren(`${job.name}${result.radio?.simulated ? " (simulated)" : ""}: ${figures.join(", ")}. `, make("span", { className: "doubtful" }, result.doubts.join(" ")));
  showEstimate(view);
}

/** @returns {Promise<void>} */
async function loadJobs() {
  /** @type {Job[][]} */
  const lists = await Promise.all([call(`runs?limit=${pastRows + 1}`), call("runs?status=queued"), call("runs?status=running")]);
  // An event that came meanwhile is newer than these lists.
  lists.flat().filter(job => !jobs.has(job.id)).forEach(job => jobs.set(job.id, job));
  redraw();
}

/** @returns {Promise<void>} */
async function connect() {
  experiments = await call("experiments");
  if (!$("experiment").options.length) {
    $("experiment").append(...Object.keys(experiments).map(name => make("option", { selected: name === "ris" }, name)));
    $("experiment").onchange();
  }
  events?.close();
  const source = events = new EventSource("api/events");
  source.onopen = () => attempt(async () => {
    jobs.clear();
    await loadJobs();
    const last = having("done").filter(job => job.kind === "run").pop();
    if (last) await show(last);
  });
  source.onerror = () => {
    source.close();
    $("status").textContent = "No connection to the service; trying again…";
    const again = () => connect().catch(() => $("login").open || setTimeout(again, RECONNECT_MS));
    setTimeout(again, RECONNECT_MS);
  };
  source.addEventListener("devices", event => showDevices(JSON.parse(event.data)));
  source.addEventListener("progress", event => {
    /** @type {Progress} */
    const progress = JSON.parse(event.data);
    Object.assign(jobs.get(progress.id) ?? {}, { progress });
    drawProgress(progress);
  });
  source.addEventListener("job", event => {
    /** @type {Job} */
    const job = JSON.parse(event.data);
    jobs.set(job.id, job);
    redraw();
    if (job.status === "done" && job.kind === "run") attempt(() => show(job));
  });
}

/** @param {Record<string, any>} base @param {Record<string, any>} changes @returns {Record<string, any>} */
function merged(base, changes) {
  /** @param {unknown} value @returns {boolean} */
  const isSection = value => value instanceof Object && !Array.isArray(value);
  return { ...base, ...Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, isSection(value) && isSection(base[key]) ? merged(base[key], value) : value])) };
}

$("experiment").onchange = () => { $("snr").value = experiments[$("experiment").value].snrDb ?? ""; };
$("start").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  attempt(async () => {
    const numbers = [["snrDb", $("snr").value], ["seed", $("seed").value]].filter(([, text]) => text !== "").map(([key, text]) => [key, Number(text)]);
    let extra;
    try {
      extra = JSON.parse($("extra").value.trim() || "{}");
    } catch {
      throw new Error('Other settings must be a JSON object, such as {"receiver": "tals"}.');
    }
    await call("runs", { method: "POST", body: JSON.stringify(merged({ ...experiments[$("experiment").value], ...Object.fromEntries(numbers) }, extra)) });
  });
};
$("stop").onclick = () => attempt(() => Promise.all(having("running").map(job => command(job, "cancel"))));
$("more").onclick = () => { pastRows += 5 * PAGE; attempt(loadJobs); };
$("login").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  call("session", { method: "POST", headers: { Authorization: `Bearer ${$("token").value}` } }).then(
    () => { $("login").close(); attempt(connect); },
    () => { $("login-problem").textContent = "That is not the token."; });
};
attempt(connect);
