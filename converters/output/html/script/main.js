// Ties the parts of the page together: which pauses are in view, and which one is chosen.
import { linkTo, showAnswer } from "./answer.js";
import { Chart } from "./chart.js";
import { columns, pauseCount, report, starts, summary, words } from "./data.js";
import { detailNotice, showDetail } from "./detail.js";
import { assign, button, byId, fill, html, partLabel } from "./dom.js";
import { formatCount, formatTime } from "./format.js";
import { Table } from "./table.js";
import { showTypes } from "./types.js";

/** @returns {number} The pause that the address names, or -1. */
function linkedPause() {
  const index = Number(/^#pause-(\d+)$/.exec(location.hash)?.[1] ?? 0) - 1;
  return index < pauseCount ? index : -1;
}

class Explorer {
  constructor() {
    this.hiddenVerdicts = words.parts.map(() => false);
    this.process = -1;
    this.chosen = -1;
    byId("pauses").hidden = false;
    this.chart = new Chart(byId("chart"), {
      onZoom: () => this.narrow(),
      onChoose: (index) => this.open(index),
    });
    this.table = new Table(byId("table"), (index) => this.open(index));
    fill(byId("filters"), [
      this.processFilter(),
      ...words.parts.map((_, verdict) => this.verdictFilter(verdict)),
    ]);
    if (detailNotice()) byId("pauses").append(html("p", { class: "note", id: "notice" }, detailNotice()));
    this.narrow();

    addEventListener("hashchange", () => linkedPause() >= 0 && this.open(linkedPause()));
    // A link to the pause that the address names already changes nothing, and so has no event of its own.
    addEventListener("click", ({ target }) => {
      if (target instanceof HTMLAnchorElement && target.hash === location.hash) this.open(linkedPause());
    });
    addEventListener("keydown", (event) => this.onKey(event));
    if (linkedPause() >= 0) this.open(linkedPause());
    else this.choose(report.details[0]?.index ?? this.table.indexes[0]);
  }

  /** @param {number} verdict */
  verdictFilter(verdict) {
    const part = words.parts[verdict];
    if (!summary.verdicts[part]) return null;
    const label = html(
      "span",
      {},
      partLabel(part),
      html("span", { class: "soft" }, ` ${formatCount(summary.verdicts[part])}`),
    );
    const toggle = button(label, { "aria-pressed": "true", title: "Show or hide this verdict" }, () => {
      this.hiddenVerdicts[verdict] = !this.hiddenVerdicts[verdict];
      assign(toggle, { "aria-pressed": String(!this.hiddenVerdicts[verdict]) });
      this.chart.plot.pan(0);
    });
    return toggle;
  }

  processFilter() {
    if (summary.processes.length < 2) return null;
    const options = summary.processes.map(({ process }) => {
      return html("option", { value: process }, words.processes[process].name);
    });
    const all = html("option", { value: -1 }, "All processes");
    const select = html("select", { "aria-label": "Process" }, all, ...options);
    select.addEventListener("change", () => {
      this.process = Number(select.value);
      this.chart.plot.pan(0);
    });
    return select;
  }

  /** Gives the chart, the percentiles and the table the pauses that pass the zoom and the filters. */
  narrow() {
    const { from, to } = this.chart.plot;
    const indexes = [];
    for (let index = 0; index < pauseCount; index++) {
      const wanted = this.process < 0 || columns.process[index] === this.process;
      const inView = starts[index] >= from && starts[index] <= to;
      if (wanted && inView && !this.hiddenVerdicts[columns.verdict[index]]) indexes.push(index);
    }
    this.chart.setPauses(indexes);
    this.table.setPauses(indexes);

    const figures = [
      [indexes.length < pauseCount ? "pauses in view" : "pauses", formatCount(indexes.length)],
      ...this.chart.percentiles.map(([name, ns]) => [name, formatTime(ns)]),
    ];
    fill(
      byId("percentiles"),
      figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))),
    );
  }

  /** @param {number} index */
  choose(index) {
    this.chosen = index;
    this.chart.chosen = index;
    this.chart.plot.redraw();
    this.table.reveal(index);
    showDetail(index, (step) => this.step(step));
  }

  /**
   * Chooses a pause and takes the reader to it.
   * @param {number} index
   */
  open(index) {
    if (linkedPause() !== index) {
      location.hash = linkTo(index);
      return;
    }
    if (index !== this.chosen) this.choose(index);
    byId("detail").scrollIntoView();
    if (!byId("detail").contains(document.activeElement)) byId("detail").focus({ preventScroll: true });
  }

  /** @param {number} rows */
  step(rows) {
    const { indexes } = this.table;
    const index = indexes[Math.max(indexes.indexOf(this.chosen) + rows, 0)];
    if (index === undefined) return;
    this.choose(index);
    this.open(index);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return;
    if (event.key === "j") this.step(1);
    if (event.key === "k") this.step(-1);
  }
}

showAnswer();
showTypes();
if (pauseCount) new Explorer();
