// @ts-check
// The list of past jobs.
import { $, attempt, call, complain, make, post } from "./api.js";
import { compare } from "./compare.js";
import { showJob } from "./job.js";
import { KINDS, headlines, items, timeOf, titleOf, verdictOf } from "./kinds.js";

/** @typedef {import("./kinds.js").Job} Job */

// Listing reads every listed folder, so a stream of short jobs must not ask for a list each.
const PAGE = 20, REST_MS = 1000;
/** @type {Job[]} */
let past = [];
/** @type {Set<string>} */
const chosen = new Set();
let limit = PAGE, search = "", turn = 0, stale = false, refreshing = false;

const compareChosen = () => compare(past.filter(job => chosen.has(job.id)).reverse());

/** @param {Job} job @returns {HTMLElement} */
function row(job) {
  const title = titleOf(job);
  /** @param {string} label @param {() => Promise<unknown>} action */
  const button = (label, action) =>
    make("button", { type: "button", id: `${label}-${job.id}`, ariaLabel: `${label} ${title}`, onclick: () => attempt(action) }, label);
  const toggle = () => {
    if (!chosen.delete(job.id)) chosen.add(job.id);
    attempt(compareChosen);
  };
  const box = make("input", { type: "checkbox", id: `compare-${job.id}`, ariaLabel: `Compare ${title}`, checked: chosen.has(job.id), onchange: toggle });
  return make("tr", {},
    make("td", {}, box),
    make("td", {}, timeOf(job)),
    make("td", {}, title),
    make("td", { className: "note" }, job.error ?? headlines(job).slice(0, 2).join("; ")),
    make("td", { className: job.trusted === false ? "failed" : job.status }, verdictOf(job)),
    make("td", {},
      button("Show", async () => { await showJob(job.id); $("job").scrollIntoView({ block: "nearest" }); }),
      ...job.status === "done" ? [] : [button("Resume", () => post(`runs/${job.id}/resume`))]));
}

/** @returns {Promise<Job[]>} */
export async function loadPast() {
  const mine = ++turn;
  /** @type {Job[]} */
  const jobs = await call(`runs?compare=true&limit=${limit + 1}&${search}`);
  if (mine !== turn) return past;
  past = jobs.slice(0, limit).filter(job => job.status !== "queued" && job.status !== "running");
  const focused = document.activeElement?.id;
  const none = make("tr", {}, make("td", { colSpan: 6, className: "note" }, search ? "No job meets these conditions." : "No job has ended yet."));
  $("past").replaceChildren(...past.length ? past.map(row) : [none]);
  $("more").hidden = jobs.length <= limit;
  if (focused) $(focused)?.focus({ preventScroll: true });
  return past;
}

/** After a job has changed. @returns {Promise<void>} */
export async function refreshPast() {
  stale = true;
  if (refreshing) return;
  refreshing = true;
  while (stale) {
    stale = false;
    await loadPast().catch(complain);
    await new Promise(resolve => setTimeout(resolve, REST_MS));
  }
  refreshing = false;
}

/** @param {Event} event @returns {void} */
function find(event) {
  event.preventDefault();
  const terms = [...$("only").value ? [["kind", $("only").value]] : [], ...items($("where").value).map(text => ["where", text])];
  const before = search;
  search = String(new URLSearchParams(terms));
  attempt(() => loadPast().then(compareChosen, error => { search = before; throw error; }));
}

$("only").append(...Object.entries(KINDS).map(([value, { title }]) => make("option", { value }, title)));
$("search").onsubmit = $("only").onchange = find;
$("more").onclick = () => { limit += 5 * PAGE; attempt(loadPast); };
