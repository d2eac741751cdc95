// Where a GC's ranges moved from and to: ribbons between the heap's addresses before and after.
import { button, fill, html, legend, svg, withTip } from "./dom.js";
import {
  formatAddress,
  formatBytes,
  formatCount,
  formatPlural,
  nameGeneration,
  TYPE_TONES,
  typeTone,
} from "./format.js";
import { placeSpan } from "./lanes.js";
import { pinnedTable, stackList, survivorsTable } from "./types.js";
import { Plot } from "./zoom.js";

const BEFORE_Y = 20;
const AFTER_Y = 140;
const STRIP_HEIGHT = 14;
const ADDRESS_WIDTH = 120;
const MIN_LABELLED = 40;

/**
 * A run of addresses that is drawn to scale, from `position` on the axis.
 * @typedef {{start: number, end: number, position: number}} Region
 * @typedef {{byType: boolean, survivors: import("./data.js").Survivor[] | null}} Colouring
 */

/**
 * Lays the addresses in use along one axis, with the wide gaps between them closed up.
 * @param {import("./data.js").Move[]} moves
 */
function findRegions(moves) {
  const used = moves
    .flatMap(([oldStart, oldLength, newStart, newLength]) => [
      { start: oldStart, end: oldStart + oldLength },
      { start: newStart, end: newStart + newLength },
    ])
    .sort((a, b) => a.start - b.start);
  const widestGap = used.reduce((sum, { start, end }) => sum + end - start, 0) / 20;
  /** @type {Region[]} */
  const regions = [];
  for (const { start, end } of used) {
    const last = regions.at(-1);
    if (last && start - last.end <= widestGap) last.end = Math.max(last.end, end);
    else regions.push({ start, end, position: 0 });
  }

  const inUse = regions.reduce((sum, { start, end }) => sum + end - start, 0);
  const gap = inUse / Math.max(60, 5 * regions.length);
  let length = -gap;
  for (const region of regions) {
    region.position = length + gap;
    length = region.position + region.end - region.start;
  }
  return { regions, length: Math.max(length, 1) };
}

/**
 * @param {Region[]} regions
 * @param {number} address
 */
function positionOf(regions, address) {
  const region = regions.find(({ end }) => address <= end) ?? regions[0];
  return region.position + address - region.start;
}

/**
 * @param {Plot} plot
 * @param {Region[]} regions
 */
function drawRegions(plot, regions) {
  const marks = [];
  let labelledTo = -Infinity;
  for (const { start, end, position } of regions) {
    const place = placeSpan(plot, position, end - start);
    if (!place) continue;
    for (const y of [BEFORE_Y, AFTER_Y])
      marks.push(svg("rect", { class: "track", ...place, y, height: STRIP_HEIGHT }));
    if (place.width < MIN_LABELLED || place.x < labelledTo || place.x + ADDRESS_WIDTH > plot.right + 20)
      continue;
    labelledTo = place.x + ADDRESS_WIDTH;
    const address = formatAddress(start + Math.max(plot.from - position, 0));
    marks.push(
      svg("line", { class: "percentile", x1: place.x, x2: place.x, y1: 4, y2: BEFORE_Y }),
      svg("text", { x: place.x + 4, y: 13 }, address),
    );
  }
  return marks;
}

/**
 * @param {Plot} plot
 * @param {{move: import("./data.js").Move, before: number, after: number}} ribbon
 * @param {Colouring} colouring
 */
function drawRibbon(plot, { move, before, after }, { byType, survivors }) {
  const [oldStart, oldLength, newStart, newLength, bytes, ranges, from, to, type] = move;
  const toneOf = (/** @type {number} */ generation) =>
    byType ? typeTone(survivors, type) : `generation-${generation}`;
  const [a, b, c, d] = [before, before + oldLength, after + newLength, after].map((at) => plot.clampedX(at));
  const source = placeSpan(plot, before, oldLength);
  const target = placeSpan(plot, after, newLength);
  if (!source && !target) return [];

  const top = BEFORE_Y + STRIP_HEIGHT;
  const middle = (top + AFTER_Y) / 2;
  const outline =
    `M${a} ${top}H${b}C${b} ${middle} ${c} ${middle} ${c} ${AFTER_Y}` +
    `H${d}C${d} ${middle} ${a} ${middle} ${a} ${top}`;
  const ribbon = svg(
    "g",
    { class: `move ${toneOf(from)}${oldStart === newStart && oldLength === newLength ? " stayed" : ""}` },
    svg("path", { d: outline }),
    source && svg("rect", { ...source, y: BEFORE_Y, height: STRIP_HEIGHT }),
    target && svg("rect", { ...target, class: toneOf(to), y: AFTER_Y, height: STRIP_HEIGHT }),
  );
  const describe = () => [
    `${formatBytes(bytes)} in ${formatPlural(ranges, "range")}`,
    `from ${formatAddress(oldStart)}, ${nameGeneration(from)}`,
    `to ${formatAddress(newStart)}, ${nameGeneration(to)}`,
    ...(type ? [`most of its samples are of ${type}`] : []),
  ];
  return [withTip(ribbon, describe)];
}

