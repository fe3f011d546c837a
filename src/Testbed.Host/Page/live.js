// @ts-check
// Live reading: the page is the client of a lease like any other.
import { $, complain, post, remarks } from "./api.js";
import { plot } from "./plots.js";
import { settings, underExperiment } from "./settings.js";

/**
 * @typedef {{ rows: number, columns: number, stateCount: number, frequency: number[] | null, powerUnit: string }} Terms
 * @typedef {{ powerDb: number[], time: number[], real: number[], imaginary: number[], warnings: string[], doubts: string[] }} Answer
 * @typedef {{ id: string, hold: EventSource, terms?: Terms, states: number[], wake: () => void }} Lease
 */

const PAUSE_MS = 100, WINDOW_S = 20, LEAST_SPAN_DB = 6;
/** @type {Lease | undefined} */
let lease;
let changed = () => {};

/** @param {() => void} listener Told when the lease begins, ends or takes another pattern. @returns {void} */
export const onLiveChange = listener => { changed = listener; };

/** The page's lease, whether it waits or has the bench. @returns {Lease | undefined} */
export const currentLease = () => lease;

/** @param {number[]} states @returns {void} */
export function readUnder(states) {
  if (!lease) return;
  lease.states = states;
  lease.wake();
  changed();
}

/** @param {number[] | null} states The first pattern, if it fits the surface. @returns {Promise<void>} */
export async function goLive(states) {
  if (lease || $("live").disabled) return;
  $("live").disabled = true;
  try {
    const { id } = await post(underExperiment("leases"), settings());
    // The service ends the lease, and switches the transmitter off, when this stream closes.
    const hold = new EventSource(`api/leases/${id}/hold`);
    const mine = /** @type {Lease} */ (lease = { id, hold, states: [], wake: () => {} });
    hold.onerror = () => drop(mine, "The connection to the service broke, which ended the live reading.");
    hold.addEventListener("lease", event => {
      const { status, bench, error } = JSON.parse(event.data);
      if (status !== "queued" && status !== "running") return drop(mine, error);
      if (!bench || mine.terms) return;
      const elements = bench.rows * bench.columns;
      const fits = states?.length === elements && states.every(state => state < bench.stateCount && (state >= 0 || bench.canSwitchOff));
      Object.assign(mine, { terms: bench, states: fits ? states : Array(elements).fill(0) });
      changed();
      readOn(mine, bench).catch(problem => drop(mine, problem));
    });
    [$("live").textContent, $("power").textContent, $("reading").textContent] = ["End live", "", "waiting for the bench"];
  } finally {
    $("live").disabled = false;
  }
}

/** Gives the bench back, with the pattern left on. @returns {Promise<void>} */
export async function endLive() {
  const mine = lease;
  if (!mine) return;
  forget();
  try {
    await post(`leases/${mine.id}/release`, mine.terms && { states: mine.states });
  } finally {
    mine.hold.close();
  }
}

/** @returns {void} */
function forget() {
  lease?.wake();
  lease = undefined;
  [$("live").textContent, $("power").textContent, $("reading").textContent] = ["Go live", "", "stopped"];
  changed();
}

/** @param {Lease} mine @param {unknown} [problem] @returns {void} */
function drop(mine, problem) {
  mine.hold.close();
  if (lease !== mine) return;
  forget();
  if (problem) complain(problem);
}

/** The power at each frequency, over all antennas. @param {Answer} answer @param {number[]} frequency @returns {number[][]} */
function spectrumOf({ real, imaginary }, frequency) {
  const entries = real.length / frequency.length;
  return frequency.map((hz, f) => {
    let power = 0;
    for (let i = f * entries; i < (f + 1) * entries; i++) power += real[i] ** 2 + imaginary[i] ** 2;
    return [hz / 1e9, 10 * Math.log10(power)];
  });
}

/** Draws one reading after another. @param {Terms} terms @returns {(answer: Answer, isNew: boolean) => void} */
function screenFor({ frequency, powerUnit }) {
  const frame = { y: `Power (${powerUnit})`, leastSpan: LEAST_SPAN_DB, flush: true };
  /** @type {number[][]} */
  let trace = [], spectrum = [], before = [];
  /** @type {number[]} */
  let marks = [];
  let [patterns, lastDb, beforeDb, said] = [0, NaN, NaN, ""];
  $("spectrum").hidden = !frequency || frequency.length < 2;
  return (answer, isNew) => {
    const [seconds, powerDb] = [answer.time[0], answer.powerDb[0] ?? NaN], start = Math.max(0, seconds - WINDOW_S);
    if (isNew && patterns++) [marks, before, beforeDb] = [[...marks, seconds], spectrum, lastDb];
    [trace, marks, lastDb] = [[...trace, [seconds, powerDb]].filter(([at]) => at >= start), marks.filter(at => at >= start), powerDb];
    plot($("time"), { ...frame, x: "Time (s)", curves: [{ points: trace }], marks, across: [start, start + WINDOW_S] });
    if (frequency && frequency.length > 1) {
      spectrum = spectrumOf(answer, frequency);
      const curves = [{ name: "this pattern", points: spectrum }, { name: "the one before", points: before, dashed: true }];
      plot($("spectrum"), { ...frame, x: "Frequency (GHz)", curves: curves.filter(curve => curve.points.length) });
    }
    const stepDb = powerDb - beforeDb, step = Number.isFinite(stepDb) ? `, ${stepDb < 0 ? "" : "+"}${stepDb.toFixed(1)} dB` : "";
    $("power").textContent = Number.isFinite(powerDb) ? `${powerDb.toFixed(2)} ${powerUnit}` : "no signal";
    $("reading").textContent = `pattern ${patterns}${step}`;
    const findings = JSON.stringify([answer.doubts, answer.warnings]);
    if (findings !== said) $("remarks").replaceChildren(...remarks(answer));
    said = findings;
  };
}

/** @param {Lease} mine @param {Terms} terms @returns {Promise<void>} */
async function readOn(mine, terms) {
  const show = screenFor(terms);
  let last;
  while (lease === mine) {
    const { states } = mine;
    // Nobody sees a hidden page, so it asks for nothing: the transmitter rests, and in time the lease ends.
    if (!document.hidden) {
      const answer = await post(`leases/${mine.id}/read`, { states });
      if (lease === mine) show(answer, states !== last);
      last = states;
    }
    if (mine.states === states || document.hidden) {
      await new Promise(resolve => { mine.wake = () => resolve(null); setTimeout(resolve, PAUSE_MS); });
    }
  }
}

// A browser may keep a page that was left, streams and all, for its Back button.
addEventListener("pagehide", () => lease && drop(lease));
