// Numbers and names as people read them, in the manner of words/units.c.
import { columns, dated, originUs, words } from "./data.js";

/**
 * Three digits and a unit.
 * @param {number} value
 * @param {number} step
 * @param {string[]} units
 */
function scaled(value, step, units) {
  let unit = 0;
  for (; unit < units.length - 1 && value >= 999.5; unit++) value /= step;
  const decimals = unit === 0 || value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2;
  return `${value.toFixed(decimals)} ${units[unit]}`;
}

/** @param {number} ns */
export function formatTime(ns) {
  return ns ? scaled(ns, 1000, ["ns", "us", "ms", "s"]) : "0";
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  return scaled(bytes, 1024, ["B", "KiB", "MiB", "GiB", "TiB"]);
}

/** @param {number | null} count */
export function formatCount(count) {
  return count === null ? "unknown" : count.toLocaleString("en-US");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function formatPlural(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {number} part
 * @param {number} whole
 */
export function formatShare(part, whole) {
  const percent = whole ? (100 * part) / whole : 0;
  if (part > 0 && percent < 1) return "<1%";
  return part < whole && percent > 99 ? ">99%" : `${percent.toFixed(0)}%`;
}

/** @param {number} ns Since the first pause began. */
function timestamp(ns) {
  return new Date(Math.floor((originUs + ns / 1000) / 1000)).toISOString();
}

/** @param {number} ns Since the first pause began. */
export function formatClock(ns) {
  return dated ? timestamp(ns).slice(11, 23) : `${(originUs / 1e6 + ns / 1e9).toFixed(3)} s`;
}

/** @param {number} ns Since the first pause began. */
export function formatMoment(ns) {
  return dated ? `${timestamp(ns).slice(0, 10)} ${formatClock(ns)} UTC` : `${formatClock(ns)} after boot`;
}

/** @param {number} address */
export function formatAddress(address) {
  return `0x${Math.round(address).toString(16)}`;
}

/** @param {number | null} generation */
export function nameGeneration(generation) {
  return ["gen 0", "gen 1", "gen 2", "LOH", "POH"][generation ?? -1] ?? "gen ?";
}

/** @param {import("./data.js").Culprit} culprit */
export function nameCulprit({ name, comm, pid, tid, kind, container }) {
  const place = container && kind === "process" ? ` in ${container}` : "";
  return name ?? `${comm || "unnamed"} (${(kind === "process" ? pid : null) ?? tid ?? "?"})${place}`;
}

/** @param {string | null} name Of a type or a frame. */
export function nameOrUnnamed(name) {
  return name || "[unnamed]";
}

/**
 * Without its namespaces: "List<Order>", "OrderCache.Add".
 * @param {string} name
 * @param {number} kept How many dotted words to keep of each name in it.
 */
export function shortName(name, kept) {
  const shorten = (/** @type {string} */ dotted) =>
    dotted
      .split(/(?<!\.)\./)
      .slice(-kept)
      .join(".");
  return name.replace(/(?<![^<, ])[^<>, ]+/g, shorten);
}

/** How many types have a colour of their own. */
export const TYPE_TONES = 6;

/**
 * @param {import("./data.js").Survivor[] | null} survivors The largest first.
 * @param {string | null} type
 */
export function typeTone(survivors, type) {
  const rank = type ? (survivors ?? []).slice(0, TYPE_TONES).findIndex((each) => each.type === type) : -1;
  return rank < 0 ? "unknown" : `type-${rank}`;
}

/** @param {number} index */
export function nameGc(index) {
  return columns.gc[index] < 0 ? "No GC" : `GC ${columns.gc[index]}`;
}

/** @param {number} index */
export function nameKind(index) {
  const kind = words.gc_kinds[columns.kind[index]];
  return kind ? `${nameGeneration(columns.generation[index])}, ${kind}` : "";
}