/**
 * @param {import("./data.js").Move[]} moves
 * @param {Colouring} colouring
 */
function mapPlot(moves, colouring) {
  const { regions, length } = findRegions(moves);
  const ribbons = moves.map((move) => {
    return { move, before: positionOf(regions, move[0]), after: positionOf(regions, move[2]) };
  });
  /** @type {Plot} */
  const plot = new Plot({
    label: "Map of the addresses that ranges moved from and to",
    extent: [0, length],
    finest: 256,
    margins: [56, 24],
    height: AFTER_Y + STRIP_HEIGHT + 4,
    draw: () => [
      svg("text", { class: "name", x: 0, y: BEFORE_Y + 11 }, "Before"),
      svg("text", { class: "name", x: 0, y: AFTER_Y + 11 }, "After"),
      ...drawRegions(plot, regions),
      ...ribbons.flatMap((ribbon) => drawRibbon(plot, ribbon, colouring)),
    ],
  });
  return plot;
}

/**
 * @param {import("./data.js").Move[]} moves
 * @param {Colouring} colouring
 */
function mapLegend(moves, { byType, survivors }) {
  if (!byType) {
    const generations = [...new Set(moves.flatMap((move) => [move[6], move[7]]))].sort();
    return legend(generations.map((generation) => [`generation-${generation}`, nameGeneration(generation)]));
  }
  const types = new Set(moves.map((move) => move[8]));
  /** @type {[string, string][]} */
  const named = (survivors ?? [])
    .slice(0, TYPE_TONES)
    .flatMap(({ type }) => (type && types.has(type) ? [[typeTone(survivors, type), type]] : []));
  return legend(named.length < types.size ? [...named, ["unknown", "other, or not sampled"]] : named);
}

/**
 * @param {import("./data.js").MoveMap} map
 * @param {import("./data.js").Gc} gc
 * @returns {{controls: HTMLElement, picture: HTMLElement[]}}
 */
function mapPicture({ moves, left_out: leftOut }, { survivors }) {
  const colouring = { byType: moves.some((move) => move[8]), survivors };
  const plot = mapPlot(moves, colouring);
  const key = html("div", {}, mapLegend(moves, colouring));
  const controls = plot.controls();
  if (colouring.byType) {
    const toggle = button("Colour by generation", {}, () => {
      colouring.byType = !colouring.byType;
      fill(toggle, [colouring.byType ? "Colour by generation" : "Colour by type"]);
      fill(key, [mapLegend(moves, colouring)]);
      plot.redraw();
    });
    controls.append(toggle);
  }
  const note =
    "Neighbouring ranges that went the same way are one ribbon, and wide gaps between addresses are closed up." +
    (colouring.byType ? " A ribbon's type is the one that most of its samples had." : "") +
    (leftOut ? ` The ${formatCount(leftOut)} smallest ribbons are left out.` : "");
  return { controls, picture: [plot.element, key, html("p", { class: "note" }, note)] };
}

/**
 * @param {import("./data.js").MoveMap} map
 * @param {import("./data.js").Gc} gc
 */
export function mapBlock(map, gc) {
  const { controls, picture } = map.moves.length ? mapPicture(map, gc) : { controls: null, picture: [] };
  const flows = gc.flows.map(({ from, to, bytes }) => {
    return `${formatBytes(bytes)} from ${nameGeneration(from)} to ${nameGeneration(to)}`;
  });
  const sentences = [map.why, map.ranges ?? "The trace has none of its ranges.", map.work];
  const counts = [flows.length > 0 && `Survivors: ${flows.join("; ")}.`, map.heap].filter(Boolean);
  const extras = [stackList("What set it off", gc.stack), pinnedTable(gc.pinned, "Pinned")];
  const lists = [
    survivorsTable(gc, map.samples_note),
    extras.some(Boolean) && html("div", { class: "stack" }, ...extras),
  ];
  return html(
    "div",
    { class: "block stack map" },
    html("div", { class: "title-row" }, html("h3", {}, `What GC ${map.number} did`), controls),
    html("p", {}, sentences.filter(Boolean).join(" ")),
    ...picture,
    lists.some(Boolean) && html("div", { class: "columns" }, ...lists),
    counts.length > 0 && html("p", { class: "soft" }, counts.join(" ")),
  );
}
