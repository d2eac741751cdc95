// The sortable table of the pauses in view, a page at a time.
import { linkTo } from "./answer.js";
import { columns, dated, partsOf, starts, summary, verdictOf, words } from "./data.js";
import { assign, button, fill, html, partLabel, partsBar } from "./dom.js";
import { formatBytes, formatClock, formatCount, formatTime, nameGc, nameKind } from "./format.js";

const PAGE_ROWS = 8;

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {string} [style]
 * @property {(index: number) => number | string} key What it sorts by.
 * @property {(index: number) => import("./dom.js").Child} cell
 * @property {boolean} [largestFirst]
 */

const culpritOf = (/** @type {number} */ index) => columns.culprit_names[columns.culprit[index]];
const causeOf = (/** @type {number} */ index) => words.cause_names[columns.cause[index]];
const processOf = (/** @type {number} */ index) => words.processes[columns.process[index]].name;

/** @type {Column} */
const LENGTH_COLUMN = {
  title: "Length",
  style: "number",
  largestFirst: true,
  key: (index) => columns.duration_ns[index],
  cell: (index) =>
    (columns.unfinished[index] ? "unfinished after " : "") + formatTime(columns.duration_ns[index]),
};

/** @type {Column[]} */
const TABLE_COLUMNS = [
  {
    title: "Pause",
    key: (index) => columns.gc[index],
    cell: (index) => html("a", { href: linkTo(index) }, nameGc(index)),
  },
  ...(summary.processes.length > 1 ? [{ title: "Process", key: processOf, cell: processOf }] : []),
  {
    title: dated ? "Start (UTC)" : "Start",
    key: (index) => index,
    cell: (index) => formatClock(starts[index]),
  },
  { title: "Kind", key: (index) => columns.generation[index] * 4 + columns.kind[index], cell: nameKind },
  {
    title: "Moved",
    style: "number",
    largestFirst: true,
    key: (index) => columns.moved_bytes[index],
    cell: (index) => (columns.moved_bytes[index] < 0 ? "–" : formatBytes(columns.moved_bytes[index])),
  },
  LENGTH_COLUMN,
  {
    title: "Parts",
    style: "wide",
    largestFirst: true,
    key: (index) => columns.duration_ns[index] * (1e4 - columns.shares[0][index]),
    cell: (index) => partsBar(partsOf(index), summary.max_ns),
  },
  { title: "Verdict", key: verdictOf, cell: (index) => partLabel(verdictOf(index)) },
  ...(summary.causes ? [{ title: "Cause", key: causeOf, cell: causeOf }] : []),
  { title: "Culprit", largestFirst: true, key: culpritOf, cell: culpritOf },
];

export class Table {
  /**
   * @param {HTMLElement} parent
   * @param {(index: number) => void} onChoose
   */
  constructor(parent, onChoose) {
    /** @type {number[]} In the order shown. */
    this.indexes = [];
    this.column = LENGTH_COLUMN;
    this.descending = true;
    this.page = 0;
    this.chosen = -1;
    this.onChoose = onChoose;

    this.heads = TABLE_COLUMNS.map((column) => {
      const sorter = button(column.title, {}, () => this.sortBy(column));
      return html("th", { scope: "col", class: column.style ?? null }, sorter);
    });
    this.body = html("tbody");
    this.range = html("span", { class: "note", role: "status" });
    this.back = button("‹", { "aria-label": "Previous page" }, () => this.turnTo(this.page - 1));
    this.forward = button("›", { "aria-label": "Next page" }, () => this.turnTo(this.page + 1));
    const table = html("table", {}, html("thead", {}, html("tr", {}, ...this.heads)), this.body);
    fill(parent, [
      html("div", { class: "scroll" }, table),
      html(
        "div",
        { class: "title-row" },
        this.range,
        html("div", { class: "controls" }, this.back, this.forward),
      ),
    ]);
  }

  /** @param {number[]} indexes */
  setPauses(indexes) {
    const { key } = this.column;
    const sign = this.descending ? -1 : 1;
    this.indexes = [...indexes].sort((a, b) => (key(a) < key(b) ? -sign : key(a) > key(b) ? sign : a - b));
    this.turnTo(0);
  }

  /** @param {Column} column */
  sortBy(column) {
    this.descending = column === this.column ? !this.descending : Boolean(column.largestFirst);
    this.column = column;
    this.setPauses(this.indexes);
  }

  /** @param {number} index */
  reveal(index) {
    const position = this.indexes.indexOf(index);
    this.chosen = index;
    this.turnTo(position < 0 ? this.page : Math.floor(position / PAGE_ROWS));
  }

  /** @param {number} index */
  row(index) {
    const cells = TABLE_COLUMNS.map(({ style, cell }) => html("td", { class: style ?? null }, cell(index)));
    const row = html("tr", { "aria-current": index === this.chosen ? "true" : null }, ...cells);
    row.addEventListener(
      "click",
      (event) => event.target instanceof HTMLAnchorElement || this.onChoose(index),
    );
    return row;
  }

  /** @param {number} page */
  turnTo(page) {
    const count = this.indexes.length;
    const lastPage = Math.max(Math.ceil(count / PAGE_ROWS) - 1, 0);
    this.page = Math.min(Math.max(page, 0), lastPage);
    const first = this.page * PAGE_ROWS;
    const rows = this.indexes.slice(first, first + PAGE_ROWS).map((index) => this.row(index));
    const range = `${formatCount(first + 1)}–${formatCount(first + rows.length)} of ${formatCount(count)}`;
    const order = this.descending ? "descending" : "ascending";

    fill(this.body, rows);
    fill(this.range, [count ? range : "No pause is in view."]);
    assign(this.back, { "aria-disabled": String(this.page === 0) });
    assign(this.forward, { "aria-disabled": String(this.page === lastPage) });
    this.heads.forEach((head, at) =>
      assign(head, { "aria-sort": TABLE_COLUMNS[at] === this.column ? order : null }),
    );
  }
}
