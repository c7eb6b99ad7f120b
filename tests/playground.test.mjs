// The playground in Chromium, as its one command builds and serves it.
//
// The compiler is that of the tarball that LATHER_PACKAGE names, or else is built in the dev
// profile. With SCREENSHOT set to a path, the README's picture is written there.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, describe, test } from "node:test";
import { deflateSync } from "node:zlib";
import { examplesOf } from "../playground/scripts/examples.js";
import { launchBrowser } from "./support/browser.mjs";
import { Folder, ROOT, eventually } from "./support/project.mjs";

const folder = new Folder();
const address = await serve();
const browser = await launchBrowser();
after(() => browser.close());

async function serve() {
  const flags = ["--port", "0", "--out-dir", folder.path("out")];
  if (process.env.LATHER_PACKAGE) {
    folder.output("tar", ["-xzf", resolve(process.env.LATHER_PACKAGE), "package/wasm"]);
    flags.push("--wasm", folder.path("package/wasm/lather.wasm"));
  }
  const env = { LATHER_PROFILE: "dev", ...process.env };
  const stdio = ["ignore", "pipe", "inherit"];
  const server = spawn(join(ROOT, "scripts/playground"), flags, { env, stdio });
  after(() => server.kill());
  for await (const line of createInterface(server.stdout)) {
    const [url] = line.match(/http:\S+/) ?? [];
    if (url) return url;
  }
  assert.fail("scripts/playground served nothing");
}

/** A tab with the playground in it, driven as a user would. */
class Tab {
  /** Opens the page. A test fails if the page's own script throws. */
  static async open(context, url = address) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const page = await browser.newPage({ viewport: { width: 1400, height: 720 }, permissions });
    page.setDefaultTimeout(60_000);
    const errors = [];
    page.on("pageerror", (error) => error.stack?.includes(address) && errors.push(error));
    context.after(async () => {
      await page.close();
      assert.deepEqual(errors, []);
    });
    await page.goto(url);
    const tab = Object.assign(new Tab(), { page });
    if (url === address) await tab.shows("#status", "Finished");
    return tab;
  }

  text(selector) {
    return this.page.locator(selector).textContent();
  }

  /** Waits until an element has exactly this text, or text that matches this pattern. */
  shows(selector, wanted) {
    const check = wanted instanceof RegExp ? assert.match : assert.equal;
    return eventually(async () => check(await this.text(selector), wanted));
  }

  async program() {
    return (await this.page.locator("#editor .cm-line").allTextContents()).join("\n");
  }

  async write(source) {
    await this.page.locator("#editor .cm-content").focus();
    await this.page.keyboard.press("ControlOrMeta+A");
    await this.page.keyboard.insertText(source);
  }

  async run(source, status = "Finished") {
    await this.write(source);
    await this.page.keyboard.press("ControlOrMeta+Enter");
    await this.shows("#status", status);
    return this.text("#output");
  }
}

const linkTo = (source) => `${address}#program=${deflateSync(source).toString("base64url")}`;

