// @ts-check
// The kinds of job: what the page asks for each, and which figures sum its result up.
import { valueOf } from "./settings.js";

/**
 * @typedef {{ id: string, stage: string, done: number, total: number, gains?: { readings: number, gainDb: number }[] }} Progress
 * @typedef {object} Job
 * @property {string} id
 * @property {string} kind
 * @property {string} name
 * @property {string} status
 * @property {string} submitted
 * @property {boolean | null} trusted
 * @property {boolean | null} checked
 * @property {string | null} error
 * @property {Progress | null} progress
 * @property {any} [result]
 * @property {string[]} [files]
 * @property {Record<string, number>} [figures]
 * @property {Record<string, unknown>} [settings]
 * @typedef {object} Kind
 * @property {string} title
 * @property {Record<string, string | string[]>} [fields] By label: the first value, or the choices.
 * @property {(values: string[]) => Record<string, unknown>} [request] Missing where the form cannot start one.
 * @property {string[][]} figures Key, name and unit.
 */

const POWERS = [["readings", "readings", ""], ["strongest.powerDb", "strongest", "power"], ["meanPowerDb", "mean", "power"]];

/** @param {string} text @returns {string[]} */
export const items = text => text.split(",").map(item => item.trim()).filter(Boolean);

/** @type {Record<string, Kind>} */
export const KINDS = {
  run: {
    title: "Channel estimate",
    request: () => ({}),
    figures: [
      ["checkNmseDb", "NMSE on unseen patterns", "dB"], ["predictedNmseDb", "predicted NMSE", "dB"],
      ["nmseDb", "true NMSE", "dB"], ["estimatedSnrDb", "SNR", "dB"],
    ],
  },
  optimization: {
    title: "Optimisation",
    fields: { Goal: ["power", "rate", "nulling"], Method: ["auto", "fit", "estimate", "power", "greedy"], "Most readings": "" },
    request: ([goal, method, readings]) => ({ optimize: { goal, method, ...readings && { readings: valueOf(readings) } } }),
    figures: [
      ["measuredGainDb", "measured gain", "dB"], ["readings", "readings", ""],
      ["predictedGainDb", "predicted gain", "dB"], ["checkNmseDb", "NMSE on unseen patterns", "dB"],
    ],
  },
  measurement: {
    title: "Measurement",
    fields: { "Random patterns": "100", Repeats: "1" },
    request: ([random, repeats]) => ({ measure: { ...random && { random: valueOf(random) }, repeats: valueOf(repeats) } }),
    figures: POWERS,
  },
  codebook: {
    title: "Beam sweep",
    fields: { "Azimuths (°)": "-60:5:60", "Elevations (°)": "0" },
    request: ([azimuth, elevation]) => ({ codebook: { azimuth, elevation } }),
    figures: [["best.azimuthDeg", "best azimuth", "degrees"], ["bestBeam", "is the best beam", ""], ["best.measuredPowerDb", "its power", "power"]],
  },
  calibration: { title: "Calibration", fields: { Script: [] }, request: () => ({}), figures: [] },
  sweep: {
    title: "Sweep of a setting",
    fields: { Setting: "snrDb", Values: "0, 10, 20, 30", Receivers: "", Trials: "100" },
    request: ([key, values, receivers, trials]) => ({
      sweep: {
        ...key && { vary: { [key]: items(values).map(valueOf) } },
        ...receivers && { receivers: items(receivers) },
        trials: valueOf(trials),
      },
    }),
    figures: [["points", "points", ""], ["trials", "trials", ""]],
  },
  checkup: { title: "Check of the bench", request: () => ({}), figures: [["lagMs", "meter's lag", "ms"]] },
  lease: { title: "Live reading", figures: POWERS },
};

/** @param {Job} job @returns {string} */
export const titleOf = job => `${KINDS[job.kind]?.title ?? job.kind}${job.name ? `: ${job.name}` : ""}`;

/** @param {Job} job @returns {string} */
export function timeOf({ submitted, id }) {
  const date = new Date(submitted);
  return !submitted ? id : date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString();
}

/** The main figures in words, from a job's result or its listed figures. @param {Job} job @returns {string[]} */
export const headlines = job => (KINDS[job.kind]?.figures ?? []).flatMap(([key, name, unit]) => {
  const value = job.figures?.[key] ?? key.split(".").reduce((inner, part) => inner?.[part], job.result);
  // A list of jobs does not say whether a power is in dB or dBm.
  const shown = unit === "power" ? job.result?.powerUnit : unit;
  return typeof value !== "number" || shown === undefined ? [] : [shown ? `${name} ${value.toFixed(1)}\u00a0${shown}` : `${value} ${name}`];
});

/** @param {Job} job @returns {string} */
export const verdictOf = ({ status, trusted, checked }) =>
  trusted === false ? "not to be trusted" : checked === false ? "done, not checked" : checked ? "done, checked" : status;
