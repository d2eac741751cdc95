// A pause from the inside: its critical path, and a lane for each of its threads and each CPU.
import { timeAxis } from "./axis.js";
import { meaningOf, words } from "./data.js";
import { html, legend, svg, withTip } from "./dom.js";
import { formatCount, formatTime } from "./format.js";
import { Plot } from "./zoom.js";

const LANE_PITCH = 32;
const LANE_HEIGHT = 20;
const LETTER_WIDTH = 6.4;

/**
 * @typedef {{start: number, length: number, style: string, label: string, meaning: string}} Stretch
 * @typedef {{name: string, stretches: Stretch[], critical: import("./data.js").PathSpan[]}} Lane
 */

/** @type {Record<string, string>} */
const STATE_PARTS = { running: "gc", runnable: "runqueue", throttled: "throttled", blocked: "blocked" };

/**
 * @param {import("./data.js").ThreadSpan} span
 * @param {import("./data.js").Pause} pause
 * @returns {Stretch}
 */
function threadStretch([start, length, tid, , , state, joining], { last_to_stop: last }) {
  if (joining) {
    const label = state === "running" ? "spinning in a join" : "waiting in a join";
    return { start, length, style: "spinning", label, meaning: "waiting for other GC threads" };
  }
  if (tid === last?.tid && start >= (last.ns ?? Infinity)) {
    return { start, length, style: "bystander", label: "stopped", meaning: "no part in the pause" };
  }
  const part = tid === last?.tid && state === "running" ? "straggler" : (STATE_PARTS[state] ?? "unknown");
  return { start, length, style: part, label: state, meaning: meaningOf(part) };
}

/**
 * @param {import("./data.js").CpuSpan} span
 * @returns {Stretch}
 */
function cpuStretch([start, length, , name, kind, culprit]) {
  if (culprit) {
    const meaning = "▲ a culprit, on the CPU that the pause waited for";
    return { start, length, style: "runqueue culprit", label: `▲ ${name}`, meaning };
  }
  return kind === "gc"
    ? { start, length, style: "gc", label: name, meaning: meaningOf("gc") }
    : { start, length, style: "bystander", label: name, meaning: "no part in the pause" };
}

/**
 * Cuts a culprit's span, so that it is one only while the pause was waiting for its CPU.
 * @param {import("./data.js").CpuSpan} span
 * @param {import("./data.js").PathSpan[]} waits For that CPU, in time order.
 * @returns {import("./data.js").CpuSpan[]}
 */
function cutAtWaits(span, waits) {
  const [start, length, cpu, name, kind, culprit] = span;
  if (!culprit) return [span];
  const clamp = (/** @type {number} */ ns) => Math.min(Math.max(ns, start), start + length);
  const edges = [start, ...waits.flatMap(([from, ns]) => [clamp(from), clamp(from + ns)]), start + length];
  /** @type {import("./data.js").CpuSpan[]} */
  const pieces = edges.slice(1).map((end, at) => [edges[at], end - edges[at], cpu, name, kind, at % 2 === 1]);
  return pieces.filter((piece) => piece[1] > 0);
}

/**
 * @param {import("./data.js").CpuSpan[]} spans
 * @returns {[name: string, ns: number]} The culprit that ran longest in them.
 */
function mainCulprit(spans) {
  const times = new Map([["", 0]]);
  for (const [, length, , name, , culprit] of spans) {
    if (culprit) times.set(name, (times.get(name) ?? 0) + length);
  }
  return [...times].sort((a, b) => b[1] - a[1])[0];
}

/**
 * Spans by their thread or CPU, in the order of those.
 * @template {import("./data.js").ThreadSpan | import("./data.js").CpuSpan} Span
 * @param {Span[]} spans
 */
function byOwner(spans) {
  /** @type {Map<number, Span[]>} */
  const groups = new Map(spans.map((span) => [span[2], []]));
  for (const span of spans) groups.get(span[2])?.push(span);
  return [...groups].sort(([a], [b]) => a - b);
}

/**
 * @param {import("./data.js").Detail} detail
 * @returns {Lane[]}
 */
