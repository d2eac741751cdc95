// Surviving bytes as a flame graph that hangs from the types: below each, what allocated it, and its callers.
import { report, summary } from "./data.js";
import { html, svg, withTip } from "./dom.js";
import { formatBytes, formatCount, formatShare, nameOrUnnamed, shortName, typeTone } from "./format.js";
import { placeSpan, shortened } from "./lanes.js";
import { Plot } from "./zoom.js";

const FLAME_PITCH = 22;
const FLAME_ROWS = 12;

/**
 * @typedef {{name: string, bytes: number, callers: Map<string, FlameNode>}} FlameNode
 * @typedef {{name: string, bytes: number, start: number, row: number, tone: string}} Flame
 */

/**
 * @param {{type: string | null, stack?: import("./data.js").Stack, bytes: number}[]} sites
 * @returns {FlameNode}
 */
function flameTree(sites) {
  /** @type {FlameNode} */
  const root = { name: "", bytes: 0, callers: new Map() };
  for (const { type, stack, bytes } of sites) {
    let node = root;
    root.bytes += bytes;
    for (const name of [type, ...(stack ?? [])].slice(0, FLAME_ROWS).map(nameOrUnnamed)) {
      const next = node.callers.get(name) ?? { name, bytes: 0, callers: new Map() };
      node.callers.set(name, next);
      next.bytes += bytes;
      node = next;
    }
  }
  return root;
}

/**
 * @param {FlameNode} node
 * @param {{start: number, row: number, tone?: string}} place Of its first child.
 * @returns {Flame[]} All that lie below it, the widest on the left.
 */
function layFlames(node, { start, row, tone }) {
  return [...node.callers.values()]
    .sort((a, b) => b.bytes - a.bytes)
    .flatMap((child) => {
      const flame = { ...child, start, row, tone: tone ?? typeTone(summary.survivors, child.name) };
      start += child.bytes;
      return [flame, ...layFlames(child, { ...flame, row: row + 1 })];
    });
}

/**
 * @param {Plot} plot
 * @param {Flame} flame
 * @param {number} whole
 */
function drawFlame(plot, { name, bytes, start, row, tone }, whole) {
  const place = placeSpan(plot, start, bytes);
  if (!place || place.width < 1) return [];
  const y = row * FLAME_PITCH;
  const room = place.width - 10;
  const text = shortened(name, room) === name ? name : shortened(shortName(name, row ? 2 : 1), room);
  const group = svg(
    "g",
    { class: `span flame ${tone}${row ? " frame" : ""}` },
    svg("rect", { ...place, y, height: FLAME_PITCH }),
    text && svg("text", { x: place.x + 5, y: y + 15 }, text),
  );
  return [withTip(group, () => [name, `${formatBytes(bytes)} survived, ${formatShare(bytes, whole)}`])];
}

export function flameBlock() {
  const sites = (summary.sites ?? []).map((site) => ({ ...site, bytes: site.survived_bytes ?? 0 }));
  const types = (summary.survivors ?? []).map(({ type, bytes }) => ({
    type: type ?? "[other types]",
    bytes,
  }));
  const enough = (summary.survivor_samples ?? 0) >= report.min_samples;
  const root = flameTree(sites.length ? sites : enough ? types : []);
  if (!root.bytes) return null;

  const whole = Math.max(root.bytes, sites.length ? report.site_bytes : report.survivor_bytes);
  const flames = layFlames(root, { start: 0, row: 0 }).filter((flame) => flame.bytes > 0);
  /** @type {Plot} */
  const plot = new Plot({
    label: "Flame graph of the bytes that survived",
    extent: [0, whole],
    finest: Math.min(whole, 1024),
    margins: [0, 0],
    height: (Math.max(...flames.map((flame) => flame.row)) + 1) * FLAME_PITCH,
    draw: () => flames.flatMap((flame) => drawFlame(plot, flame, whole)),
    onClick: (event) => {
      const row = Math.floor((event.clientY - plot.element.getBoundingClientRect().top) / FLAME_PITCH);
      const at = plot.valueAt(event);
      const flame = flames.find(
        (each) => each.row === row && at >= each.start && at < each.start + each.bytes,
      );
      if (flame) plot.show(flame.start, flame.start + flame.bytes);
    },
  });
  const note = sites.length
    ? "The top row has the types. Below each are the methods that allocated it, and then their callers."
    : "Record with --allocations to see the methods that allocated each type.";
  const thinned =
    whole > root.bytes ? ` The gap is all but the ${formatCount(report.max_rows)} largest.` : "";
  return html(
    "div",
    { class: "stack", id: "flames" },
    html(
      "div",
      { class: "title-row" },
      html("span", { class: "note" }, note + thinned),
      plot.controls("Click or drag to zoom."),
    ),
    plot.element,
  );
}
