// @ts-check
// One past job: its verdict, figures, plots and files.
import { $, call, make, remarks } from "./api.js";
import { headlines, timeOf, titleOf } from "./kinds.js";
import { edit } from "./surface.js";

/** @typedef {import("./kinds.js").Job} Job */

let wanted = "";

/** @param {Job} job @param {string} name @returns {string} */
export const fileUrl = (job, name) => `api/runs/${job.id}/files/${name.split("/").map(encodeURIComponent).join("/")}`;

/** The names of the plots that its report has. @param {Job} job @returns {string[]} */
export const plotsOf = job => (job.files ?? []).flatMap(name => name.match(/^plots\/(.+)\.svg$/)?.[1] ?? []);

/** @param {Job} job @param {string} name @param {string} caption @returns {HTMLElement} */
export const picture = (job, name, caption) => make("figure", {},
  make("figcaption", { className: "note" }, caption),
  make("img", { src: fileUrl(job, `plots/${name}.svg`), alt: `Plot: ${name}` }));

/** @param {string} name @returns {string} */
export const inWords = name => name.replace(/Db$/, "").replace(/(?<=[a-z])(?=[A-Z])|-/g, " ").replace(/^./, first => first.toUpperCase());

/** @param {Job} job @returns {HTMLElement[]} */
function verdict({ result, error, checked, trusted }) {
  /** @type {{ name: string, status: string, finding: string, cure: string | null }[]} */
  const checks = result?.checks ?? [];
  const tone = (/** @type {string} */ status) => ({ ok: "good", failed: "bad", warning: "warning" })[status] ?? "note";
  const said = !result ? error && ["bad", error]
    : result.passed ? ["good", "Every step passed."]
    : checked === false ? ["warning", "Not checked: no readings were left to test it on."]
    : checked && trusted && ["good", "Checked on readings that it had not seen, with no reason for doubt."];
  return [
    ...said ? [make("p", { className: said[0] }, said[1])] : [],
    ...remarks(result ?? {}),
    ...checks.map(check => make("p", { className: tone(check.status) }, `${check.name}: ${check.finding} ${check.cure ?? ""}`)),
  ];
}

/** @param {Job} job @returns {HTMLElement[]} */
const downloads = job => (job.files ?? []).filter(name => /^[^/]+\.(npz|mat|csv)$|^result\.json$/.test(name))
  .flatMap(name => name.endsWith(".npz") ? [name, name.replace(/npz$/, "mat")] : [name])
  .map(name => make("a", { className: "button", href: fileUrl(job, name), download: name }, name));

/** @param {string} id @returns {Promise<void>} */
export async function showJob(id) {
  wanted = id;
  /** @type {Job} */
  const job = await call(`runs/${id}`);
  if (wanted !== id) return;
  const { states, radio } = job.result ?? {};
  const report = make("a", { className: "button", href: fileUrl(job, "report.html"), target: "_blank" }, "Report");
  const apply = make("button", { type: "button", onclick: () => edit(() => states) }, "Apply its pattern");
  $("job").hidden = false;
  $("job").replaceChildren(
    make("div", { className: "row" },
      make("h2", { className: "grow" }, `${titleOf(job)}, ${timeOf(job)}${radio?.simulated ? " (simulated)" : ""}`),
      ...states?.length ? [apply] : [],
      ...job.files?.includes("report.html") ? [report] : []),
    ...verdict(job),
    make("div", {}, headlines(job).join("; ")),
    make("div", { className: "figures" }, ...plotsOf(job).map(name => picture(job, name, inWords(name)))),
    make("div", { className: "row" }, ...downloads(job)));
}
