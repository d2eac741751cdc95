// Grid lines at round numbers.
import { svg } from "./dom.js";

/**
 * The least of 1, 2, 5, 10, 20... that is no less than `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
}

/**
 * A multiple of `step`, with as many digits as tell it from the next.
 * @param {number} ns
 * @param {number} step
 * @param {number} largest The largest on its axis, which sets the unit.
 */
export function formatTick(ns, step, largest) {
  const unit = Math.min(Math.floor(Math.log10(Math.max(largest, 1)) / 3), 3);
  const decimals = Math.max(0, unit * 3 - Math.floor(Math.log10(step)));
  return ns ? `${(ns / 1000 ** unit).toFixed(decimals)} ${["ns", "us", "ms", "s"][unit]}` : "0";
}

/**
 * Upright lines from `top` to `bottom`, labelled below with their time.
 * @param {import("./zoom.js").Plot} plot
 * @param {number} top
 * @param {number} bottom
 */
export function timeAxis(plot, top, bottom) {
  const step = roundStep(((plot.to - plot.from) * 90) / (plot.right - plot.left));
  const marks = [];
  for (let ns = Math.max(Math.ceil(plot.from / step), 0) * step; ns <= plot.to; ns += step) {
    const x = Math.round(plot.x(ns)) + 0.5;
    marks.push(
      svg("line", { class: "grid", x1: x, x2: x, y1: top, y2: bottom + 4 }),
      svg("text", { x, y: bottom + 17, "text-anchor": "middle" }, formatTick(ns, step, plot.to)),
    );
  }
  return marks;
}
