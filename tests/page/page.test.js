// The HTML report in a real browser, checked against the JSON report of the same pauses.
// tests/system/page.bats runs this, with sample-report on PATH.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { after, afterEach, test } from "node:test";
import { drawn, launch, openFile } from "./browser.js";

const browser = await launch();
const folder = mkdtempSync(`${tmpdir()}/pausetrace-page-`);
const sample = (...words) => execFileSync("sample-report", words.map(String), { maxBuffer: 1 << 26 });

const PAUSES = 60;
const truth = JSON.parse(sample("json", PAUSES));
const slowest = [...truth.pauses].sort((a, b) => b.duration_ns - a.duration_ns);
const numberOf = (pause) => pause.gcs[0].number;
const nameOf = (pause) => `GC ${numberOf(pause)}`;

let opened = [];

/** Opens the page of `sample-report html WORDS...`. Any error or request on it fails the test. */
async function open(words = [PAUSES], options = {}) {
  const path = `${folder}/${opened.length}.html`;
  writeFileSync(path, sample("html", ...words));
  opened.push(await openFile(browser, path, options));
  // If the script has failed, nothing that the test waits for will come.
  assert.deepEqual(opened.at(-1).mishaps, []);
  return opened.at(-1).page;
}

afterEach(async () => {
  const mishaps = opened.flatMap((each) => each.mishaps);
  await Promise.all(opened.map(({ page }) => page.close()));
  opened = [];
  assert.deepEqual(mishaps, []);
});

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const rows = (page) => page.locator("#table tbody a").allTextContents();
const inView = async (page) => Number((await page.textContent("#percentiles dd")).replaceAll(",", ""));

/** A pause's pictures come a frame after its words, once they have a width. */
async function shows(page, pause) {
  await page.locator("#detail .explanation", { hasText: pause.explanation }).waitFor();
  await drawn(page);
}

test("it opens on the answer, with the slowest pause drawn below", async () => {
  const page = await open();
  assert.match(await page.textContent("h1"), /^60 pauses in 3 processes took/);
  assert.equal(await page.evaluate("scrollY"), 0);
  assert.equal(await page.textContent("#answer .advice"), `Next: ${slowest[0].advice}`);
  await shows(page, slowest[0]);
  const p90 = await page.textContent("#percentiles div:has-text('p90') dd");
  assert.ok(Math.abs(parseFloat(p90) - truth.summary.p90_ns / 1e6) <= 0.5, p90);
});

test("the table sorts, pages and filters", async () => {
  const page = await open();
  assert.deepEqual(await rows(page), slowest.slice(0, 8).map(nameOf));
  await page.getByLabel("Next page").click();
  assert.deepEqual(await rows(page), slowest.slice(8, 16).map(nameOf));
  await page.getByRole("button", { name: "Length" }).click();
  assert.equal((await rows(page))[0], nameOf(slowest.at(-1)));
  await page.getByRole("button", { name: "Start" }).click();
  assert.deepEqual(await rows(page), truth.pauses.slice(0, 8).map(nameOf));

  await page.locator("#filters button", { hasText: "runqueue" }).click();
  await page.getByLabel("Process", { exact: true }).selectOption("1");
  const left = truth.pauses.filter((pause) => pause.verdict !== "runqueue" && pause.process === 1);
  assert.equal(await inView(page), left.length);
  assert.deepEqual(await rows(page), left.slice(0, 8).map(nameOf));
});

test("a link opens on its pause, and a bad one on the answer", async () => {
  const page = await open([PAUSES], { hash: "#pause-17" });
  await shows(page, truth.pauses[16]);
  assert.ok((await page.evaluate("scrollY")) > 0);
  assert.equal(await page.getAttribute("text=Link to this pause", "href"), "#pause-17");
  await shows(await open([PAUSES], { hash: "#pause-999" }), slowest[0]);
});

test("the keyboard alone chooses, steps and zooms", async () => {
  const page = await open();
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 60, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#chart .plot");
  await page.keyboard.press("+");
  assert.ok(Math.abs((await inView(page)) - PAUSES / 2) <= 2);
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("0");
  assert.equal(await inView(page), PAUSES);

  await tabTo("#table tbody tr:nth-child(2) a");
  await page.keyboard.press("Enter");
  await shows(page, slowest[1]);
  await page.keyboard.press("j");
  await shows(page, slowest[2]);
  await page.goBack();
  await shows(page, slowest[1]);

  const spans = await page.locator("#lanes .span").count();
  await tabTo("#lanes .plot");
  await page.keyboard.press("+");
  assert.ok((await page.locator("#lanes .span").count()) < spans);
});

test("a click on a mark chooses it, and a drag zooms", async () => {
  const page = await open([PAUSES], { hash: "#pause-1" });
  await page.locator("#chart").scrollIntoViewIfNeeded();
  const box = await page.locator("#chart .plot").boundingBox();
  const [left, width] = [box.x + 56, box.width - 108];
  await page.mouse.move(left + width / 4, box.y + 100);
  await page.mouse.down();
  await page.mouse.move(left + width / 2, box.y + 100);
  await page.mouse.up();
  assert.ok(Math.abs((await inView(page)) - PAUSES / 4) <= 1);

  await page.locator("#chart").getByLabel("Reset zoom").click();
  const share = ((numberOf(slowest[0]) - 1) / (PAUSES - 1) + 1 / 60) / (1 + 2 / 60);
  await page.locator("#chart .plot").click({ position: { x: 56 + share * width, y: 21 } });
  await shows(page, slowest[0]);
});

