// The page of `lather expand --html`, in Chromium.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchBrowser } from "./support/browser.mjs";
import { LATHER } from "./support/command.mjs";
import { Folder } from "./support/project.mjs";

const SWAP = `(macro swap [a b] \`(let (tmp ~a) (= ~a ~b) (= ~b tmp)))
(fn order [tmp other]
  (when (> tmp other) (swap tmp other)))
(fn next [n] (inc n))`;

const folder = new Folder();
const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1600, height: 800 } });
after(() => browser.close());

/** @type {string[]} */
const mishaps = [];
page.on("pageerror", (error) => mishaps.push(error.message));
page.on("console", (message) => mishaps.push(message.text()));
page.on("request", (request) => {
  if (!request.isNavigationRequest()) mishaps.push(`a request for ${request.url()}`);
});
afterEach(() => assert.deepEqual(mishaps.splice(0), []));

let pages = 0;

/**
 * Opens the stepper for a program.
 * @param {string} source
 * @param {{status?: number, file?: string}} [options]
 */
async function open(source, { status = 0, file = "main.lath" } = {}) {
  const out = `page-${pages++}.html`;
  folder.write({ [file]: source });
  const outcome = folder.attempt(LATHER, ["expand", "--html", out, file]);
  assert.equal(outcome.status, status, outcome.stderr);
  await page.goto(pathToFileURL(folder.path(out)).href);
}

/**
 * An element's text, on one line.
 * @param {string} selector
 */
async function text(selector) {
  return (await page.textContent(selector))?.replace(/\n */g, " ") ?? "";
}

