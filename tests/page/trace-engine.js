// Loads Trace Event JSON into the engine behind Chromium's Performance panel, and prints as JSON the tracks
// and the nesting that it finds.
//
//   node tests/page/trace-engine.js TRACE.json
import console from "node:console";
import { readFileSync } from "node:fs";
import process from "node:process";
import { launch } from "./browser.js";

/** Runs in DevTools. */
async function describe(text) {
  const { TraceModel } = await import("./models/trace/trace.js");
  const model = TraceModel.Model.createWithAllHandlers();
  await model.parse(JSON.parse(text).traceEvents);
  const { Meta, Renderer } = model.parsedTrace(0).data ?? model.parsedTrace(0);
  return [...Renderer.processes].flatMap(([pid, { threads }]) =>
    [...threads.values()].map((thread) => ({
      group: Meta.processNames.get(pid).args.name,
      name: thread.name,
      slices: thread.entries
        .filter((entry) => Renderer.entryToNode.has(entry))
        .map((entry) => ({
          name: entry.name,
          ns: entry.dur * 1000,
          parent: Renderer.entryToNode.get(entry).parent?.entry.name ?? null,
        })),
    })),
  );
}

const browser = await launch();
try {
  const page = await browser.newPage();
  await page.goto("devtools://devtools/bundled/trace_app.html", { timeout: 120_000 });
  console.log(JSON.stringify(await page.evaluate(describe, readFileSync(process.argv[2], "utf8"))));
} finally {
  await browser.close();
}