test("the first page has a program, its JavaScript and its output", async (context) => {
  const tab = await Tab.open(context);
  assert.match(await tab.program(), /\(macro check /);
  assert.match(await tab.text("#javascript"), /if \(!\(amount <= balance\)\) throw/);
  assert.equal(await tab.text("#output"), "left: 70\nfailed: (<= amount balance)\n");
  assert.equal(await tab.text("#problems"), "");
  if (process.env.SCREENSHOT) await tab.page.screenshot({ path: process.env.SCREENSHOT });
});

test("each example prints what the tour says", async (context) => {
  const tab = await Tab.open(context);
  const examples = examplesOf(readFileSync(join(ROOT, "docs/tour.md"), "utf8"));
  assert.ok(examples.length >= 10);
  for (const { title, output } of examples) {
    await tab.page.selectOption("#examples", { label: title });
    await tab.shows("#status", "Finished");
    assert.equal(await tab.text("#output"), output, title);
  }
});

describe("the editor", () => {
  test("compiles as one types, indents, and runs nothing", async (context) => {
    const tab = await Tab.open(context);
    await tab.write(" ");
    await tab.page.keyboard.press("Backspace");
    await tab.page.keyboard.type("(when true\n(print [1\n2");
    await tab.shows("#javascript", /console\.log\(\[1, 2\]\)/);
    assert.equal(await tab.program(), "(when true\n  (print [1\n          2]))");
    assert.match(await tab.text("#output"), /^left: 70/);
  });

  test("underlines a mistake where it is, until it is mended", async (context) => {
    const tab = await Tab.open(context);
    await tab.write('(let total 1)\n(print "😀😀" totl)');
    await tab.shows(".cm-lintRange-error", "totl");
    assert.match(await tab.text("#problems"), /--> main\.lath:2:13[^]*`total`/);
    await tab.page.hover(".cm-lintRange-error");
    await tab.shows(".cm-diagnostic-error", /`totl`/);

    await tab.page.click("#problems pre");
    await tab.page.keyboard.insertText("total");
    await tab.shows("#problems", "");
    assert.equal(await tab.page.locator(".cm-lintRange-error").count(), 0);
  });

  test("keeps the program through a reload", async (context) => {
    const tab = await Tab.open(context);
    await tab.write('(print "kept")');
    await tab.page.reload();
    await tab.shows("#javascript", /"kept"/);
  });
});

test("the stepper goes through each expansion, and follows edits", async (context) => {
  const tab = await Tab.open(context);
  await tab.page.click("#steps-tab");
  const stepper = tab.page.frameLocator("#steps");
  const shows = (selector, pattern) =>
    eventually(async () => assert.match(await stepper.locator(selector).textContent(), pattern));
  await shows("#macro", /check/);
  await tab.write("(macro inner [] 7)\n(macro outer [] `(print (inner)))\n(outer)");
  await shows("#after", /\(print \(inner\)\)/);
  await stepper.locator("#last").click();
  await shows("#after", /7/);
});

describe("a program", () => {
  test("prints as on Node, as text, and is done when its timers are", async (context) => {
    const tab = await Tab.open(context);
    const output = await tab.run(`
      (import [upper-case] from "@hlvm/string")
      (macro noisy [] (print "<i>compiling</i>") 1)
      (setTimeout (fn [] (print (upper-case "</script><b>é"))) 300)
      (print (new Map [[(noisy) (new Uint8Array 1)]]) (new Date 0) (Promise.resolve))`);
    const values = "Map(1) { 1 => Uint8Array(1) [ 0 ] } 1970-01-01T00:00:00.000Z";
    assert.equal(output, `${values} Promise { <state unknown> }\n</SCRIPT><B>É\n`);
    assert.equal(await tab.text("#printed"), "<i>compiling</i>");
  });

  test("that throws shows the position in Lather", async (context) => {
    const tab = await Tab.open(context);
    const thrower = '(fn fail []\n  (throw (new RangeError "mine")))\n';
    for (const call of ["(fail)", "(setTimeout fail)", "(.then (Promise.resolve) fail)"]) {
      const output = await tab.run(thrower + call, "Failed");
      assert.match(output, /^Uncaught RangeError: mine\n +at fail \(main\.lath:2:\d+\)\n/);
      assert.doesNotMatch(output, /blob:|data:/);
    }
  });

  test("that imports a package is told that there are none", async (context) => {
    const tab = await Tab.open(context);
    for (const name of ["node:path", "zod"]) {
      const output = await tab.run(`(import a from "${name}") (print a)`, "Failed");
      assert.match(output, /can import only Lather's built-in packages\n$/);
    }
  });

  test("that never ends can be stopped", async (context) => {
    const tab = await Tab.open(context);
    await tab.run('(print "looping") (while true nil)', "Running…");
    await tab.shows("#output", "looping\n");
    const programs = () => tab.page.workers().filter((worker) => worker.url().startsWith("blob:"));
    await eventually(() => assert.equal(programs().length, 1));
    await tab.page.click("#stop");
    await tab.shows("#status", "Stopped");
    await eventually(() => assert.equal(programs().length, 0));
    assert.equal(await tab.run("(print 1)"), "1\n");
  });

  test("that prints without end is stopped", async (context) => {
    const tab = await Tab.open(context);
    const output = await tab.run('(while true (print "y"))', /printed too much/);
    assert.equal(output, "y\n".repeat(10_000));
  });

  test("has no origin, no page, no storage and no network", async (context) => {
    const requests = [];
    const server = createServer((request, response) => {
      requests.push(request.url);
      response.writeHead(200, { "access-control-allow-origin": "*" }).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    context.after(() => server.close());
    const url = `http://127.0.0.1:${server.address().port}/`;

    const tab = await Tab.open(context);
    const output = await tab.run(`
      (print globalThis.origin (typeof globalThis.document))
      (print (try (globalThis.indexedDB.open "a") (catch error error.name)))
      (print (try (await (fetch "${url}")) (catch error error.name)))
      (print (try (await (import-dynamic (+ "${url}" "a.js"))) (catch error error.name)))`);
    assert.equal(output, "null undefined\nSecurityError\nTypeError\nTypeError\n");
    assert.deepEqual(requests, []);
  });
});

describe("a runaway macro", () => {
  test("gives its error, at its call", async (context) => {
    const tab = await Tab.open(context);
    for (const [definition, message] of [
      ["(macro m [] `(do 1 (m)))", /expanding `m` goes deeper than the limit/],
      ["(macro m [] `[(m)])", /expanding `m` goes deeper than the limit/],
      ["(fn f [n] (+ 1 (f n))) (macro m [] (f 1))", /`m` failed at macro time: RangeError/],
      ["(macro m [] (while true nil))", /`m` ran for longer than the limit of 5s/],
    ]) {
      await tab.run(`${definition}\n(print (m))`, "The program has errors");
      assert.match(await tab.text("#problems"), message);
      assert.equal(await tab.text(".cm-lintRange-error"), "(m)");
    }
    assert.equal(await tab.run("(macro m [] (+ 1 2)) (print (m))"), "3\n");
  });

  test("can be stopped sooner", async (context) => {
    const tab = await Tab.open(context);
    await tab.run("(macro m [] (while true nil)) (m)", "Compiling…");
    await tab.page.click("#stop");
    assert.equal(await tab.text("#status"), "Stopped");
    await eventually(() => assert.equal(tab.page.workers().length, 0));
    assert.equal(await tab.run("(print 1)"), "1\n");
  });
});

describe("a link", () => {
  const source = '(macro m [] (print "expanding") "é😀")\n(print (m))';

  test("holds the program, and runs nothing of it until asked", async (context) => {
    const author = await Tab.open(context);
    await author.write(source);
    await author.page.click("#share");
    await author.shows("#shared", /clipboard/);
    const link = await author.page.evaluate(() => navigator.clipboard.readText());

    const reader = await Tab.open(context, link);
    await reader.shows("#notice", /until you press Run/);
    assert.equal(await reader.program(), source);
    // Neither looking, nor editing, nor reloading is asking.
    await reader.page.click("#steps-tab");
    await reader.write(`${source} `);
    await reader.page.waitForTimeout(1000);
    assert.equal(reader.page.workers().length, 0);
    await reader.page.reload();
    await reader.shows("#notice", /until you press Run/);
    await reader.page.waitForTimeout(1000);
    assert.equal(reader.page.workers().length, 0);

    await reader.page.click("#run");
    await reader.shows("#output", "é😀\n");
    assert.equal(await reader.text("#printed"), "expanding");
  });

  test("is held too when it is pasted into an open playground", async (context) => {
    const tab = await Tab.open(context);
    await tab.page.goto(linkTo(source));
    await tab.shows("#notice", /until you press Run/);
    await tab.page.waitForTimeout(1000);
    assert.deepEqual([await tab.text("#printed"), await tab.text("#output")], ["", ""]);
  });

  test("that is cut short or too large says so", async (context) => {
    for (const link of [linkTo(source).slice(0, -8), linkTo(" ".repeat(5_000_000))]) {
      const tab = await Tab.open(context, link);
      await tab.shows("#notice", /no program that can be read/);
    }
  });
});