/** @param {string[]} keys */
async function press(...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/**
 * @param {string} selector
 * @param {string} property
 */
function styles(selector, property) {
  const script = `[...document.querySelectorAll(${JSON.stringify(selector)})]
    .map((each) => [each.textContent, getComputedStyle(each).${property}])`;
  return /** @type {Promise<[string, string][]>} */ (page.evaluate(script));
}

test("the keys step forward and back, and what a step rewrote is marked", async () => {
  await open(SWAP);
  assert.equal(await text("#counter"), "Step 1 of 3");
  assert.equal(await text("#before mark"), "(when (> tmp other) (swap tmp other))");
  assert.equal(await text("#after mark"), "(if (> tmp other) (do (swap tmp other)) nil)");
  const afterFirst = await text("#after");

  await press("ArrowRight");
  assert.equal(await text("#before"), afterFirst);
  assert.equal(await text("#before mark"), "(swap tmp other)");
  assert.equal(await text("#after mark"), "(let (tmp_1 tmp) (= tmp other) (= other tmp_1))");
  assert.equal(await text("#place"), "macro · main.lath:3:23 · depth 1");

  await press("ArrowLeft", "ArrowLeft");
  assert.equal(await text("#after"), afterFirst);
  await press("End", "ArrowRight");
  assert.equal(await text("#after"), "(fn next [n] (+ n 1))");
});

test("other keys pass over a call, go up to one, and move between forms", async () => {
  await open(SWAP);
  const visited = [];
  for (const key of ["o", "p", "j", "u", "n", "k", "Home"]) {
    await press(key);
    visited.push(await text("#macro"));
  }
  assert.deepEqual(visited, ["inc", "when", "swap", "when", "inc", "swap", "when"]);
});

test("the buttons, the list and the slider move too", async () => {
  await open(SWAP);
  await page.click("#forward");
  assert.equal(await text("#macro"), "swap");
  await page.getByRole("option", { name: "inc" }).click();
  assert.equal(await text("#macro"), "inc");
  await page.fill("#slider", "1");
  assert.equal(await text("#macro"), "when");
});

test("a name has the colour of the call that introduced it, in light and dark", async () => {
  await open(SWAP);
  await press("ArrowRight");
  const inks = [];
  for (const colorScheme of /** @type {const} */ (["dark", "light"])) {
    await page.emulateMedia({ colorScheme });
    const colours = Object.fromEntries(await styles("#after [data-atom]", "color"));
    assert.equal(colours.tmp, colours.other);
    assert.equal(colours.tmp_1, colours.let);
    assert.equal(colours.if, colours.do);
    assert.equal(new Set([colours.tmp, colours.tmp_1, colours.if]).size, 3);
    inks.push(colours.tmp);
  }
  assert.notEqual(inks[0], inks[1]);
});

test("hovering over a name shows its binder", async () => {
  await open(SWAP);
  await press("ArrowRight");
  await page.locator("#after mark").getByText("tmp_1").last().hover();
  assert.match(await text("#tip"), /tmp_1: variable, bound at main\.lath:1:26 by swap \(step 2\)/);
  assert.deepEqual(await page.locator("#after .same").allTextContents(), ["tmp_1", "tmp_1"]);

  await page.locator("#before mark").getByText("tmp").hover();
  assert.match(await text("#tip"), /tmp: variable, bound at main\.lath:2:12 Written in the source/);
  assert.deepEqual(await page.locator("#before .same.binder").allTextContents(), ["tmp"]);
  await page.mouse.move(0, 0);
  assert.ok(await page.isHidden("#tip"));
});

test("the keys reach a name's binder too", async () => {
  await open(SWAP);
  await press("ArrowRight", ".");
  assert.match(await text("#tip"), /^let: special form/);
  await press(",");
  assert.match(await text("#tip"), /^tmp_1: variable/);
  await press("Escape");
  assert.ok(await page.isHidden("#tip"));
});

test("hidden built-in macros stay as written, around the steps in their arguments", async () => {
  await open(SWAP);
  await press("h");
  assert.equal(await text("#counter"), "Step 1 of 1");
  assert.match(await text("#after"), /\(when \(> tmp other\) \(let \(tmp_1 tmp\)/);
  await press("h");
  assert.equal(await text("#counter"), "Step 2 of 3");
});

test("source text stays text", async () => {
  const markup = "</script><script>console.log(1)</script><!-- <img src=x> /* data */ &amp;";
  const file = "<b>&amp;.lath";
  await open(`(when <b>x</b> "${markup}" "a\u2028b" \`<!--<script>\${größe}\`)`, { file });
  assert.equal(
    await text("#before"),
    `(when <b>x</b> "${markup}" "a\\u2028b" \`<!--<script>\${größe}\`)`,
  );
  assert.equal(await text("#file"), file);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("a failed expansion shows its error and the steps before it", async () => {
  await open(`(macro bad [] (syntax-error "no <b>good</b>"))\n(when a (bad))`, { status: 1 });
  assert.match(await text("#errors"), /no <b>good<\/b>.*main\.lath:2:9/);
  assert.equal(await text("#after"), "(if a (do (bad)) nil)");
});

test("an endless recursion can be followed to the limit", async () => {
  await open("(macro deeper [n] `(f (deeper ~(+ n 1))))\n(deeper 1)", { status: 1 });
  await press("End");
  assert.equal(await text("#counter"), "Step 5000 of 5000");
  assert.equal(await text("#after mark"), "(f (deeper 5001))");
});

test("a program without macro calls is shown as it is", async () => {
  await open("(f {a: 1 ...b} #[2] 'c)\n(g)");
  await press("ArrowRight", "o", "u", "n", "p", "h", ".");
  assert.equal(await text("#counter"), "No steps");
  assert.equal(await text("#after"), "(f {a: 1 ...b} #[2] 'c) (g)");
});

test("of 10,000 steps in one form, only the surroundings of one are drawn", async () => {
  const calls = Array.from({ length: 10_000 }, (_, index) => `(inc n${index})`);
  await open(`(fn all [] ${calls.join("\n")})`);
  await press("End", "PageUp", "ArrowLeft");
  assert.equal(await text("#counter"), "Step 9899 of 10000");
  assert.match(await text("#after"), /^\(fn … .*\(\+ n9897 1\) \(\+ n9898 1\) \(inc n9899\)/);
  assert.equal(await text('[aria-selected="true"] .number'), "9899");
  assert.ok((await page.locator("*").count()) < 2_000);
});
