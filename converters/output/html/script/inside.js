// The inside of the gc part: its phases, what made it long and why GCs ran; and the stalls outside it.
import { report, summary, words } from "./data.js";
import { card, html, lengthBar, simpleTable } from "./dom.js";
import { formatCount, formatShare, formatTime } from "./format.js";

/** @param {import("./data.js").ByName} values */
function sumOf(values) {
  return Object.values(values).reduce((sum, value) => sum + value, 0);
}

/**
 * @param {import("./data.js").ByName} times
 * @param {{title: string, meanings: Record<string, string>, counted?: string,
 *   counts?: import("./data.js").ByName | null}} options
 */
function timesTable(times, { title, meanings, counted, counts }) {
  const total = sumOf(times);
  /** @type {[string, string?][]} */
  const heads = [[title], ["", "soft wraps"], ["Time", "number"], ["Share", "number"]];
  const rows = Object.keys(times)
    .filter((name) => times[name] > total / 500)
    .sort((a, b) => times[b] - times[a])
    .map((name) => [
      name,
      meanings[name],
      formatTime(times[name]),
      formatShare(times[name], total),
      ...(counts ? [formatCount(counts[name])] : []),
    ]);
  if (counts) heads.push([counted ?? "", "number"]);
  return rows.length > 0 && simpleTable(heads, rows);
}

/** @param {import("./data.js").ByName} phases */
function phasesBar(phases) {
  const total = sumOf(phases);
  const present = Object.keys(phases).filter((phase) => phases[phase] > total / 500);
  const describe = (/** @type {string} */ phase) => `${phase} ${formatTime(phases[phase])}`;
  const segments = present.map((phase, at) => {
    const style = `flex: ${(1000 * phases[phase]) / total} 0 0`;
    const label = html("b", {}, `${phase} ${formatShare(phases[phase], total)}`);
    return html("span", { class: at % 2 ? "spinning" : "gc", style, title: describe(phase) }, label);
  });
  const attributes = {
    class: "bar large phases",
    role: "img",
    "aria-label": present.map(describe).join(", "),
  };
  return html("div", attributes, ...segments);
}

/** @param {import("./data.js").Pause} pause */
export function insideBlock(pause) {
  const phases = pause.wall_phases_ns ?? pause.phases_ns;
  if (!phases || !sumOf(phases)) return null;
  return html(
    "div",
    { class: "block stack", id: "inside" },
    html(
      "h3",
      {},
      pause.wall_phases_ns ? "Phases, with any waits for a CPU in them" : "Phases of the collecting",
    ),
    phasesBar(phases),
    html(
      "div",
      { class: "columns" },
      timesTable(phases, { title: "Phase", meanings: words.phases }),
      pause.causes_ns && timesTable(pause.causes_ns, { title: "Cause", meanings: words.causes }),
    ),
  );
}

export function insideCards() {
  const { causes_ns: causesNs, whys_ns: whysNs } = summary;
  const phases = [summary.phases_ns, summary.wall_phases_ns].find((each) => each && sumOf(each) > 0) ?? null;
  const caption = phases === summary.phases_ns ? "By phase" : "By phase, with any waits for a CPU in them";
  const causes =
    causesNs &&
    timesTable(causesNs, {
      title: "Cause",
      meanings: words.causes,
      counted: "Pauses",
      counts: summary.causes,
    });
  const whys =
    whysNs &&
    timesTable(whysNs, { title: "Why", meanings: words.whys, counted: "GCs", counts: summary.whys });
  if (!causes && !whys) return null;
  return html(
    "div",
    { class: "columns", id: "causes" },
    causes &&
      card(
        "What made the collecting long",
        causes,
        phases && html("div", {}, html("p", { class: "note" }, caption), phasesBar(phases)),
      ),
    whys && card("Why the GCs ran", whys),
  );
}

export function stallsCard() {
  const stalls = report.longest_stalls;
  if (!stalls.length) return null;
  const several = words.processes.length > 1;
  const rows = stalls.map((stall) => [
    stall.moment,
    lengthBar("blocked", stall.duration_ns / stalls[0].duration_ns),
    stall.explanation + (several ? `, in ${words.processes[stall.process].name}` : ""),
  ]);
  const more = (summary.stalls ?? 0) - stalls.length;
  return html(
    "div",
    { id: "stalls" },
    card(
      "Longest stalls, outside any pause",
      simpleTable(
        [
          ["Start", "wraps"],
          ["", "roomy"],
          ["", "wraps"],
        ],
        rows,
      ),
      more > 0 && html("p", { class: "note" }, `And ${formatCount(more)} more, in --format json.`),
    ),
  );
}
