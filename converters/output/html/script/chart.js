// Pauses over time: a mark for each, as high as it was long. The marks are on a canvas, as there may be many.
import { formatTick, roundStep, timeAxis } from "./axis.js";
import { columns, pauseCount, percentilesOf, starts, verdictOf, words } from "./data.js";
import { button, fill, html, shapes, showTip, svg } from "./dom.js";
import { formatClock, formatMoment, formatTime, nameGc } from "./format.js";
import { Plot } from "./zoom.js";

const CHART_TOP = 12;
const CHART_BOTTOM = 212;

/** With more marks than this they are drawn smaller, and without stems. */
const CROWD = 400;

/** How near, in pixels, the pointer must come to a mark. */
const REACH = 16;

export class Chart {
  /**
   * @param {HTMLElement} parent
   * @param {{onZoom: () => void, onChoose: (index: number) => void}} listeners
   */
  constructor(parent, { onZoom, onChoose }) {
    /** @type {number[]} The pauses in view. */
    this.indexes = [];
    /** @type {[string, number][]} */
    this.percentiles = [];
    this.chosen = -1;
    this.logarithmic = false;
    this.least = 1;
    this.most = 1;

    const end = Math.max(starts[pauseCount - 1], columns.duration_ns[0], 1e6);
    this.canvas = html("canvas");
    this.plot = new Plot({
      label: "Pauses over time, which the table below lists",
      extent: [-end / 60, end + end / 60],
      finest: 1e6,
      margins: [56, 52],
      height: CHART_BOTTOM + 24,
      draw: () => this.draw(),
      onZoom,
      onClick: (event) => this.nearest(event) >= 0 && onChoose(this.nearest(event)),
    });
    this.plot.element.append(this.canvas);
    this.plot.element.addEventListener("mousemove", (event) => showTip(event, this.describe(event)));
    this.plot.element.addEventListener("mouseleave", (event) => showTip(event, []));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.plot.redraw());

