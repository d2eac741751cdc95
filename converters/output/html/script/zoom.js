// A picture whose horizontal axis zooms and pans, by pointer, wheel, buttons and keys.
import { assign, button, fill, html, svg } from "./dom.js";

/** A drag of fewer pixels than this is a click. */
const DRAG_PIXELS = 5;

/**
 * @typedef {object} PlotOptions
 * @property {string} label What a screen reader calls it.
 * @property {[number, number]} extent All that the axis can show.
 * @property {number} finest The least that it can show.
 * @property {[left: number, right: number]} margins In pixels.
 * @property {number} height
 * @property {() => SVGElement[]} draw
 * @property {() => void} [onZoom]
 * @property {(event: PointerEvent) => void} [onClick]
 */

export class Plot {
  /** @param {PlotOptions} options */
  constructor(options) {
    this.options = options;
    this.from = options.extent[0];
    this.to = options.extent[1];
    this.left = 0;
    this.right = 0;
    this.picture = svg("svg", { height: options.height, "aria-hidden": "true" });
    this.element = html("div", { class: "plot", tabindex: 0, role: "application" }, this.picture);
    assign(this.element, { "aria-label": `${options.label}. Plus and minus zoom, arrows move, 0 resets.` });
    this.element.addEventListener("keydown", (event) => this.onKey(event));
    this.element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    this.element.addEventListener("pointerdown", (event) => this.onPress(event));
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  /** @param {number} value */
  x(value) {
    return this.left + ((value - this.from) / (this.to - this.from)) * (this.right - this.left);
  }

  /**
   * The same, held inside the plot.
   * @param {number} value
   */
  clampedX(value) {
    return Math.min(Math.max(this.x(value), this.left), this.right);
  }

  /** @param {MouseEvent} event */
  pointerX(event) {
    return event.clientX - this.element.getBoundingClientRect().left;
  }

  /** @param {MouseEvent} event */
  valueAt(event) {
    const share = (this.pointerX(event) - this.left) / (this.right - this.left);
    return this.from + Math.min(Math.max(share, 0), 1) * (this.to - this.from);
  }

  redraw() {
    const width = this.element.clientWidth;
    if (!width) return;
    this.left = Math.min(this.options.margins[0], width / 3);
    this.right = width - this.options.margins[1];
    fill(this.picture, this.options.draw());
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  show(from, to) {
    const [least, most] = this.options.extent;
    const length = Math.min(Math.max(to - from, this.options.finest), most - least);
    this.from = Math.min(Math.max((from + to - length) / 2, least), most - length);
    this.to = this.from + length;
    this.options.onZoom?.();
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {number} centre The value that stays where it is.
   */
  zoom(factor, centre = (this.from + this.to) / 2) {
    this.show(centre - (centre - this.from) / factor, centre + (this.to - centre) / factor);
  }

  /** @param {number} share Of what is in view. */
  pan(share) {
    const distance = share * (this.to - this.from);
    this.show(this.from + distance, this.to + distance);
  }

  reset() {
    this.show(...this.options.extent);
  }

  /** @param {string} [hint] */
  controls(hint = "Drag to zoom. Keys: + − 0 ← →") {
    return html(
      "div",
      { class: "controls" },
      html("span", { class: "note hint" }, hint),
      button("+", { "aria-label": "Zoom in" }, () => this.zoom(2)),
      button("−", { "aria-label": "Zoom out" }, () => this.zoom(0.5)),
      button("Reset", { "aria-label": "Reset zoom" }, () => this.reset()),
    );
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      0: () => this.reset(),
      ArrowLeft: () => this.pan(-0.25),
      ArrowRight: () => this.pan(0.25),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  /**
   * A plain turn of the wheel is left to scroll the page. A pinch arrives as a turn with Ctrl.
   * @param {WheelEvent} event
   */
  onWheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-event.deltaY / 200), this.valueAt(event));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX / 1000);
    else return;
    event.preventDefault();
  }

  /** @param {PointerEvent} press */
  onPress(press) {
    if (press.button !== 0) return;
    const brush = this.element.appendChild(html("div", { class: "brush" }));
    const drag = new AbortController();
    const range = (/** @type {PointerEvent} */ event) =>
      [this.valueAt(press), this.valueAt(event)].sort((a, b) => a - b);
    const move = (/** @type {PointerEvent} */ event) => {
      const [left, right] = range(event).map((value) => this.x(value));
      assign(brush, { style: `left: ${left}px; width: ${right - left}px` });
    };
    const end = (/** @type {PointerEvent} */ event) => {
      const [from, to] = range(event);
      drag.abort();
      brush.remove();
      if (event.type === "pointercancel") return;
      if (Math.abs(event.clientX - press.clientX) >= DRAG_PIXELS) this.show(from, to);
      else this.options.onClick?.(event);
    };
    addEventListener("pointermove", move, { signal: drag.signal });
    addEventListener("pointerup", end, { signal: drag.signal });
    addEventListener("pointercancel", end, { signal: drag.signal });
  }
}
