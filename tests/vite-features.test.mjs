// What Vite offers to JavaScript, used from Lather, with `lather()` as the only plugin.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { after, before, describe, test } from "node:test";
import react from "@vitejs/plugin-react";
import { build, createServer, preview } from "vite";
import { Visitor, localConfig } from "./support/pages.mjs";
import { Folder, Project, eventually } from "./support/project.mjs";

const project = new Project("vite", "vitest", "react", "react-dom");
const { default: lather } = await project.import("lather-lang/vite");
const visitor = await Visitor.start();
const { page, shows } = visitor;

/** A package in CommonJS, which a browser can load only once Vite has bundled it. */
const commonPackage = (name) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, main: "index.js" }),
  [`node_modules/${name}/index.js`]: `exports.word = "${name}";`,
});

project.write({
  ...commonPackage("for-macro"),
  ...commonPackage("for-page"),
  ...commonPackage("for-worker"),
  "package.json": '{"type": "module", "lather": {"edition": 2}}',
  ".env": "VITE_WORD=from-env",
  "index.html": `<!doctype html>
    <link rel="icon" href="data:,">
    <script type="module" src="/src/main.lath"></script>
    <body><div id="root"></div></body>`,
  "vite.config.js": `
    import { join } from "node:path";
    import lather from "lather-lang/vite";
    const alias = { "@": join(import.meta.dirname, "src") };
    export default { plugins: [lather()], resolve: { alias } };`,
  "src/main.lath": `
    (import [jsx] from "@lather/jsx")
    (import [createRoot] from "react-dom/client")
    (import [Counter] from "@/Counter.lath")
    (import [early] from "@/macros.lath")
    (import [early as rooted] from "/src/macros.lath")
    (import data from "/src/data.json")
    (import Echo from "./echo.lath?worker")
    (import "./hot.lath")

    (export (fn show [id text]
      (document.body.append (Object.assign (document.createElement "p") {id textContent: text}))))

    (.render (createRoot (document.getElementById "root")) (jsx [Counter]))
    (show "macros" \`\${(early)} \${(rooted)} \${data.word}\`)
    (show "env" \`\${import.meta.env.VITE_WORD} \${import.meta.env.DEV}\`)
    (= (new Echo).onmessage (=> (show "query-worker" $0.data)))
    (const worker (new Worker (new URL "./echo.lath" import.meta.url) {type: "module"}))
    (= worker.onmessage (=> (show "url-worker" $0.data)))
    (for [[path load] (Object.entries (import.meta.glob "./pages/*.lath"))]
      (.then (load) (=> ($0.start path))))`,
  "src/data.json": '{"word": "json"}',
  "src/macros.lath": `
    (import [word] from "for-macro")
    (import [mark] from "@/mark.js")
    (export (macro early [] (+ word mark)))`,
  "src/mark.js": 'export const mark = "!";',
  "src/echo.lath": `
    (import [word] from "for-worker")
    (globalThis.postMessage (first [word]))`,
  "src/pages/one.lath": `
    (import [word] from "for-page")
    (import [show] from "../main.lath")
    (export (fn start [path] (show "glob" \`\${path} \${word}\`)))`,
  "src/hot.lath": `
    (= document.title "first")
    (when import.meta.hot (import.meta.hot.accept))`,
  "src/Counter.lath": `
    (import [jsx] from "@lather/jsx")
    (import [useState] from "react")
    (import [early] from "@/macros.lath")
    (export (fn Counter []
      (const [count set-count] (useState 0))
      (jsx [button {title: (early) onClick: (=> [] (set-count (+ count 1)))} "Count " count])))`,
  "src/server.lath": `
    (import [html raw] from "@lather/html")
    (import [jsx] from "@lather/jsx")
    (import [renderToStaticMarkup] from "react-dom/server")
    (import [shout] from "loud-macros")
    (import [Counter] from "@/Counter.lath")
    (export (fn render []
      (const counter (renderToStaticMarkup (jsx [Counter])))
      (String (html [main import.meta.env.SSR (shout "<a") (raw counter)]))))`,
});

const RENDERED = '<main>true&lt;A!<button title="for-macro!">Count 0</button></main>';

async function showsEverything(isDevelopment) {
  await shows("#macros", "for-macro! for-macro! json");
  await shows("#env", `from-env ${isDevelopment}`);
  await shows("#query-worker", "for-worker");
  await shows("#url-worker", "for-worker");
  await shows("#glob", "./pages/one.lath for-page");
  await shows("button", "Count 0");
  assert.equal(await page.locator("#macros").count(), 1, "the entry ran twice");
  assert.deepEqual(visitor.errors, []);
}

/** Clicks the counter, edits its label, and checks that the count stays. */
async function keepsCount(context) {
  const loads = visitor.loads;
  await page.click("button");
  project.edit("src/Counter.lath", "Count ", "Total ");
  context.after(() => project.edit("src/Counter.lath", "Total ", "Count "));
  await shows("button", "Total 1");
  assert.deepEqual([visitor.loads, visitor.errors], [loads, []]);
}

