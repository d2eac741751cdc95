// Prints how many milliseconds a page takes to load and draw, for each of some runs.
//
//   node tests/page/open-time.js PAGE.html RUNS
import console from "node:console";
import process from "node:process";
import { launch, openFile } from "./browser.js";

const [path, runs] = process.argv.slice(2);
const browser = await launch();
for (let run = 0; run < Number(runs); run++) {
  const { page, mishaps } = await openFile(browser, path);
  if (mishaps.length) throw new Error(mishaps.join("\n"));
  console.log(String(Math.round(await page.evaluate("performance.now()"))));
  await page.close();
}
await browser.close();
