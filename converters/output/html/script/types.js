// What survived and what was pinned, by type, and the stacks behind a pause.
import { report, summary } from "./data.js";
import { byId, fill, html, lengthBar, simpleTable } from "./dom.js";
import { flameBlock } from "./flame.js";
import { formatBytes, formatCount, formatShare, nameOrUnnamed, typeTone } from "./format.js";

// Past the first few, a type is listed only if it has more than a sliver of the bytes.
const MIN_TYPES = 2;
const MAX_TYPES = 8;
const MAX_FRAMES = 16;

/** @param {number | null} bytes */
function bytesOrDash(bytes) {
  return bytes === null ? "–" : formatBytes(bytes);
}

/**
 * @param {{survivors: import("./data.js").Survivor[] | null, survivor_samples: number | null}} owner
 * @param {string | null} samplesNote
 * @param {number} [wholeBytes] If the list is not whole.
 */
export function survivorsTable({ survivors, survivor_samples: samples }, samplesNote, wholeBytes) {
  if (!survivors?.length) return samples ? html("p", { class: "note" }, samplesNote) : null;
  const most = survivors.reduce((largest, { bytes }) => Math.max(largest, bytes), 1);
  const whole = wholeBytes ?? survivors.reduce((sum, { bytes }) => sum + bytes, 0);
  const shares = (samples ?? 0) >= report.min_samples;
  /** @type {[string, string?][]} */
  const heads = [
    ["Type", "wraps"],
    ["", "roomy"],
    ["Survived", "number"],
    ["Share", "number"],
  ];
  const count = shares ? heads.length : 1;
  const rows = survivors
    .filter(({ bytes }, place) => place < MIN_TYPES || !shares || bytes > whole / 200)
    .slice(0, MAX_TYPES)
    .map(({ type, bytes }) => [
      type ?? "[other types]",
      lengthBar(typeTone(survivors, type), bytes / most),
      formatBytes(bytes),
      formatShare(bytes, whole),
    ])
    .map((row) => row.slice(0, count));
  return html(
    "div",
    { class: "survivors" },
    simpleTable(heads.slice(0, count), rows),
    html("p", { class: "note" }, samplesNote),
  );
}

/**
 * @param {import("./data.js").Pinned[] | null} pinned
 * @param {string} title
 */
export function pinnedTable(pinned, title) {
  if (!pinned?.length) return null;
  return simpleTable(
    [
      [title, "wraps"],
      ["Objects", "number"],
      ["Size", "number"],
    ],
    pinned
      .slice(0, MAX_TYPES)
      .map(({ type, count, bytes }) => [nameOrUnnamed(type), formatCount(count), bytesOrDash(bytes)]),
  );
}

/**
 * @param {string} title
 * @param {import("./data.js").Stack | undefined} stack
 */
export function stackList(title, stack) {
  if (!stack?.length) return null;
  const frames = stack.slice(0, MAX_FRAMES).map((frame) => html("li", {}, nameOrUnnamed(frame)));
  const more = stack.length - frames.length;
  return html(
    "div",
    {},
    html("p", { class: "note" }, title),
    html("ol", { class: "frames" }, ...frames, more > 0 && html("li", {}, `and ${more} more`)),
  );
}

function sitesTable() {
  if (!report.site_groups.length) return null;
  const rows = report.site_groups.map((group) => [
    html("span", {}, nameOrUnnamed(group.frame), html("div", { class: "soft" }, nameOrUnnamed(group.type))),
    bytesOrDash(group.allocated_bytes),
    bytesOrDash(group.survived_bytes),
  ]);
  return html(
    "div",
    { id: "sites" },
    simpleTable(
      [
        ["Allocated in", "wraps"],
        ["Allocated", "number"],
        ["Survived", "number"],
      ],
      rows,
    ),
    html("p", { class: "note" }, "In the whole run. An object counts once for each GC that it survives."),
  );
}

export function showTypes() {
  const types = survivorsTable(summary, report.samples_note, report.survivor_bytes);
  const pinned = pinnedTable(summary.pinned, "Pinned, at most in one GC");
  const sites = sitesTable();
  const tables =
    sites && (types || pinned)
      ? [html("div", { class: "stack" }, types, pinned), sites]
      : [types, sites, pinned];
  if (!tables.some(Boolean)) return;
  fill(byId("types"), [
    html("h2", { id: "types-title" }, "What survived"),
    flameBlock(),
    html("div", { class: "columns" }, ...tables),
  ]).hidden = false;
}