test("the lanes are to scale, with the critical path and the culprit marked", async () => {
  const page = await open();
  const [pause] = slowest;
  const width = (selector) =>
    page.$$eval(selector, (all) => all.reduce((sum, rect) => sum + rect.width.baseVal.value, 0));
  const track = await width("#lanes .lane:last-child .track");
  const culprits = await width("#lanes .culprit rect");
  assert.ok(Math.abs(culprits / track - pause.parts_ns.runqueue / pause.duration_ns) < 0.01);
  assert.ok(Math.abs((await width("#lanes .lane:last-child .critical")) / track - 1) < 0.02);
  assert.match(await page.textContent("#lanes .lane:last-child .name"), /^CPU 1/);

  assert.equal(await page.locator(".map .move").count(), 200);
  await page.locator(".map .move rect").first().hover({ force: true });
  assert.match(await page.textContent("#tip"), /from 0x7f10000.*gen 0.*to 0x7e00000.*gen 1/);
});

test("the findings, phases, stalls and types are those of the JSON, and to scale", async () => {
  const page = await open();
  const [pause] = slowest;
  const texts = truth.findings.map(({ text, advice, manual }) => `${text}${advice ?? ""}Manual: ${manual}`);
  assert.ok(texts.length > 1);
  assert.deepEqual(await page.locator("#findings li").allTextContents(), texts);
  assert.ok((await page.textContent("#stalls")).includes(truth.stalls[0].explanation));

  const widthOf = async (selector) => (await page.locator(selector).first().boundingBox()).width;
  const [phase, ns] = Object.entries(pause.phases_ns).sort((a, b) => b[1] - a[1])[0];
  const share = (await widthOf(`#inside .bar > [title^="${phase} "]`)) / (await widthOf("#inside .bar"));
  assert.ok(Math.abs(share - ns / pause.parts_ns.gc) < 0.02, `${phase}: ${share}`);
  assert.equal(await page.locator("#lanes .phase").count(), 11);

  // Of the samples' 10 MiB that survived, 3 are strings that Concat made.
  const concat = "#flames .flame:has-text('Concat') rect";
  assert.ok(Math.abs((await widthOf(concat)) / (await widthOf("#flames .plot")) - 0.3) < 0.01);
  await page.locator(concat).click();
  assert.ok((await widthOf(concat)) / (await widthOf("#flames .plot")) > 0.99);
  assert.match(
    await page.textContent("#types .survivors"),
    /Shop\.Order[^%]*6[23]%.*Estimated from [\d,]+ samples/,
  );

  assert.equal(await page.locator(".map .move.type-0").count(), 60);
  await page.getByRole("button", { name: "Colour by generation" }).click();
  assert.equal(await page.locator(".map .move.generation-0").count(), 200);
});

test("hostile names stay text", async () => {
  const page = await open([PAUSES, "hostile"]);
  await page.locator("#lanes .culprit rect").first().hover({ force: true });
  assert.match(await page.textContent("#tip"), /<img src=x onerror=alert\(1\)>/);
  await page.locator("#flames .type-2 rect").first().hover({ force: true });
  assert.match(await page.textContent("#tip"), /<img src=x onerror=alert\(1\)>/);
  for (const selector of ["#findings", "#stalls", "#sites", "#types .survivors", ".map .legend"]) {
    assert.match(await page.textContent(selector), /<\/script><img [^]*\\u202eé/, selector);
  }
  assert.match(await page.textContent("#warnings"), /<\/script><img .*\\u001b\[31m.*\\u202eé.*日本/);
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.locator("script").count(), 2);
});

test("text has enough contrast, light and dark, and a phone needs no sideways scroll", async () => {
  const luminance = (colour) => {
    const [r, g, b] = colour.match(/\d+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const page = await open([PAUSES], { viewport: { width: 390, height: 800 } });
  const styleOf = (selector, name) =>
    page.evaluate(`getComputedStyle(document.querySelector("${selector}")).${name}`);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    await drawn(page);
    const card = luminance(await styleOf(".card", "backgroundColor"));
    assert.equal(card > 0.5, colorScheme === "light");
    for (const selector of ["h1", ".note", "a"]) {
      const text = luminance(await styleOf(selector, "color"));
      assert.ok(Math.max(text / card, card / text) >= 4.5, `${selector} in ${colorScheme}`);
    }
  }
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 390);
  const shapes = await page.$$eval("#filters path", (all) => all.map((path) => path.getAttribute("d")));
  assert.equal(new Set(shapes).size, 7);
});

test("100,000 pauses are all there, with detail for the slowest", async () => {
  const page = await open([100000]);
  page.setDefaultTimeout(120_000);
  assert.equal(await inView(page), 100000);
  assert.match(await page.textContent("#notice"), /for the \d+ slowest of its 100,000 pauses/);
  assert.ok(await page.locator("#lanes").isVisible());
  await page.getByRole("button", { name: "Length" }).click();
  await page.locator("#table tbody a").first().click();
  assert.match(await page.textContent("#detail code"), /report --format html --pid \d+ --gc \d+/);
});

test("one pause draws, and none says so", async () => {
  assert.deepEqual(await rows(await open([1])), ["GC 1"]);
  const page = await open([0]);
  assert.equal(await page.textContent("h1"), "Found no pause.");
  assert.ok(await page.locator("#sources table").isVisible());
});
