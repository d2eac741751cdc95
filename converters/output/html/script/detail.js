// The chosen pause.
import { culpritsTable, linkTo, partsTable, verdictLines } from "./answer.js";
import { columns, details, pauseCount, partsOf, report, starts, verdictOf, words } from "./data.js";
import { button, byId, fill, html, partLabel, partsBar } from "./dom.js";
import { formatCount, formatMoment, formatTime, nameGc, nameKind } from "./format.js";
import { insideBlock } from "./inside.js";
import { lanesBlock } from "./lanes.js";
import { mapBlock } from "./map.js";
import { stackList } from "./types.js";

export function detailNotice() {
  return details.size < pauseCount
    ? `To stay small, this page has pictures and advice for the ${formatCount(details.size)} slowest of its ` +
        `${formatCount(pauseCount)} pauses.`
    : "";
}

/**
 * @param {number} index
 * @param {(step: number) => void} onStep
 */
function heading(index, onStep) {
  const title = details.get(index)?.title ?? nameGc(index) + (nameKind(index) && ` (${nameKind(index)})`);
  const where = ` · ${words.processes[columns.process[index]].name} · ${formatMoment(starts[index])}`;
  return html(
    "div",
    { class: "title-row" },
    html(
      "div",
      {},
      html("h2", { id: "detail-title" }, title),
      html("p", { class: "soft" }, partLabel(verdictOf(index)), where),
    ),
    html(
      "div",
      { class: "controls" },
      html("a", { class: "note", href: linkTo(index) }, "Link to this pause"),
      button("‹ Previous", { id: "previous", title: "The row above in the table (key: k)" }, () =>
        onStep(-1),
      ),
      button("Next ›", { id: "next", title: "The row below in the table (key: j)" }, () => onStep(1)),
    ),
  );
}

/** @param {import("./data.js").Detail} detail */
function inFull(detail) {
  const { pause, facts, maps } = detail;
  const factList = html("ul", { class: "facts" }, ...facts.map((fact) => html("li", {}, fact)));
  return [
    ...verdictLines(pause),
    partsBar(pause.parts_ns),
    html(
      "div",
      { class: "columns" },
      html(
        "div",
        { class: "stack" },
        partsTable(pause.parts_ns),
        culpritsTable(pause.culprits, pause.duration_ns),
      ),
      html(
        "div",
        { class: "stack" },
        factList,
        stackList("Where the last thread stopped", pause.last_to_stop?.stack),
      ),
    ),
    insideBlock(pause),
    lanesBlock(detail),
    ...maps.map((map, at) => mapBlock(map, pause.gcs[at])),
  ];
}

/** @param {number} index */
function inBrief(index) {
  const { pid, host_pid: hostPid } = report.processes[columns.process[index]];
  const filters = [
    (hostPid ?? pid) === null ? "" : ` --pid ${hostPid ?? pid}`,
    columns.gc[index] < 0 ? ` --top ${pauseCount}` : ` --gc ${columns.gc[index]}`,
  ];
  const command = `pausetrace report --format html${filters.join("")} CAPTURE`;
  return [
    html("p", { class: "explanation" }, formatTime(columns.duration_ns[index])),
    partsBar(partsOf(index)),
    partsTable(partsOf(index)),
    html("p", { class: "soft" }, `${detailNotice()} For this one, run `, html("code", {}, command)),
  ];
}

/**
 * @param {number} index
 * @param {(step: number) => void} onStep Chooses the pause that many rows on in the table.
 */
export function showDetail(index, onStep) {
  const detail = details.get(index);
  const section = byId("detail");
  const focused = section.contains(document.activeElement) ? document.activeElement?.id : undefined;

  fill(section, [heading(index, onStep), ...(detail ? inFull(detail) : inBrief(index))]);
  section.hidden = false;
  section.tabIndex = -1;
  if (focused !== undefined) byId(focused || "detail").focus({ preventScroll: true });
}
