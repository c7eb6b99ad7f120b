// A copy of examples/vite, served by Vite and opened in Chromium.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { build, createServer, preview } from "vite";
import { Visitor, localConfig, watcherIsReady } from "./support/pages.mjs";
import { LOUD, Project, eventually } from "./support/project.mjs";

const project = new Project("vite", "vitest", "react", "react-dom", "@vitejs/plugin-react");
project.copyExample("vite", ".");
const config = localConfig(project);
const visitor = await Visitor.start();
const { page, shows } = visitor;

test("the built page works, has a lazy route, and holds no macros", async (context) => {
  const built = await build(config);
  assert.ok("output" in built);
  const chunks = built.output.filter((file) => file.type === "chunk");
  for (const { code } of chunks) assert.doesNotMatch(code, /densities|tablespoon|App\.lath/);
  assert.deepEqual(
    chunks.filter(({ code }) => code.includes("still to buy")).map(({ name }) => name),
    ["Shopping"],
  );

  const server = await preview(config);
  context.after(() => server.close());
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await shows("#flour b", "250 g");
  await page.getByLabel("People").fill("8");
  await shows("h1", "Pancakes for 8");
  await shows("#flour b", "499 g");
  assert.ok(!visitor.requested.some((url) => url.includes("Shopping")));
  await page.getByRole("link", { name: "Shopping list" }).click();
  await page.getByLabel("eggs").check();
  await shows("[role=status]", "4 still to buy.");
  assert.equal(await page.title(), "Pancakes: Shopping list");
  assert.deepEqual(visitor.errors, []);
});

test("Vitest runs the tests", () => {
  const printed = project.node("node_modules/vitest/vitest.mjs", "run", "--no-color");
  assert.match(printed, /Tests +2 passed/);
});

describe("the dev server", () => {
  /** @type {import("vite").ViteDevServer} */
  let server;

  before(async () => {
    // The build has left this set, and the server would take it for the user's wish.
    delete process.env.NODE_ENV;
    server = await (await createServer(config)).listen();
    await visitor.open(server);
    await shows("#flour b", "250 g");
  });
  after(() => server.close());

  test("keeps the state when a component is edited, in Lather or in TSX", async () => {
    await page.getByLabel("People").fill("8");
    project.edit("src/App.lath", "Pancakes for ", "Crêpes for ");
    await shows("h1", "Crêpes for 8");
    project.edit("src/Recipe.lath", '" g"', '" grams"');
    await shows("#flour b", "499 grams");
    await watcherIsReady();
    project.edit("src/Recipe.lath", '" grams"', '" g"');
    project.edit("src/Servings.tsx", "max={8}", "max={12}");
    await page.waitForSelector("input[max='12']");
    await shows("#flour b", "499 g");
    assert.equal(visitor.loads, 1);
  });

  test("keeps the state through a mistake and its correction", async () => {
    const overlay = page.locator("vite-error-overlay");
    await watcherIsReady();
    project.edit("src/App.lath", "(useState 4))", "(useState 4)");
    await overlay.waitFor();
    await watcherIsReady();
    project.edit("src/App.lath", "(useState 4)", "(useState 4))");
    await overlay.waitFor({ state: "detached" });
    await shows("h1", "Crêpes for 8");
    assert.equal(visitor.loads, 1);
    visitor.errors = [];
  });

  test("keeps the state of a lazy route", async () => {
    await page.getByRole("link", { name: "Shopping list" }).click();
    await page.getByLabel("eggs").check();
    project.edit("src/Shopping.lath", "still to buy", "to go");
    await shows("[role=status]", "4 to go.");
    await page.getByRole("link", { name: "Recipe" }).click();
  });

  test("starts a component afresh when a hook of its hook's is added", async () => {
    project.edit("src/routing.lath", "[useSyncExternalStore]", "[useState useSyncExternalStore]");
    project.edit("src/routing.lath", "  (useSync", "  (useState 0)\n  (useSync");
    await shows("h1", "Crêpes for 4");
    assert.deepEqual([visitor.loads, visitor.errors], [1, []]);
  });

  test("follows a macro", async () => {
    const [plain, fresh] = ["~(name food)", '~(+ "fresh-" (name food))'];
    project.edit("src/measures.lath", plain, fresh);
    await shows("li:nth-child(2) span", "fresh-flour");
    await watcherIsReady();
    project.edit("src/measures.lath", fresh, plain);
    await shows("li:nth-child(2) span", "flour");
  });

  test("follows macro-time code that the browser never loads", async () => {
    project.edit("src/kitchen.lath", "15", "20");
    await shows("#butter b", "76 g");
    assert.ok(visitor.requested.some((url) => url.includes("ingredients.lath")));
    assert.ok(!visitor.requested.some((url) => url.includes("kitchen.lath")));
  });

  test("follows a file that a macro loaded", async () => {
    project.edit("src/densities.json", "0.52", "0.5");
    await shows("#flour b", "240 g");
    assert.equal(visitor.loads, 1);
  });

  test("shows a mistake in one frame, and recovers when a missing file appears", async () => {
    await watcherIsReady();
    project.edit("src/kitchen.lath", "./densities.json", "./heavy.json");
    const overlay = page.locator("vite-error-overlay");
    const textOf = async (part) => (await overlay.locator(part).textContent()) ?? "";
    assert.match(await textOf(".message-body"), /heavy\.json/);
    assert.doesNotMatch(await textOf(".message-body"), /-->|^\s*\d*\s*\|/m);
    assert.match(await textOf(".file"), /src\/\w+\.lath:\d+:\d+/);
    assert.equal((await textOf(".frame")).match(/\|\s+\^/g)?.length, 1);
    assert.equal(await textOf(".stack"), "");

    project.write({ "src/heavy.json": project.read("src/densities.json").replace("0.5,", "1,") });
    await shows("#flour b", "480 g");
    assert.equal(await overlay.count(), 0);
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

  // No page imports the modules from here on, so a change to one reloads the page.

  test("follows a macro's helper in a module that the browser loads too", async () => {
    project.write({
      "src/words.lath": `
        (export (fn word [] "one"))
        (export (macro early [] (word)))`,
      "src/both.lath":
        '(import [early word] from "./words.lath") (export default [(early) (word)])',
    });
    const code = async () => (await server.transformRequest("/src/both.lath"))?.code ?? "";
    assert.match(await code(), /"one"/);
    await server.transformRequest("/src/words.lath");
    project.edit("src/words.lath", "one", "two");
    await eventually(async () => assert.match(await code(), /"two"/));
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
});
