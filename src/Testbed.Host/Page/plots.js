// @ts-check
// Line plots in SVG, as large as the box that holds them.

/**
 * @typedef {{ name?: string, points: number[][], dashed?: boolean, dots?: boolean }} Curve
 * @typedef {object} Plot
 * @property {string} x The title of the horizontal axis.
 * @property {string} y The title of the vertical axis.
 * @property {Curve[]} curves
 * @property {number[]} [across] Values that the horizontal axis reaches in any case.
 * @property {number[]} [up] The same for the vertical axis.
 * @property {number} [leastSpan] Of the vertical axis, so that noise does not fill it.
 * @property {number[]} [marks] Places of upright lines.
 * @property {boolean} [flush] Whether the horizontal axis ends with the values.
 * @property {boolean} [logarithmic]
 */

// Okabe and Ito's colours, as in the reports.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const LEFT = 58, RIGHT = 16, BELOW = 38, LEGEND_ROW = 16, LETTER_WIDTH = 7, MOST_NAMES = 12;
/** @type {WeakMap<Element, Plot>} */
const shown = new WeakMap();
const resizes = new ResizeObserver(entries => entries.forEach(({ target }) =>
  target.isConnected ? draw(target) : resizes.unobserve(target)));

/** @param {Element} box @param {Plot} content @returns {void} */
export function plot(box, content) {
  if (!shown.has(box)) resizes.observe(box);
  shown.set(box, content);
  draw(box);
}

/** @param {string} tag @param {Record<string, unknown>} attributes @param {...(Node | string)} children @returns {Element} */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/**
 * Round ticks, and the place of a value between two pixels.
 * @param {number[]} values @param {number} from @param {number} to
 * @param {{ gap: number, leastSpan?: number, margin?: number, leastStep?: number }} options
 */
function axis(values, from, to, { gap, leastSpan = 0, margin = 0, leastStep = 0 }) {
  const least = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const most = values.reduce((a, b) => Math.max(a, b), least);
  const span = Math.max((most - least) * (1 + margin), leastSpan) || 1, low = (least + most - span) / 2;
  const rough = Math.max(leastStep, span * gap / Math.abs(to - from)), decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find(factor => factor * decade >= rough) ?? 10), first = Math.ceil(low / step);
  const count = Math.floor((low + span) / step) - first + 1;
  return {
    ticks: Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(12))),
    place: (/** @type {number} */ value) => Math.round(10 * (from + (to - from) * (value - low) / span)) / 10,
  };
}

/** @param {Curve} curve @param {number} index */
const pen = (curve, index) => ({
  stroke: COLOURS[index % COLOURS.length],
  fill: "none",
  "stroke-width": 1.8,
  "stroke-linejoin": "round",
  "stroke-dasharray": curve.dashed ? "6 4" : "none",
});

/** @param {Curve[]} curves @param {number} width @returns {{ parts: Element[], height: number }} */
function legend(curves, width) {
  let [x, y] = [LEFT, 10];
  const parts = curves.slice(0, MOST_NAMES).flatMap((curve, index) => {
    if (!curve.name) return [];
    const length = 36 + LETTER_WIDTH * curve.name.length;
    if (x > LEFT && x + length > width) [x, y] = [LEFT, y + LEGEND_ROW];
    const entry = [shape("path", { d: `M${x} ${y}h18`, ...pen(curve, index) }), shape("text", { x: x + 23, y: y + 4 }, curve.name)];
    x += length;
    return entry;
  });
  return { parts, height: parts.length ? y + 12 : 8 };
}

/** @param {Element} box @returns {void} */
function draw(box) {
  const [content, width, height] = [shown.get(box), box.clientWidth, box.clientHeight];
  if (!content || width <= LEFT + RIGHT) return;
  const { curves, logarithmic, leastSpan = logarithmic ? 1 : 0, marks = [] } = content;
  const lines = curves.map(curve => curve.points
    .map(([x, y]) => [x, logarithmic ? Math.log10(y) : y]).filter(point => point.every(Number.isFinite)));
  const { parts, height: top } = legend(curves, width);
  const [right, bottom, all] = [width - RIGHT, Math.max(top + 20, height - BELOW), lines.flat()];
  const across = axis([...all.map(point => point[0]), ...content.across ?? []], LEFT, right, { gap: 60, margin: content.flush ? 0 : 0.06 });
  const heights = [...all.map(point => point[1]), ...content.up ?? []];
  const up = axis(heights, bottom, top, { gap: 28, leastSpan, margin: 0.12, leastStep: logarithmic ? 1 : 0 });
  /** @param {number} x @param {number} y @param {unknown} text @param {object} [more] */
  const label = (x, y, text, more) => shape("text", { x, y, "text-anchor": "middle", ...more }, String(text));
  /** @param {number[]} places */
  const upright = places => places.map(x => `M${across.place(x)} ${top}V${bottom}`).join("");
  const level = up.ticks.map(y => `M${LEFT} ${up.place(y)}H${right}`).join("");
  box.replaceChildren(shape("svg", { role: "img", "aria-label": `${content.y} over ${content.x}` },
    ...parts,
    shape("path", { d: upright(across.ticks) + level, stroke: "#e6e9ee" }),
    shape("path", { d: upright(marks), stroke: "#c98500", "stroke-dasharray": "2 3", class: "marks" }),
    shape("rect", { x: LEFT, y: top, width: right - LEFT, height: bottom - top, fill: "none", stroke: "#8f99a8" }),
    ...across.ticks.map(x => label(across.place(x), bottom + 15, x)),
    ...up.ticks.map(y => label(LEFT - 5, up.place(y) + 4, logarithmic ? `1e${y}` : y, { "text-anchor": "end" })),
    label((LEFT + right) / 2, bottom + 32, content.x),
    label(-(top + bottom) / 2, 12, content.y, { transform: "rotate(-90)" }),
    ...lines.flatMap((line, index) => {
      const [curve, places] = [curves[index], line.map(([x, y]) => [across.place(x), up.place(y)])];
      // Rings of different sizes keep curves that coincide apart.
      const ring = { r: 3 + 1.5 * (index % 4), ...pen({ ...curve, dashed: false }, index) };
      const dots = curve.dots || places.length === 1 ? places : [];
      return [
        shape("polyline", { points: places.join(" "), ...pen(curve, index) }),
        ...dots.map(([cx, cy]) => shape("circle", { cx, cy, ...ring })),
      ];
    })));
}
