// @ts-check
import { $, pen } from "./api.js";

/** @typedef {{ constellation: number[][], symbols: number[][], channel: { name: string, columnName: string, db: number[][] } | null }} View */

const WIDTH = 400, INK = "#566273", RANGE_DB = 30;

/** @param {View} view @returns {void} */
export function showEstimate(view) {
  drawConstellation(view);
  drawChannel(view);
}

/** @param {View} view @returns {void} */
function drawConstellation({ constellation, symbols }) {
  const height = 250, radius = 105, [x0, y0] = [WIDTH / 2, 120];
  const context = pen($("constellation"), WIDTH, height);
  const reach = Math.min(3, 1.15 * Math.max(1, ...[...constellation, ...symbols].flat().map(Math.abs)));
  const unit = radius / reach;
  context.strokeStyle = "#d5dae1";
  context.strokeRect(x0 - radius, y0 - radius, 2 * radius, 2 * radius);
  context.fillStyle = INK;
  for (const tick of [-1, 0, 1]) {
    context.strokeRect(x0 + tick * unit, y0 - radius, 0, 2 * radius);
    context.strokeRect(x0 - radius, y0 - tick * unit, 2 * radius, 0);
    context.textAlign = "center";
    context.fillText(String(tick), x0 + tick * unit, y0 + radius + 14);
    context.textAlign = "right";
    context.fillText(String(tick), x0 - radius - 5, y0 - tick * unit + 4);
  }
  context.fillText("Quadrature", x0 - radius - 20, y0 + 4);
  context.textAlign = "left";
  context.fillText("In phase", x0 + radius + 8, y0 + radius + 14);
  context.fillText("○ alphabet", x0 + radius + 8, 28);
  /** @param {number[]} point @param {number} size @returns {void} */
  const circle = ([re, im], size) => { context.beginPath(); context.arc(x0 + re * unit, y0 - im * unit, size, 0, 2 * Math.PI); };
  context.strokeStyle = INK;
  for (const point of constellation) { circle(point, 4.5); context.stroke(); }
  context.fillStyle = "#1259c3";
  context.fillText("● received", x0 + radius + 8, 45);
  for (const point of symbols.filter(p => p.every(v => Math.abs(v) <= reach))) { circle(point, 2.5); context.fill(); }
}

/** @param {View} view @returns {void} */
function drawChannel({ channel }) {
  $("channel").hidden = true;
  if (!channel) return;
  const { name: channelName, columnName, db: channelDb } = channel;
  const [left, top, width, height] = [26, 20, 306, 90];
  const context = pen($("channel"), WIDTH, top + height + 20);
  const peak = Math.max(...channelDb.map(row => Math.max(...row)));
  /** @param {number} db @returns {string} */
  const shade = db => { const level = Math.max(0, 1 - (peak - db) / RANGE_DB); return `oklch(${0.25 + 0.68 * level} 0.12 ${290 - 190 * level})`; };
  const [rows, columns] = [channelDb.length, channelDb[0].length];
  channelDb.forEach((row, m) => row.forEach((db, n) => {
    context.fillStyle = shade(db);
    context.fillRect(left + n * width / columns, top + m * height / rows, width / columns + 0.3, height / rows + 0.3);
  }));
  for (let y = 0; y < height; y++) {
    context.fillStyle = shade(peak - RANGE_DB * y / height);
    context.fillRect(left + width + 8, top + y, 10, 1.3);
  }
  context.fillStyle = INK;
  context.fillText(`Power of ${channelName}, by receive antenna`, left, 12);
  context.fillText(`${peak.toFixed(0)} dB`, left + width + 22, top + 10);
  context.fillText(`${(peak - RANGE_DB).toFixed(0)} dB`, left + width + 22, top + height);
  context.fillText("1", left, top + height + 14);
  context.textAlign = "right";
  context.fillText("1", left - 5, top + 10);
  if (rows > 1) context.fillText(String(rows), left - 5, top + height);
  context.fillText(String(columns), left + width, top + height + 14);
  context.textAlign = "center";
  context.fillText(columnName, left + width / 2, top + height + 14);
}
