// The package as `npm pack` makes it: the command, the API, the Node loader and the declarations.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, renameSync, rmSync } from "node:fs";
import { SourceMap } from "node:module";
import { join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { Folder, LOUD, Project, ROOT, assertReport } from "./support/project.mjs";

/** @import { CompileError } from "../npm/types/index.js" */

const project = new Project("@types/node", "esbuild", "rollup", "vite");
project.copyExample("report", "report");
project.write({
  "loud.lath": LOUD.source,
  "lib/macros.lath": '(export (macro answer [] (. (contextual-load "./data.json") answer)))',
  "lib/data.json": '{"answer": 42}',
  "lib/double.hql": "(export (fn double [x] (* x 2)))",
  "lib/triple.mjs": "export const triple = (x) => x * 3;",
});

/** @type {typeof import("../npm/types/index.js")} */
const lather = await project.import("lather-lang");
const baseDir = project.root;
const COUNTDOWN = "(macro down [n] (if (=== n 0) 0 `(down ~(- n 1)))) (down 20)";

describe("the package", () => {
  test("holds what a user needs, and no more", () => {
    const found = readdirSync(project.path("node_modules/lather-lang")).sort().join(" ");
    assert.equal(found, "LICENSE README.md bin native package.json src types wasm");
  });

  /** Renames something in the installed package until the test ends. */
  function rename(context, from, to) {
    const [before, after] = [from, to].map((it) => project.path(`node_modules/lather-lang/${it}`));
    renameSync(before, after);
    context.after(() => renameSync(after, before));
  }

  const platform = `${process.platform}-${process.arch}`;
  const refusal = `not built for ${platform}, only for plan9-mips`;

  test("serves another platform, but for the command", (context) => {
    rename(context, `native/${platform}`, "native/plan9-mips");
    assert.equal(project.node("--import", "lather-lang/register", "loud.lath"), LOUD.output);
    const { status, stderr } = project.attempt(project.command, ["--version"]);
    assert.equal(status, 1);
    assert.ok(stderr.includes(refusal) && stderr.includes("cargo install"), stderr);
  });

  test("does without an addon that cannot be loaded", (context) => {
    rename(context, `native/${platform}`, "native/set-aside");
    project.write({ [`node_modules/lather-lang/native/${platform}/lather.node`]: "not a library" });
    const env = { NODE_OPTIONS: "--import lather-lang/register" };
    try {
      assert.equal(project.output(process.execPath, ["loud.lath"], { env }), LOUD.output);
    } finally {
      rmSync(project.path(`node_modules/lather-lang/native/${platform}`), { recursive: true });
    }
  });

  test("says when it has no compiler for this platform", (context) => {
    rename(context, `native/${platform}`, "native/plan9-mips");
    rename(context, "wasm", "set-aside");
    const { status, stderr } = project.attempt(process.execPath, ["-e", 'import("lather-lang")']);
    assert.equal(status, 1);
    assert.ok(stderr.includes(refusal) && stderr.includes("npm pack"), stderr);
  });

  test("has declarations that pass tsc --strict", () => {
    project.write({
      "typed.ts": `
        import { type CompileError, macroexpand, macroexpandTrace, run, transpile } from "lather-lang";
        import "lather-lang/register";
        import forEsbuild from "lather-lang/esbuild";
        import forRollup from "lather-lang/rollup";
        import forVite from "lather-lang/vite";

        export const code: string = transpile("1", { currentFile: new URL(import.meta.url) }).code;
        export const value: unknown = await run("1", { maxExpandDepth: 9 });
        export const forms: string[] = await macroexpand("1", { baseDir: "." });
        export const name: string | undefined = (await macroexpandTrace("1")).trace[0]?.macroName;
        export const line = (error: CompileError) => error.diagnostics[0]?.location?.line;
        export const a: import("esbuild").BuildOptions = { plugins: [forEsbuild()] };
        export const b: import("rollup").RollupOptions = { plugins: [forRollup()] };
        export const c: import("vite").UserConfig = { plugins: [forVite({ maxExpandDepth: 9 })] };
        // @ts-expect-error
        transpile(1);
        // @ts-expect-error
        transpile("1", { currentFlie: "a.lath" });`,
    });
    const flags = "--strict --noEmit --module nodenext --target esnext --types node".split(" ");
    assert.equal(project.output(join(ROOT, "node_modules/.bin/tsc"), [...flags, "typed.ts"]), "");
  });
});

describe("the command", () => {
  test("runs and builds the main job", () => {
    assertReport(project.lather("run", "report/main.lath"));
    project.lather("build", "report/main.lath", "--out-dir", "out/report");
    assertReport(project.node("out/report/main.mjs"));
  });

  test("passes on arguments, standard streams and the exit status", () => {
    const input = '(print (.at process.argv -1)) (console.error "oh") (process.exit 7)';
    const ended = project.attempt(project.command, ["run", "-", "a $b 'c'"], { input });
    assert.deepEqual([ended.status, ended.stdout, ended.stderr], [7, "a $b 'c'\n", "oh\n"]);
    assert.equal(project.attempt(project.command, ["--no-such-flag"]).status, 2);
  });

  test("passes on a signal, and ends by it", async () => {
    project.write({ "wait.lath": '(print "ready") (setTimeout (fn [] (print "late")) 60000)' });
    const child = spawn(project.command, ["run", "wait.lath"], { cwd: baseDir });
    let printed = "";
    child.stdout.on("data", (text) => (printed += text));
    const closed = once(child, "close");
    await Promise.race([once(child.stdout, "data"), closed]);
    child.kill("SIGTERM");
    // The streams close only once the native process has gone too.
    assert.deepEqual(await closed, [null, "SIGTERM"]);
    assert.equal(printed, "ready\n");
  });
});

describe("transpile", () => {
  test("gives code that runs with nothing installed", async () => {
    const source = `
      (import [upper-case] from "@hlvm/string")
      (print (upper-case (.join (vec (take 2 (cycle ["a" "b"]))) "")))`;
    const elsewhere = new Folder();
    elsewhere.write({ "main.mjs": lather.transpile(source).code });
    assert.equal(elsewhere.node("main.mjs"), "AB\n");
    assert.deepEqual(await lather.transpile(source), lather.transpile(source));
  });

  test("embeds all that a built-in language needs at run time", () => {
    const source = "#lang silo\n:main '( :if 1 :end 2 ) parse-expr print print :end";
    const elsewhere = new Folder();
    elsewhere.write({ "main.mjs": lather.transpile(source).code });
    assert.equal(elsewhere.node("main.mjs"), "[2]\nIfExpr([IntLit(1)] [])\n");
  });

  test("maps the code to its source", () => {
    const source = '(let a 1)\n\n(when a\n  (console.log "here"))';
    const { code, sourceMap } = lather.transpile(source, { currentFile: "src/a.lath" });
    const lines = code.split("\n");
    const line = lines.findIndex((text) => text.includes("console.log"));
    const map = new SourceMap(JSON.parse(sourceMap));
    const entry = map.findEntry(line, lines[line].indexOf("console.log"));
    assert.ok("originalLine" in entry);
    assert.deepEqual([entry.originalSource, entry.originalLine], ["a.lath", 3]);
  });

  test("lists the files that macros read, however the place is given", () => {
    const source = '(import [answer] from "./macros.lath") (print (answer))';
    for (const options of [
      { baseDir: project.path("lib") },
      { baseDir, currentFile: "lib/unsaved.lath" },
      { currentFile: pathToFileURL(project.path("lib/unsaved.lath")) },
    ]) {
      const { code, dependencies } = lather.transpile(source, options);
      assert.match(code, /console\.log\(42\)/);
      assert.deepEqual(
        dependencies,
        ["lib/data.json", "lib/macros.lath", "package.json"].map(project.path, project),
      );
    }
  });

  test("takes the edition of the source as an option", () => {
    const source = "(export (fn size [x] (x.size)))";
    assert.match(lather.transpile(source, { baseDir, edition: 2 }).code, /return x\.size\(\);/);
    assert.doesNotMatch(lather.transpile(source, { baseDir }).code, /x\.size\(\)/);
    // @ts-expect-error: there is no such edition.
    assert.throws(() => lather.transpile(source, { edition: 3 }), /must be 1 or 2/);
  });

  test("throws each mistake, as text and as data", () => {
    const source = "(print first-slip)\n(print second-slip)";
    assert.throws(
      () => lather.transpile(source, { baseDir, currentFile: "a.lath" }),
      (/** @type {CompileError} */ error) => {
        assert.ok(error instanceof Error);
        assert.match(error.message, /--> a\.lath:1:8[^]*--> a\.lath:2:8/);
        const places = error.diagnostics.map(({ location: at }) => [
          at?.file,
          at?.line,
          at?.column,
        ]);
        assert.deepEqual(
          places,
          [1, 2].map((line) => [project.path("a.lath"), line, 8]),
        );
        return true;
      },
    );
  });

  test("keeps to maxExpandDepth", () => {
    assert.throws(() => lather.transpile(COUNTDOWN, { maxExpandDepth: 10 }), /max-expand-depth/);
    assert.deepEqual(lather.transpile(COUNTDOWN, { maxExpandDepth: 30 }).warnings, []);
  });
});

describe("run", () => {
  test("gives the value of the last form, afresh each time", async () => {
    const source = "(= globalThis.runs (+ (?? globalThis.runs 0) 1)) [globalThis.runs (await 5)]";
    assert.deepEqual(await lather.run(source), [1, 5]);
    assert.deepEqual(await lather.run(source), [2, 5]);
  });

  test("imports Lather, JavaScript, JSON and packages", async () => {
    const source = `
      (import [double] from "./lib/double.hql")
      (import [triple] from "./lib/triple.mjs")
      (import [default as data] from "./lib/data.json")
      (import [basename] from "node:path")
      (import [trim] from "@hlvm/string")
      (import [shout] from "loud-macros")
      (import refresh from "react-refresh/runtime")
      [(double (triple data.answer)) (shout (trim (basename "/ b "))) (typeof refresh.register)]`;
    assert.deepEqual(await lather.run(source, { baseDir }), [252, "B!", "function"]);
  });

  test("rejects with what the program throws, at its position", async () => {
    const running = lather.run('1\n(throw (new RangeError "mine"))', { currentFile: "b.lath" });
    await assert.rejects(running, { name: "RangeError", message: "mine", stack: /b\.lath:2:/ });
  });

  test("rejects with the diagnostics of a module that it imports", async () => {
    project.write({ "deep.lath": `(export (fn f [] ${COUNTDOWN}))` });
    const running = lather.run('(import [f] from "./deep.lath") (f)', {
      baseDir,
      maxExpandDepth: 9,
    });
    await assert.rejects(running, (/** @type {CompileError} */ error) => {
      assert.equal(error.diagnostics[0].location?.file, project.path("deep.lath"));
      return true;
    });
  });
});

describe("expanding", () => {
  const source = `
    (macro inner [x] \`(g ~x))
    (macro outer [x] \`(inner ~x))
    (outer 1)
    (h 2)`;

  test("goes all the way, or one step", async () => {
    assert.deepEqual(await lather.macroexpand(source), ["(g 1)", "(h 2)"]);
    assert.deepEqual(await lather.macroexpandAll(source), ["(g 1)", "(h 2)"]);
    assert.deepEqual(await lather.macroexpand1(source), ["(inner 1)", "(h 2)"]);
  });

  test("traces each step", async () => {
    const { expanded, trace } = await lather.macroexpandTrace(source);
    assert.deepEqual(expanded, ["(g 1)", "(h 2)"]);
    const calls = trace.filter((step) => step.stage === "macro-call");
    assert.deepEqual(
      calls.map((step) => [step.macroName, step.before, step.after, step.location.line]).at(0),
      ["outer", "(outer 1)", "(inner 1)", 4],
    );
    assert.deepEqual(
      calls.map((step) => step.macroName),
      ["outer", "inner"],
    );
  });
});

describe("bad input", () => {
  const { transpile, run, macroexpand, macroexpand1, macroexpandAll, macroexpandTrace } = lather;
  /** @type {Function[]} */
  const functions = [transpile, run, macroexpand, macroexpand1, macroexpandAll, macroexpandTrace];

  test("of the wrong type is a TypeError", async () => {
    const options = [null, "a", [], { currentFile: 1 }, { baseDir: {} }, { maxExpandDepth: "1" }];
    for (const each of functions) {
      for (const call of [[], [1], [Buffer.from("1")], ...options.map((it) => ["1", it])]) {
        await assert.rejects(async () => each(...call), TypeError);
      }
      await assert.rejects(async () => each("1", { maxExpandDepth: -1 }), RangeError);
    }
  });

  test("that cannot be read is a compile error", async () => {
    for (const each of functions) {
      for (const source of ["(a", "(".repeat(100_000), '"\ud800']) {
        await assert.rejects(async () => each(source), { message: /^error: / });
      }
    }
  });

  test("that runs away leaves the process well", async () => {
    for (const source of [
      "(macro m [] `(do 1 (m))) (m)",
      "(fn f [n] (+ 1 (f n))) (macro m [] (f 1)) (m)",
    ]) {
      assert.throws(() => transpile(source), { message: /^error: / });
      await assert.rejects(macroexpand(source), { message: /^error: / });
    }
    await assert.rejects(run("(macro m [] (while true nil)) (m)"), /max-macro-time/);
    assert.equal(await run("(+ 1 2)"), 3);
  });
});

test("the API works on worker threads, even ones that are stopped", () => {
  project.write({
    "threads.js": `
      import { once } from "node:events";
      import { Worker, isMainThread, parentPort, workerData } from "node:worker_threads";
      if (isMainThread) {
        const start = (workerData) => new Worker(new URL(import.meta.url), { workerData });
        const stopped = start(0);
        await once(stopped, "message");
        await stopped.terminate();
        const answers = [1, 2].map(async (number) => (await once(start(number), "message"))[0]);
        console.log(JSON.stringify(await Promise.all(answers)));
      } else {
        const { macroexpand, run, transpile } = await import("lather-lang");
        if (workerData === 0) {
          macroexpand("(macro m [] (for [i 0 3000000] i) 1) (m)");
          parentPort.postMessage("busy");
        } else {
          let refusal;
          try {
            transpile("(fn f [n] (+ 1 (f n))) (macro m [] (f 1)) (m)");
          } catch (error) {
            refusal = error.diagnostics.length;
          }
          const source = \`(import [double] from "./lib/double.hql") (double \${workerData})\`;
          parentPort.postMessage([refusal, await run(source)]);
        }
      }`,
  });
  assert.equal(project.node("threads.js"), "[[1,2],[1,4]]\n");
});

describe("register", () => {
  const register = ["--import", "lather-lang/register"];

  test("runs the main job", () => {
    assertReport(project.node(...register, "report/main.lath"));
  });

  test("loads every kind of import", () => {
    project.write({
      "lib/50% #1.lath": '(export (let odd "odd"))',
      "app.lath": `
        (import [odd] from "./lib/50% #1.lath")
        (import [upper-case] from "@hlvm/string")
        (let literal (await (import-dynamic "./lib/double.hql")))
        (let computed (await (import-dynamic (+ "./lib/" "double.hql"))))
        (let data (await (import-dynamic (+ "./lib/" "data.json"))))
        (print (upper-case odd) (=== literal computed) (literal.double data.default.answer))`,
      "app.js": 'import { double } from "./lib/double.hql"; console.log(double(4));',
    });
    assert.equal(project.node(...register, "app.lath"), "ODD true 84\n");
    assert.equal(project.node(...register, "app.js"), "8\n");
  });

  test("gives Lather positions for exceptions and for mistakes", () => {
    project.write({
      "throws.lath": '(print (vec (range 3)))\n\n(throw (new Error "no"))',
      "wrong.lath": "\n(print slip)",
    });
    for (const place of ["throws.lath:3:", "wrong.lath:2:8"]) {
      const failed = project.attempt(process.execPath, [...register, place.split(":")[0]]);
      assert.equal(failed.status, 1);
      assert.ok(failed.stderr.includes(place), failed.stderr);
    }
  });
});

test("a macro library from npm brings its private helper along", () => {
  assert.equal(project.lather("run", "loud.lath"), LOUD.output);
  assert.equal(project.node("--import", "lather-lang/register", "loud.lath"), LOUD.output);
  const elsewhere = new Folder();
  project.lather("build", "loud.lath", "--out-dir", elsewhere.root);
  assert.equal(elsewhere.node("loud.mjs"), LOUD.output);
});
