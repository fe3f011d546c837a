// @ts-check
// Starting jobs, and following an optimisation.
import { $, attempt, call, make, post } from "./api.js";
import { KINDS } from "./kinds.js";
import { currentLease, endLive, goLive } from "./live.js";
import { plot } from "./plots.js";
import { settings, underExperiment } from "./settings.js";
import { shownPattern } from "./surface.js";

/** @typedef {import("./kinds.js").Job} Job */

const AXES = { x: "Readings", y: "Gain over random (dB)", across: [0], up: [0], leastSpan: 3 };
// The optimisation after which the page goes live again.
let backAfter = "";

/** @param {string} kind @param {Record<string, unknown>} own @param {string} [script] @returns {Promise<Job>} */
async function start(kind, own, script) {
  const experiment = settings(own);
  const job = await post(underExperiment(`${kind}s`), kind === "calibration" ? { script, experiment } : experiment);
  // The job would wait for ever behind the page's own lease.
  if (currentLease()) {
    backAfter = kind === "optimization" ? job.id : "";
    await endLive();
  }
  return job;
}

/** @returns {void} */
function showFields() {
  $("fields").replaceChildren(...Object.entries(KINDS[$("kind").value].fields ?? {}).map(([label, value]) =>
    make("label", {}, label, Array.isArray(value)
      ? make("select", {}, ...value.map(choice => make("option", { selected: choice === "standard" }, choice)))
      : make("input", { value, placeholder: "automatic", autocapitalize: "off" }))));
}

/** Fills in what the service offers. @returns {Promise<void>} */
export async function loadChoices() {
  const [experiments, scripts] = await Promise.all([call("experiments"), call("scripts")]);
  if ($("experiment").options.length > 1) return;
  $("experiment").append(...Object.keys(experiments).map(name => make("option", {}, name)));
  KINDS.calibration.fields = { Script: scripts };
}

/** @param {{ readings: number, gainDb: number }[]} gains */
const expected = gains => ({ name: "expected", points: gains.map(point => [point.readings, point.gainDb]), dots: true });

/** @param {import("./kinds.js").Progress | null} progress Of the optimisation that runs. @returns {void} */
export function showProgress(progress) {
  const gains = progress?.gains ?? [], last = gains.at(-1);
  $("gain").textContent = last ? `${last.gainDb.toFixed(1)} dB` : "";
  $("gain-note").textContent = last ? `Expected after ${last.readings} readings; not yet measured.` : "Reading…";
  plot($("gains"), { ...AXES, curves: [expected(gains)] });
}

/** @param {string} id An optimisation that has ended. @returns {Promise<void>} */
export async function showOptimum(id) {
  const { result, status, trusted } = await call(`runs/${id}`);
  const gainDb = result?.measuredGainDb, known = typeof gainDb === "number";
  $("gain").textContent = known ? `${gainDb.toFixed(1)} dB` : "";
  $("gain").className = trusted === false ? "failed" : "";
  $("gain-note").textContent = !known ? `The optimisation is ${status}.`
    : `Measured against random patterns${result.radio?.simulated ? " on a simulated link" : ""}, after ${result.readings} readings.`
      + (trusted === false ? ` Not to be trusted: ${result.doubts[0]}` : "");
  if (known) {
    // The course of a null is that of its leak, which is no gain.
    const course = expected(result.goal === "nulling" ? [] : result.gains ?? []);
    plot($("gains"), { ...AXES, curves: [course, { name: "measured", points: [[result.readings, gainDb]] }] });
  }
  if (backAfter === id && result) await goLive(result.states);
  if (backAfter === id) backAfter = "";
}

$("kind").append(...Object.entries(KINDS).filter(([, kind]) => kind.request).map(([value, { title }]) => make("option", { value }, title)));
$("kind").onchange = showFields;
$("start").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  const [kind, values] = [$("kind").value, [...$("fields").querySelectorAll("input, select")].map(field => field.value.trim())];
  attempt(() => start(kind, KINDS[kind].request?.(values) ?? {}, values[0]));
};
$("optimise").onclick = () => attempt(() => start("optimization", {}));
$("live").onclick = () => attempt(() => currentLease() ? endLive() : goLive(shownPattern().states));
// A lease keeps the settings that it began with.
$("experiment").onchange = $("extra").onchange = () => attempt(async () => {
  if (!currentLease()) return;
  const { states } = shownPattern();
  await endLive();
  await goLive(states);
});
