// Takes a picture of a report, down to its chosen pause.
//
//   node tests/page/screenshot.js PAGE.html OUT.png [light|dark] [WIDTH] [PAUSE]
import process from "node:process";
import { launch, openFile } from "./browser.js";

const [path, picture, colorScheme = "light", width = "1200", pause] = process.argv.slice(2);
const browser = await launch();
const viewport = { width: Number(width), height: 900 };
const { page, mishaps } = await openFile(browser, path, {
  colorScheme,
  viewport,
  hash: pause && `#pause-${pause}`,
});
await page.screenshot({ path: picture, fullPage: true, style: "#sources, footer { display: none }" });
await browser.close();
if (mishaps.length) throw new Error(mishaps.join("\n"));