describe("the dev server", () => {
  /** @type {import("vite").ViteDevServer} */
  let server;
  before(async () => {
    server = await (await createServer(localConfig(project))).listen();
    await visitor.open(server);
  });
  after(() => server.close());

  test("serves aliases, workers and import.meta, and runs the entry once", () =>
    showsEverything(true));

  test("has found each package in its scan, and none that only a macro uses", async () => {
    const { depsOptimizer } = server.environments.client;
    const { optimized, discovered } = depsOptimizer.metadata;
    assert.deepEqual(Object.keys({ ...optimized, ...discovered }).sort(), [
      "for-page",
      "for-worker",
      "react",
      "react-dom/client",
      "react/jsx-dev-runtime",
    ]);
    assert.equal(visitor.loads, 1);
  });

  test("renders on the server", async () => {
    assert.equal((await server.ssrLoadModule("/src/server.lath")).render(), RENDERED);
    assert.equal(
      (await server.environments.ssr.runner.import("/src/server.lath")).render(),
      RENDERED,
    );
  });

  test("lets a module accept its own updates", async () => {
    project.edit("src/hot.lath", "first", "second");
    await eventually(async () => assert.equal(await page.title(), "second"));
    assert.equal(visitor.loads, 1);
  });

  test("keeps a component's state without React's plugin", keepsCount);

  test("follows a macro that came by an alias", async (context) => {
    project.edit("src/mark.js", "!", "?");
    context.after(() => project.edit("src/mark.js", "?", "!"));
    await page.waitForSelector("button[title='for-macro?']");
  });

  test("names the file that an alias misses, and recovers when that appears", async () => {
    project.write({ "src/early.lath": '(import [late] from "@/late.lath") (print (late))' });
    await assert.rejects(server.transformRequest("/src/early.lath"), /src\/late\.lath/);
    project.write({ "src/late.lath": '(export (macro late [] "here"))' });
    assert.match((await server.transformRequest("/src/early.lath"))?.code ?? "", /"here"/);
  });

  test("serves no Lather file that Vite's own rules keep back", async () => {
    const outside = new Folder();
    outside.write({ "private.lath": '(print "not for the page")' });
    const url = new URL(`/@fs${outside.path("private.lath")}?import`, server.resolvedUrls.local[0]);
    assert.doesNotMatch(await (await fetch(url)).text(), /not for the page/);
  });
});

for (const [title, plugins, base] of [
  ["before this one, under a base", () => [react(), lather()], "/app/"],
  ["told to include Lather", () => [lather(), react({ include: /\.(lath|tsx)$/ })], "/"],
]) {
  test(`a component keeps its state with React's plugin ${title}`, async (context) => {
    const resolve = { alias: { "@": project.path("src") } };
    const settings = {
      ...localConfig(project),
      configFile: false,
      plugins: plugins(),
      resolve,
      base,
    };
    const server = await (await createServer(settings)).listen();
    context.after(() => server.close());
    await visitor.open(server);
    await showsEverything(true);
    await keepsCount(context);
  });
}

test("Vitest runs its own tests and Lather's, and reports a failure at its source", () => {
  project.write({
    "src/own.test.lath": `
      (import [describe expect it] from "vitest")
      (import [render] from "@/server.lath")
      (describe "render" (=> []
        (it "gives markup" (=> [] (.toContain (expect (render)) "<main>")))
        (test "is nested" (is (render)))))`,
    "src/plain.test.lath": '(test "passes" (is true))\n(test "fails" (is (=== 1 2)))',
    "src/script.test.js": `
      import { expect, test } from "vitest";
      import { render } from "./server.lath";
      test("imports Lather", () => expect(render()).toContain("Count"));`,
  });
  const call = ["node_modules/vitest/vitest.mjs", "run", "--no-color"];
  const { stdout, stderr } = project.attempt(process.execPath, call);
  assert.match(stdout, /Tests +1 failed \| 4 passed/, stdout + stderr);
  assert.match(stderr, /Check failed: \(=== 1 2\)[^]*src\/plain\.test\.lath:2:/);
});

test("Vitest runs a test again when its macro changes", async (context) => {
  project.write({
    "src/limit.lath": "(export (macro limit [] 1))",
    "src/limit.spec.lath": '(import [limit] from "./limit.lath") (test "low" (is (< (limit) 2)))',
  });
  const call = ["node_modules/vitest/vitest.mjs", "watch", "--no-color", "limit"];
  const vitest = spawn(process.execPath, call, { cwd: project.root });
  context.after(() => vitest.kill());
  let printed = "";
  vitest.stdout.on("data", (text) => (printed += text));
  await eventually(() => assert.match(printed, /1 passed[^]*Waiting for file changes/));
  project.edit("src/limit.lath", "1", "3");
  await eventually(() => assert.match(printed, /1 failed/));
});

test("a build has it all too", async (context) => {
  delete process.env.NODE_ENV;
  await build(localConfig(project));
  const server = await preview(localConfig(project));
  context.after(() => server.close());
  await page.goto("about:blank");
  visitor.errors = [];
  await page.goto(server.resolvedUrls.local[0]);
  await showsEverything(false);
});

test("a build for the server runs on Node", async () => {
  await build({ ...localConfig(project), build: { ssr: "src/server.lath", outDir: "out" } });
  const script = 'import("./out/server.js").then(({ render }) => console.log(render()))';
  assert.equal(project.node("--eval", script), `${RENDERED}\n`);
});
