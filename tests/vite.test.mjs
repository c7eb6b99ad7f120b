// A copy of examples/vite, served by Vite and opened in Chromium.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { build, createServer, preview } from "vite";
import { launchBrowser } from "./support/browser.mjs";
import { LOUD, Project, eventually } from "./support/project.mjs";

const project = new Project("vite");
project.copyExample("vite", ".");

/** @satisfies {import("vite").InlineConfig} */
const config = {
  root: project.root,
  logLevel: "silent",
  server: { host: "127.0.0.1", port: 0 },
  preview: { host: "127.0.0.1", port: 0 },
};

const browser = await launchBrowser();
const page = await browser.newPage();
after(() => browser.close());

/**
 * Waits for an element to have this text.
 * @param {string} selector
 * @param {string} text
 */
function shows(selector, text) {
  return eventually(async () => assert.equal(await page.textContent(selector), text));
}

test("the built page works, and holds nothing of the macros", async (context) => {
  const built = await build(config);
  assert.ok("output" in built);
  assert.doesNotMatch(built.output[0].code, /densities|tablespoon/);

  const server = await preview(config);
  context.after(() => server.close());
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await shows("#flour b", "250 g");
  await page.getByLabel("People").fill("8");
  await shows("h1", "Pancakes for 8");
  await shows("#flour b", "499 g");
});

describe("the dev server", () => {
  /** @type {import("vite").ViteDevServer} */
  let server;
  /** @type {string[]} */
  const requested = [];

  before(async () => {
    server = await (await createServer(config)).listen();
    page.on("request", (request) => requested.push(request.url()));
    const connected = page.waitForEvent("console", (line) => line.text() === "[vite] connected.");
    await page.goto(server.resolvedUrls?.local[0] ?? "");
    await connected;
    await shows("#flour b", "250 g");
  });
  after(() => server.close());

  test("follows a macro", async () => {
    const [plain, fresh] = ["~(name food)", '~(+ "fresh-" (name food))'];
    project.edit("src/measures.lath", plain, fresh);
    await shows("li:nth-child(2) span", "fresh-flour");
    project.edit("src/measures.lath", fresh, plain);
    await shows("li:nth-child(2) span", "flour");
  });

  test("follows macro-time code that the browser never loads", async () => {
    project.edit("src/kitchen.lath", "15", "20");
    await shows("#butter b", "76 g");
    assert.ok(requested.some((url) => url.includes("dom.lath")));
    assert.ok(!requested.some((url) => url.includes("kitchen.lath")));
  });

  test("follows a file that a macro loaded", async () => {
    project.edit("src/densities.json", "0.52", "0.5");
    await shows("#flour b", "240 g");
  });

  test("follows a macro's helper in a module that the browser loads too", async () => {
    project.edit("src/dom.lath", "~(name tag)", '~(.replace (name tag) "h1" "h2")');
    await shows("h2", "Pancakes for 4");
  });

  test("shows a mistake where it is, and recovers when a missing file appears", async () => {
    project.edit("src/kitchen.lath", "./densities.json", "./heavy.json");
    const overlay = page.locator("vite-error-overlay");
    assert.match((await overlay.locator(".message-body").textContent()) ?? "", /heavy\.json/);
    assert.match((await overlay.locator(".file").textContent()) ?? "", /src\/\w+\.lath:\d+:\d+/);

    project.write({ "src/heavy.json": project.read("src/densities.json").replace("0.5,", "1,") });
    await shows("#flour b", "480 g");
    assert.equal(await overlay.count(), 0);
  });

  test("follows a retargeted link to a folder", async () => {
    project.write({
      "src/linked.lath": '(macro word [] (contextual-load "./now/a.txt")) (export default (word))',
      "src/v1/a.txt": "one",
      "src/v2/a.txt": "two",
    });
    const code = async () => (await server.transformRequest("/src/linked.lath"))?.code ?? "";
    project.link("src/now", "v1");
    assert.match(await code(), /"one"/);
    project.link("src/now", "v2");
    await eventually(async () => assert.match(await code(), /"two"/));
  });

  test("serves built-in packages, JSON, npm macros and raw text", async () => {
    project.write({
      "src/loud.lath": LOUD.source,
      "src/more.lath": `
        (import [upper-case] from "@hlvm/string")
        (import [default as densities] from "./densities.json")
        (export default (upper-case (first (Object.keys densities))))`,
    });
    const exported = (/** @type {string} */ url) =>
      page.evaluate(`import(${JSON.stringify(url)}).then((module) => module.default)`);
    const printed = page.waitForEvent("console", (line) => `${line.text()}\n` === LOUD.output);
    await Promise.all([exported("/src/loud.lath"), printed]);
    assert.equal(await exported("/src/more.lath"), "BUTTER");
    assert.equal(await exported("/src/loud.lath?import&raw"), LOUD.source);
    assert.equal((await server.ssrLoadModule("/src/more.lath")).default, "BUTTER");
  });
});
