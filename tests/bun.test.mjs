// The plugin for Bun, in its runtime and in its bundler.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { Folder, LOUD, Project, ROOT } from "./support/project.mjs";

const BUN = join(ROOT, "node_modules/.bin/bun");
const PRINTED = `${LOUD.output}A 6 1 <p>&lt;</p> <b>0</b>\n`;

const project = new Project("preact", "preact-render-to-string");
project.write({
  "package.json": '{"type": "module", "lather": {"edition": 2, "jsxImportSource": "preact"}}',
  "bunfig.toml": `
    preload = ["lather-lang/bun/register"]
    [test]
    preload = ["lather-lang/bun/register"]`,
  "tsconfig.json": '{"compilerOptions": {"paths": {"@/*": ["./lib/*"]}}}',
  "main.lath": `
    (import [upper-case] from "@hlvm/string")
    (import [html] from "@lather/html")
    (import [jsx] from "@lather/jsx")
    (import [render] from "preact-render-to-string")
    (import [thrice] from "@/macros.lath")
    (import data from "./data.json")
    (import "./loud.lath")
    (print (upper-case "a") (thrice 2) (String data.n)
           (String (html [p (.trim "<")])) (render (jsx [b (first (range))])))`,
  "loud.lath": LOUD.source,
  "data.json": '{"n": 1}',
  "lib/macros.lath":
    "(export (macro thrice [n] (String (* 3 n))))\n(export (fn twice [n] (* 2 n)))",
  "mistaken.lath": "(print 1)\n(print slip)",
  "throws.lath": '(print 1)\n\n\n(throw (new Error "no"))',
  "twice.test.ts": `
    import { expect, test } from "bun:test";
    import { twice } from "./lib/macros.lath";
    test("twice", () => expect(twice(2)).toBe(4));`,
  "build.js": `
    import lather from "lather-lang/bun";
    await Bun.build({ entrypoints: [process.argv[2]], outdir: "out", plugins: [lather()] });`,
});

test("Bun runs Lather", () => {
  assert.equal(project.output(BUN, ["./main.lath"]), PRINTED);
});

test("text that is not ASCII stays as it is", () => {
  project.write({ "accents.lath": '(print "é→😀")' });
  assert.equal(project.output(BUN, ["./accents.lath"]), "é→😀\n");
});

test("Bun's tests import Lather", () => {
  assert.match(project.attempt(BUN, ["test"]).stderr, /1 pass\n 0 fail/);
});

test("Bun bundles Lather into a file that needs nothing else", () => {
  project.output(BUN, ["./build.js", "main.lath"]);
  const elsewhere = new Folder();
  elsewhere.write({ "main.mjs": project.read("out/main.js") });
  assert.equal(elsewhere.node("main.mjs"), PRINTED);
});

test("a mistake is reported at its place, in a run and in a build", () => {
  for (const call of [["./mistaken.lath"], ["./build.js", "mistaken.lath"]]) {
    const { status, stderr } = project.attempt(BUN, call);
    assert.equal(status, 1);
    assert.match(stderr, /`slip` is not defined\s+--> mistaken\.lath:2:8/);
  }
});

test("a stack trace gives the Lather position", () => {
  assert.match(project.attempt(BUN, ["./throws.lath"]).stderr, /throws\.lath:4:/);
});
