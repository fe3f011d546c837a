// @ts-check
// Past jobs side by side: the settings that differ, their figures, and their curves in one plot.
import { $, call, make } from "./api.js";
import { fileUrl, inWords, picture, plotsOf } from "./job.js";
import { timeOf, titleOf, verdictOf } from "./kinds.js";
import { plot } from "./plots.js";

/** @typedef {import("./kinds.js").Job} Job */

const MOST_DOTS = 40;
let turn = 0;

/** @param {number} index @returns {string} */
const letter = index => String.fromCharCode(65 + index % 26);

/** @param {unknown} value @returns {string} */
const cell = value => value === undefined || value === null ? ""
  : typeof value === "number" ? String(Number.isInteger(value) ? value : Number(value.toPrecision(4)))
  : value instanceof Object ? Object.values(value).map(cell).join(", ") : String(value);

/** A row for each key whose values differ. @param {Record<string, unknown>[]} columns @returns {string[][]} */
const differences = columns => [...new Set(columns.flatMap(Object.keys))]
  .map(key => [key, ...columns.map(column => column[key])])
  .filter(([, ...values]) => new Set(values.map(value => JSON.stringify(value ?? null))).size > 1)
  .map(row => row.map(cell));

/** @param {Job[]} jobs @returns {HTMLElement} */
function table(jobs) {
  const rows = [
    ["status", ...jobs.map(verdictOf)],
    ...differences(jobs.map(job => job.settings ?? {})),
    ...differences(jobs.map(job => job.figures ?? {})),
  ];
  const heads = jobs.map((job, index) => make("th", {}, `${letter(index)}. ${titleOf(job)}, ${timeOf(job)}`));
  return make("div", { className: "scroll" }, make("table", {},
    make("thead", {}, make("tr", {}, make("th", {}, "What differs"), ...heads)),
    make("tbody", {}, ...rows.map(([key, ...values]) =>
      make("tr", {}, make("th", {}, key), ...values.map(value => make("td", {}, value)))))));
}

/** The rows of a plot's table, header first; null where it has none. @param {Job} job @param {string} name @returns {Promise<string[][] | null>} */
async function numbersOf(job, name) {
  const response = job.files?.includes(`plots/${name}.csv`) && await fetch(fileUrl(job, `plots/${name}.csv`));
  return !response || !response.ok ? null : (await response.text()).trim().split(/\r?\n/).map(line =>
    [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)].map(([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain));
}

/** One plot for all jobs where their axes agree, else each job's own picture. @param {Job[]} jobs @param {string} name @returns {Promise<HTMLElement[]>} */
async function overlay(jobs, name) {
  const having = jobs.filter(job => plotsOf(job).includes(name));
  if (having.length < 2) return [];
  const tables = await Promise.all(having.map(job => numbersOf(job, name)));
  const [, x, y] = tables[0]?.[0] ?? [];
  if (!tables.every(rows => rows?.[0][1] === x && rows?.[0][2] === y && rows?.slice(1).every(row => Number.isFinite(Number(row[1]))))) {
    return having.map(job => picture(job, name, `${letter(jobs.indexOf(job))}. ${inWords(name)}`));
  }
  const curves = having.flatMap((job, index) => {
    const rows = tables[index]?.slice(1) ?? [], names = [...new Set(rows.map(row => row[0]))];
    return names.map(curve => {
      const points = rows.filter(row => row[0] === curve).map(row => [Number(row[1]), parseFloat(row[2])]);
      const label = `${letter(jobs.indexOf(job))}${curve && `: ${curve}`}`;
      return { name: label, points, dashed: index % 2 === 1, dots: points.length <= MOST_DOTS };
    });
  });
  const box = make("div", { className: "plot" });
  plot(box, { x, y, curves, logarithmic: /ser$|^decodeMicroseconds$/i.test(name) });
  return [make("figure", {}, make("figcaption", { className: "note" }, inWords(name)), box)];
}

/** @param {Job[]} listed With their figures and settings. @returns {Promise<void>} */
export async function compare(listed) {
  const mine = ++turn;
  if (listed.length < 2) {
    $("comparison").hidden = true;
    return;
  }
  /** @type {Job[]} */
  const jobs = await Promise.all(listed.map(async job => ({ ...job, files: (await call(`runs/${job.id}`)).files })));
  const figures = await Promise.all([...new Set(jobs.flatMap(plotsOf))].map(name => overlay(jobs, name)));
  if (mine !== turn) return;
  $("comparison").hidden = false;
  $("comparison").replaceChildren(
    make("h2", {}, `${jobs.length} jobs compared`), make("div", { className: "figures" }, ...figures.flat()), table(jobs));
}
