// The top of the page, what the pauses cost and why; and its foot, what was traced.
import { meaningOf, pauseCount, report, summary, words } from "./data.js";
import { assign, byId, card, fill, html, partLabel, partsBar, simpleTable } from "./dom.js";
import { formatCount, formatMoment, formatShare, formatTime, nameCulprit } from "./format.js";
import { insideCards, stallsCard } from "./inside.js";

const MAX_CULPRITS = 5;
const MAX_RANKED = 20;
const MAX_OPEN_INPUTS = 4;

/** @type {Record<string, string>} */
const CULPRIT_KINDS = {
  process: "another process",
  own: "own threads",
  gc: "GC threads",
  tracer: "the tracer",
};

/**
 * @param {import("./data.js").ByPart} parts
 * @param {import("./data.js").ByPart} [verdicts] How many pauses got each.
 */
export function partsTable(parts, verdicts) {
  const total = Object.values(parts).reduce((sum, ns) => sum + ns, 0);
  /** @type {[string, string?][]} */
  const heads = [["Part"], ["", "soft"], ["Time", "number"], ["Share", "number"], ["Verdicts", "number"]];
  const count = verdicts ? heads.length : heads.length - 1;
  const rows = words.parts
    .filter((part) => parts[part] > 0)
    .sort((a, b) => parts[b] - parts[a])
    .map((part) => [
      partLabel(part),
      meaningOf(part),
      formatTime(parts[part]),
      formatShare(parts[part], total),
      formatCount(verdicts?.[part] ?? null),
    ]);
  return simpleTable(
    heads.slice(0, count),
    rows.map((row) => row.slice(0, count)),
  );
}

/**
 * @param {import("./data.js").Culprit[]} culprits
 * @param {number} pausedNs Those that took a negligible share of this are left out.
 */
export function culpritsTable(culprits, pausedNs) {
  const rows = culprits
    .filter(({ ns }) => ns > pausedNs / 200)
    .slice(0, MAX_CULPRITS)
    .map((culprit) => [
      nameCulprit(culprit) + (culprit.host && summary.hosts.length > 1 ? ` on ${culprit.host}` : ""),
      CULPRIT_KINDS[culprit.kind],
      formatTime(culprit.ns),
    ]);
  return rows.length > 0 && simpleTable([["Culprit"], ["", "soft"], ["Kept it waiting", "number"]], rows);
}

/** @param {import("./data.js").Pause} pause */
export function verdictLines(pause) {
  return [
    html("p", { class: "explanation" }, pause.explanation),
    pause.advice && html("p", { class: `advice ${pause.verdict}` }, html("b", {}, "Next: "), pause.advice),
  ];
}

/** @param {number} index */
export function linkTo(index) {
  return `#pause-${index + 1}`;
}

function slowestCard() {
  const [slowest] = report.details;
  if (!slowest) return null;
  const link = html("a", { href: linkTo(slowest.index) }, `See ${slowest.title} →`);
  return card("The slowest pause", ...verdictLines(slowest.pause), html("p", {}, link));
}

/**
 * @param {string} noun
 * @param {(import("./data.js").Totals & {name: string})[]} groups The most paused first.
 */
function ranking(noun, groups) {
  if (groups.length < 2) return null;
  const rows = groups
    .slice(0, MAX_RANKED)
    .map((group) => [
      group.name,
      formatCount(group.pauses),
      ...[group.total_ns, group.p99_ns, group.max_ns].map(formatTime),
      partsBar(group.parts_ns, groups[0].total_ns),
    ]);
  /** @type {[string, string][]} */
  const figures = ["Pauses", "Paused", "p99", "Longest"].map((title) => [title, "number"]);
  return card(
    `${noun}, by time paused`,
    simpleTable([[""], ...figures, ["Parts", "wide"]], rows),
    groups.length > MAX_RANKED && html("p", { class: "note" }, `And ${groups.length - MAX_RANKED} more.`),
  );
}

function showBreakdown() {
  const hosts = summary.hosts.map((host) => ({
    ...host,
    name: `${host.host ?? "unnamed"}, boot ${host.boot_id?.slice(0, 8) ?? "unknown"}`,
  }));
  const processes = summary.processes.map((group) => ({
    ...group,
    name: words.processes[group.process].name,
  }));
  const parts = card(
    "Where the time went",
    partsTable(summary.parts_ns, summary.verdicts),
    culpritsTable(summary.culprit_groups, summary.total_ns),
  );
  fill(byId("breakdown"), [
    partsBar(summary.parts_ns),
    html("div", { class: "columns" }, parts, slowestCard()),
    insideCards(),
    ranking("Hosts", hosts),
    ranking("Processes", processes),
  ]);
}

function showSources() {
  const inputs = report.inputs.map((input) => [
    input.path,
    input.kind,
    ...[input.events, input.switches, input.lost].map(formatCount),
  ]);
  /** @type {[string, string][]} */
  const counts = ["Events", "Switches", "Lost"].map((title) => [title, "number"]);
  byId("sources").append(
    ...words.processes.map(({ name, setup }) => html("p", {}, html("b", {}, name), `: ${setup}`)),
    html("p", {}, html("b", {}, "Evidence"), `: ${words.evidence}.`),
    ...words.missing_ranges.map((sentence) => html("p", {}, html("b", {}, "Ranges"), `: ${sentence}`)),
    simpleTable([["Input", "wraps"], ["Kind"], ...counts], inputs),
  );
  assign(byId("sources"), { hidden: null, open: report.inputs.length <= MAX_OPEN_INPUTS ? "" : null });
}

export function showAnswer() {
  if (pauseCount) {
    const { name } = words.processes[summary.processes[0].process];
    const others = summary.processes.length > 1 ? ` and ${summary.processes.length - 1} more` : "";
    fill(byId("subject"), [`${name}${others} · ${formatMoment(0).replace(/\.\d+ UTC/, " UTC")}`]);
    showBreakdown();
  }
  byId("breakdown").append(stallsCard() ?? "");
  fill(
    byId("warnings"),
    report.warnings.map((warning) => html("li", {}, warning)),
  );
  showSources();
}