function arrangeLanes({ path, phases, threads, cpus, pause }) {
  const pathStretches = path.map(([start, length, , , part]) => {
    return { start, length, style: part, label: part, meaning: meaningOf(part) };
  });
  const threadLanes = byOwner(threads).map(([tid, spans]) => {
    const [, , , name, heap] = spans[0];
    return {
      name: heap < 0 ? name : `Heap ${heap}: ${name}`,
      stretches: spans.map((span) => threadStretch(span, pause)),
      critical: path.filter((span) => span[2] === tid),
    };
  });
  const cpuLanes = byOwner(cpus).map(([cpu, whole]) => {
    const critical = path.filter((span) => span[3] === cpu);
    const waits = critical.filter((span) => span[4] === "runqueue").sort((a, b) => a[0] - b[0]);
    const spans = whole.flatMap((span) => cutAtWaits(span, waits));
    const [culprit, ns] = mainCulprit(spans);
    return {
      name: ns > pause.duration_ns / 10 ? `CPU ${cpu}: ▲ ${culprit}` : `CPU ${cpu}`,
      stretches: spans.map(cpuStretch),
      critical,
    };
  });
  const phaseStretches = phases.map(([start, length, phase]) => {
    return { start, length, style: "phase", label: phase, meaning: words.phases[phase] };
  });
  return [
    ...(phases.length ? [{ name: "GC phases", stretches: phaseStretches, critical: [] }] : []),
    { name: "Critical path", stretches: pathStretches, critical: [] },
    ...threadLanes,
    ...cpuLanes,
  ];
}

/**
 * @param {string} text
 * @param {number} pixels
 */
export function shortened(text, pixels) {
  const letters = [...text];
  const room = Math.floor(pixels / LETTER_WIDTH);
  if (letters.length <= room) return text;
  return room < 5 ? "" : `${letters.slice(0, room - 1).join("")}…`;
}

/**
 * @param {Plot} plot
 * @param {number} start
 * @param {number} length
 * @returns {{x: number, width: number} | null} Null if it is out of view.
 */
export function placeSpan(plot, start, length) {
  if (start + length <= plot.from || start >= plot.to) return null;
  const x = plot.clampedX(start);
  return { x, width: Math.max(plot.clampedX(start + length) - x, 0.6) };
}

/**
 * @param {Plot} plot
 * @param {Lane} lane
 * @param {number} y
 */
function drawLane(plot, lane, y) {
  const group = svg(
    "g",
    { class: "lane" },
    svg("text", { class: "name", x: 0, y: y + 14 }, shortened(lane.name, plot.left - 16)),
    svg("rect", { class: "track", x: plot.left, y, width: plot.right - plot.left, height: LANE_HEIGHT }),
  );
  for (const { start, length, style, label, meaning } of lane.stretches) {
    const place = placeSpan(plot, start, length);
    if (!place) continue;
    const text = shortened(label, place.width - 8) || (place.width > 16 && label.startsWith("▲") && "▲");
    const span = svg(
      "g",
      { class: `span ${style}` },
      svg("rect", { ...place, y, height: LANE_HEIGHT }),
      text && svg("text", { x: place.x + 4, y: y + 14 }, text),
    );
    const when = `${formatTime(length)}, from ${formatTime(Math.max(start, 0))}`;
    group.append(withTip(span, () => [`${lane.name}: ${label}`, meaning, when]));
  }
  for (const [start, length] of lane.critical) {
    const place = placeSpan(plot, start, length);
    if (place) group.append(svg("rect", { class: "critical", ...place, y: y + LANE_HEIGHT + 1, height: 3 }));
  }
  return group;
}

/** @param {import("./data.js").Detail} detail */
export function lanesBlock(detail) {
  const title = html("h3", {}, "Threads and CPUs");
  if (!detail.path.length || !(detail.threads.length || detail.cpus.length)) {
    const why = ["none", "counters"].includes(detail.pause.evidence)
      ? "Lanes need a scheduler trace, and none covers this pause."
      : "The lanes of this pause were not kept: choose it with --gc to see them.";
    return html("div", { class: "block stack" }, title, html("p", { class: "soft" }, why));
  }

  const lanes = arrangeLanes(detail);
  const bottom = lanes.length * LANE_PITCH;
  const longestName = Math.max(...lanes.map((lane) => lane.name.length));
  /** @type {Plot} */
  const plot = new Plot({
    label: "Lanes of the critical path, threads and CPUs",
    extent: [0, Math.max(detail.pause.duration_ns, 1)],
    finest: 1000,
    margins: [Math.min(longestName, 36) * LETTER_WIDTH + 24, 24],
    height: bottom + 22,
    draw: () => [
      ...timeAxis(plot, 0, bottom),
      ...lanes.map((lane, at) => drawLane(plot, lane, at * LANE_PITCH + 2)),
    ],
  });
  const meanings = new Map(
    lanes.flatMap((lane) => lane.stretches.map(({ style, meaning }) => [style, meaning])),
  );
  meanings.delete("phase");
  const thinned = `The ${formatCount(detail.left_out)} shortest stretches are left out; --format perfetto has all.`;
  return html(
    "div",
    { class: "block stack", id: "lanes" },
    html("div", { class: "title-row" }, title, plot.controls()),
    plot.element,
    legend([["critical", "on the critical path"], ...meanings]),
    detail.left_out > 0 && html("p", { class: "note" }, thinned),
  );
}
