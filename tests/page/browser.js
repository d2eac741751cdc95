// Opens pages in the headless Chromium that is on PATH.
import { execFileSync } from "node:child_process";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export function launch() {
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    // As root, Chromium starts only without its sandbox.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-gpu", "--disable-quic", "--disable-sync"],
  });
}

/**
 * Opens a file, with the network off. `mishaps` gathers errors, dialogs and requests for anything else.
 * @param {import("playwright-core").Browser} browser
 * @param {string} path
 * @param {import("playwright-core").BrowserContextOptions & {hash?: string}} options
 */
export async function openFile(browser, path, { hash = "", ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, offline: true, ...options });
  const url = pathToFileURL(path).href;
  /** @type {string[]} */
  const mishaps = [];
  // Only a test that fails waits this long, and it says nothing meanwhile. A large page can be slow to load.
  page.setDefaultTimeout(30_000);
  page.setDefaultNavigationTimeout(120_000);
  page.on("pageerror", (error) => mishaps.push(String(error)));
  page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || mishaps.push(request.url()));
  page.on("dialog", (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  await page.goto(url + hash);
  await drawn(page);
  return { page, mishaps };
}

/**
 * Waits until what the page has been asked to draw is on the screen.
 * @param {import("playwright-core").Page} page
 */
export function drawn(page) {
  return page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
}
