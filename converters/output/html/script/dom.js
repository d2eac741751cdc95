// Builds elements. Strings only ever become text nodes, so that no name can be markup.
import { words } from "./data.js";
import { formatShare, formatTime } from "./format.js";

/**
 * @typedef {Node | string | null | false} Child
 * @typedef {Record<string, string | number | null>} Attributes
 */

/**
 * Spells out the characters that could hide or reorder text.
 * @param {string} text
 */
function plain(text) {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    return `\\u${character.codePointAt(0)?.toString(16).padStart(4, "0")}`;
  });
}

/**
 * Replaces an element's children.
 * @template {Element} T
 * @param {T} element
 * @param {Child[]} children
 */
export function fill(element, children) {
  element.replaceChildren();
  for (const child of children) {
    if (child) element.append(typeof child === "string" ? plain(child) : child);
  }
  return element;
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes A null one is removed.
 */
export function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(assign(document.createElement(tag), attributes), children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {Child} label
 * @param {Attributes} attributes
 * @param {() => void} action
 */
export function button(label, attributes, action) {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {[title: string, style?: string][]} heads The style is that of the column's cells.
 * @param {Child[][]} rows
 */
export function simpleTable(heads, rows) {
  const row = (/** @type {"th" | "td"} */ tag, /** @type {Child[]} */ cells) =>
    html("tr", {}, ...cells.map((cell, column) => html(tag, { class: heads[column][1] ?? null }, cell)));
  const titles = heads.map(([title]) => title);
  const body = html("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, row("th", titles)), body));
}

/**
 * Each part's shape, as a path around the origin, so that colour is never the only sign.
 * @type {Record<string, string>}
 */
export const shapes = {
  gc: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  tracer: "M-1.5-5h3v3.5H5v3H1.5V5h-3V1.5H-5v-3h3.5z",
  straggler: "M-5-4H5L0 5z",
  runqueue: "M-5 4H5L0-5z",
  throttled: "M-4-4h8v8h-8z",
  blocked: "M0-5.5L5.5 0L0 5.5L-5.5 0z",
  unknown: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0M-2.5 0a2.5 2.5 0 1 1 5 0a2.5 2.5 0 1 1-5 0",
};

/** @param {string} part */
export function partLabel(part) {
  const attributes = { class: `mark ${part}`, viewBox: "-6 -6 12 12", "aria-hidden": "true" };
  return html("span", {}, svg("svg", attributes, svg("path", { d: shapes[part] })), part);
}

/**
 * @param {import("./data.js").ByPart} parts
 * @param {number} [fullNs] The time that fills the width. Without it the bar is large, full and labelled.
 */
export function partsBar(parts, fullNs) {
  const present = words.parts.filter((part) => parts[part] > 0);
  const total = present.reduce((sum, part) => sum + parts[part], 0);
  const description = present.map((part) => `${part} ${formatTime(parts[part])}`).join(", ");
  const large = fullNs === undefined;
  const segments = present
    .filter((part) => parts[part] > total / 500)
    .map((part) => {
      const label = large && html("b", {}, `${part} ${formatShare(parts[part], total)}`);
      return html("span", { class: part, style: `flex: ${(1000 * parts[part]) / total} 0 0` }, label);
    });
  const style = large ? null : `width: ${(100 * total) / fullNs}%`;
  const attributes = { class: large ? "bar large" : "bar", style, role: "img", title: description };
  return html("div", attributes, ...segments);
}

/**
 * A bar of one colour.
 * @param {string} tone
 * @param {number} share Of the width.
 */
export function lengthBar(tone, share) {
  const filling = html("span", { class: tone, style: "flex: 1" });
  return html("div", { class: "bar", style: `width: ${100 * share}%`, "aria-hidden": "true" }, filling);
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  return html("div", { class: "card" }, html("h2", {}, title), ...children);
}

/** @param {[style: string, meaning: string][]} entries */
export function legend(entries) {
  const item = (/** @type {[string, string]} */ [style, meaning]) =>
    html("span", {}, html("span", { class: `swatch ${style}` }), meaning);
  return html("div", { class: "legend" }, ...entries.map(item));
}

/**
 * Shows lines beside the pointer; none hides them.
 * @param {MouseEvent} event
 * @param {string[]} lines
 */
export function showTip(event, lines) {
  const tip = fill(
    byId("tip"),
    lines.map((line) => html("div", {}, line)),
  );
  tip.hidden = !lines.length;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

/**
 * @template {SVGElement} T
 * @param {T} element
 * @param {() => string[]} describe
 */
export function withTip(element, describe) {
  element.addEventListener("mousemove", (event) => showTip(event, describe()));
  element.addEventListener("mouseleave", (event) => showTip(event, []));
  return element;
}
