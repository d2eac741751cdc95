// The report, as data.c and detail.c write it into the page. In columns and spans, -1 stands for unknown.
// In a ThreadSpan, each thread whose id is unknown has a number of its own below that.

/**
 * @typedef {Record<string, number>} ByPart
 * @typedef {{pauses: number, total_ns: number, p50_ns: number, p90_ns: number, p99_ns: number,
 *   max_ns: number, parts_ns: ByPart, verdicts: ByPart}} Totals
 * @typedef {{comm: string | null, pid: number | null, tid: number | null, kind: string, ns: number,
 *   pauses?: number, host?: string | null, container?: string | null, name?: string}} Culprit
 * @typedef {Record<string, number>} ByName
 * @typedef {(string | null)[] | null} Stack
 * @typedef {{type: string | null, bytes: number}} Survivor
 * @typedef {{type: string | null, count: number | null, bytes: number | null}} Pinned
 * @typedef {{survivors: Survivor[] | null, survivor_samples: number | null, pinned: Pinned[] | null}} Types
 * @typedef {{type: string | null, allocated_bytes: number | null, survived_bytes: number | null}} Allocation
 * @typedef {Record<"phases_ns" | "wall_phases_ns" | "causes_ns", ByName | null>} Inside
 * @typedef {Totals & Types & Inside & Record<"causes" | "whys" | "whys_ns", ByName | null> & {
 *   stalls: number | null, sites: (Allocation & {stack: Stack})[] | null,
 *   culprit_groups: Culprit[], processes: (Totals & {process: number})[],
 *   hosts: (Totals & {host: string | null, boot_id: string | null})[]}} Summary
 * @typedef {{path: string | null, kind: string | null, events: number | null, switches: number | null,
 *   lost: number | null}} Input
 */

/**
 * @typedef {[start: number, length: number, tid: number, cpu: number, part: string]} PathSpan
 * @typedef {[start: number, length: number, phase: string]} PhaseSpan
 * @typedef {[start: number, length: number, tid: number, name: string, heap: number, state: string,
 *   joining: boolean]} ThreadSpan
 * @typedef {[start: number, length: number, cpu: number, name: string, kind: string,
 *   culprit: boolean]} CpuSpan
 * @typedef {[oldStart: number, oldLength: number, newStart: number, newLength: number, bytes: number,
 *   ranges: number, from: number, to: number, type: string | null]} Move
 * @typedef {Record<"ranges" | "work" | "why" | "heap" | "samples_note", string | null> & {number: number,
 *   moves: Move[], left_out: number}} MoveMap
 * @typedef {Types & {stack: Stack, flows: {from: number | null, to: number | null, bytes: number}[]}} Gc
 * @typedef {Inside & {duration_ns: number, evidence: string, verdict: string, explanation: string,
 *   advice: string | null, parts_ns: ByPart, culprits: Culprit[], gcs: Gc[],
 *   last_to_stop: {tid: number, ns: number | null, stack: Stack} | null}} Pause
 */

/**
 * What the page holds of one of the slowest pauses. Its spans start from the start of the pause.
 * @typedef {{index: number, title: string, pause: Pause, facts: string[], path: PathSpan[],
 *   threads: ThreadSpan[], cpus: CpuSpan[], phases: PhaseSpan[], left_out: number, maps: MoveMap[]}} Detail
 */

/**
 * What it holds of every pause, in time order: a pause is an index into these. `gap_us` is the time since
 * the start of the one before, and `shares` has a column for each part, in ten-thousandths.
 * @typedef {Record<"process" | "gap_us" | "duration_ns" | "verdict" | "unfinished" | "gc" | "generation" |
 *   "kind" | "moved_bytes" | "cause" | "culprit", number[]> & {shares: number[][],
 *   culprit_names: string[]}} Columns
 */

/**
 * @type {{inputs: Input[], warnings: string[], summary: Summary, columns: Columns, details: Detail[],
 *   processes: {pid: number | null, host_pid: number | null, epoch_offset_ns: number | null}[],
 *   longest_stalls: {process: number, duration_ns: number, moment: string, explanation: string}[],
 *   max_rows: number, min_samples: number, samples_note: string | null, survivor_bytes: number,
 *   site_bytes: number, site_groups: (Allocation & {frame: string | null})[],
 *   words: Record<"phases" | "causes" | "whys", Record<string, string>> & {parts: string[],
 *   part_meanings: string[], gc_kinds: string[], cause_names: string[], missing_ranges: string[],
 *   evidence: string, processes: {name: string, setup: string}[]}}}
 */
export const report = JSON.parse(document.getElementById("data")?.textContent ?? "");

export const { columns, summary, words } = report;
export const pauseCount = columns.duration_ns.length;
export const details = new Map(report.details.map((detail) => [detail.index, detail]));

/** When the first pause began, in microseconds since 1970, or since boot if the trace has no date. */
export const originUs = columns.gap_us[0] ?? 0;
export const dated = report.processes.every((process) => process.epoch_offset_ns !== null);

/** Nanoseconds from then to the start of each pause. */
export const starts = new Float64Array(pauseCount);
for (let index = 1; index < pauseCount; index++) {
  starts[index] = starts[index - 1] + columns.gap_us[index] * 1000;
}

/** @param {number} index */
export function verdictOf(index) {
  return words.parts[columns.verdict[index]];
}

/**
 * @param {number} index
 * @returns {ByPart} Nanoseconds: exact for a pause with detail, else to a ten-thousandth of its length.
 */
export function partsOf(index) {
  const ns = (/** @type {number} */ part) => (columns.shares[part][index] * columns.duration_ns[index]) / 1e4;
  return (
    details.get(index)?.pause.parts_ns ??
    Object.fromEntries(words.parts.map((name, part) => [name, ns(part)]))
  );
}

/** @param {string} part */
export function meaningOf(part) {
  return words.part_meanings[words.parts.indexOf(part)];
}

/**
 * By nearest rank, as in the other formats.
 * @param {number[]} indexes
 * @returns {[name: string, ns: number][]}
 */
export function percentilesOf(indexes) {
  const sorted = Float64Array.from(indexes, (index) => columns.duration_ns[index]).sort();
  const ranks = Object.entries({ median: 50, p90: 90, p99: 99, longest: 100 });
  return sorted.length
    ? ranks.map(([name, percent]) => [name, sorted[Math.ceil((sorted.length * percent) / 100) - 1]])
    : [];
}