    const caption = html("span", { class: "note" }, `Time since the first pause, at ${formatMoment(0)}`);
    const controls = this.plot.controls("Click a pause, or drag to zoom. Keys: + − 0 ← →");
    controls.append(this.scaleButton());
    fill(parent, [this.plot.element, html("div", { class: "title-row" }, caption, controls)]);
  }

  scaleButton() {
    const toggle = button("Log scale", {}, () => {
      this.logarithmic = !this.logarithmic;
      fill(toggle, [this.logarithmic ? "Linear scale" : "Log scale"]);
      this.plot.redraw();
    });
    return toggle;
  }

  /** @param {number[]} indexes */
  setPauses(indexes) {
    this.indexes = indexes;
    this.percentiles = percentilesOf(indexes);
  }

  /** @param {number} ns */
  y(ns) {
    const share = this.logarithmic
      ? Math.log(Math.max(ns, this.least) / this.least) / Math.log(this.most / this.least)
      : ns / this.most;
    return CHART_BOTTOM - share * (CHART_BOTTOM - CHART_TOP);
  }

  /** Fits the upright axis to the pauses in view, and returns its labelled heights. */
  fitLevels() {
    const longest = this.percentiles.at(-1)?.[1] || 1e6;
    /** @type {[string, number][]} */
    const levels = [];
    if (this.logarithmic) {
      const shortest = this.indexes.reduce((ns, index) => Math.min(ns, columns.duration_ns[index]), longest);
      this.least = 10 ** Math.floor(Math.log10(Math.max(shortest, 1)));
      this.most = 10 ** Math.floor(Math.log10(longest) + 1);
      for (let ns = this.least; ns <= this.most; ns *= 10) levels.push([formatTick(ns, ns, ns), ns]);
    } else {
      const step = roundStep(longest / 5);
      this.most = longest * 1.05;
      for (let ns = 0; ns <= this.most; ns += step) levels.push([formatTick(ns, step, this.most), ns]);
    }
    return levels;
  }

  draw() {
    const { left, right } = this.plot;
    const rule = (/** @type {string} */ style, /** @type {number} */ ns) => {
      const y = Math.round(this.y(ns)) + 0.5;
      return svg("line", { class: style, x1: left, x2: right, y1: y, y2: y });
    };
    const marks = timeAxis(this.plot, CHART_BOTTOM, CHART_BOTTOM);
    for (const [label, ns] of this.fitLevels()) {
      marks.push(
        rule("grid", ns),
        svg("text", { x: left - 8, y: this.y(ns) + 4, "text-anchor": "end" }, label),
      );
    }
    let below = Infinity;
    for (const [name, ns] of this.percentiles.slice(0, -1)) {
      if (below - this.y(ns) < 12) continue;
      below = this.y(ns);
      marks.push(rule("percentile", ns), svg("text", { x: right + 8, y: below + 4 }, name));
    }
    this.paint();
    return marks;
  }

  paint() {
    const context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    const theme = getComputedStyle(this.canvas);
    this.canvas.width = this.canvas.clientWidth * devicePixelRatio;
    this.canvas.height = this.canvas.clientHeight * devicePixelRatio;

    // The commonest verdict, gc, comes first, so that it hides no other.
    const visible = this.visible();
    for (const [verdict, part] of words.parts.entries()) {
      context.fillStyle = theme.getPropertyValue(`--${part}`);
      this.paintMarks(context, verdict, visible);
    }
    if (this.indexes.includes(this.chosen)) {
      context.strokeStyle = theme.getPropertyValue("--ink");
      context.lineWidth = 1.5;
      context.arc(
        this.plot.x(starts[this.chosen]),
        this.y(columns.duration_ns[this.chosen]),
        9,
        0,
        2 * Math.PI,
      );
      context.stroke();
    }
  }

  get crowded() {
    return this.indexes.length > CROWD;
  }

  /** In a crowd, of the pauses that share a square of three pixels, only the one that would lie on top. */
  visible() {
    if (!this.crowded) return this.indexes;
    /** @type {Map<number, number>} */
    const tops = new Map();
    for (const index of this.indexes) {
      const across = Math.floor(this.plot.x(starts[index]) / 3);
      const square = across * 1024 + Math.floor(this.y(columns.duration_ns[index]) / 3);
      const top = tops.get(square);
      if (top === undefined || columns.verdict[top] < columns.verdict[index]) tops.set(square, index);
    }
    return [...tops.values()];
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} verdict
   * @param {number[]} indexes
   */
  paintMarks(context, verdict, indexes) {
    const { crowded } = this;
    const size = crowded ? 0.6 : 0.9;
    const shape = new Path2D(shapes[words.parts[verdict]]);
    const ratio = devicePixelRatio;
    for (const index of indexes) {
      if (columns.verdict[index] !== verdict) continue;
      const x = this.plot.x(starts[index]);
      const y = this.y(columns.duration_ns[index]);
      context.setTransform(size * ratio, 0, 0, size * ratio, x * ratio, y * ratio);
      if (!crowded) {
        context.globalAlpha = 0.3;
        context.fillRect(-0.5 / size, 0, 1 / size, (CHART_BOTTOM - y) / size);
        context.globalAlpha = 1;
      }
      context.fill(shape);
    }
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
  }

  /**
   * @param {MouseEvent} event
   * @returns {number} The pause under the pointer, or -1.
   */
  nearest(event) {
    const x = this.plot.pointerX(event);
    const y = event.clientY - this.canvas.getBoundingClientRect().top;
    let best = { index: -1, distance: REACH };
    for (const index of this.indexes) {
      const across = Math.abs(this.plot.x(starts[index]) - x);
      if (across >= best.distance) continue;
      const distance = Math.hypot(across, this.y(columns.duration_ns[index]) - y);
      if (distance < best.distance) best = { index, distance };
    }
    return best.index;
  }

  /** @param {MouseEvent} event */
  describe(event) {
    const index = this.nearest(event);
    if (index < 0) return [];
    return [
      `${formatTime(columns.duration_ns[index])}, ${verdictOf(index)}`,
      `${nameGc(index)} at ${formatClock(starts[index])}`,
    ];
  }
}
