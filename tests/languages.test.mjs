// Files that are in another language by their extension, in Node's loader and in the bundlers.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as esbuild from "esbuild";
import * as rollup from "rollup";
import { Project } from "./support/project.mjs";

const project = new Project();
const BUNDLE = project.path("out/bundle.mjs");
const OUTPUT = "(1 2) [3, 3.5] 5\n";

project.write({
  "main.js": `
    import { shown } from "./lib/a.arl";
    import { halves } from "./lib/g.lisp";
    import { five } from "./lib/own.scm";
    console.log(shown, halves(7), five);`,
  "lib/package.json": '{"lather": {"languages": {".scm": "arl"}}}',
  "lib/a.arl": "(module (export shown) (define shown (format-value (list-sort '(2 1) <))))",
  "lib/g.lisp": "(defn halves (n) (str [(/ n 2) (/ n 2.0)]))",
  "lib/own.scm": "(export five) (define five (inc 2 3))",
  "keywords.arl": "(display ((car (list (lambda (left right) left))) :right 1 :left 2))",
});

/** @type {typeof import("../npm/types/esbuild.js")} */
const { default: forEsbuild } = await project.import("lather-lang/esbuild");

/** @type {(entry: string, minify: boolean) => Promise<unknown>} */
const bundle = (entry, minify) =>
  esbuild.build({
    entryPoints: [project.path(entry)],
    outfile: BUNDLE,
    bundle: true,
    format: "esm",
    minify,
    plugins: [forEsbuild()],
  });

test("the loader compiles them", () => {
  assert.equal(project.node("--import", "lather-lang/register", "main.js"), OUTPUT);
});

test("esbuild bundles them, with only the library functions that they use", async () => {
  await bundle("main.js", false);
  assert.equal(project.node(BUNDLE), OUTPUT);
  assert.doesNotMatch(project.read("out/bundle.mjs"), /merge_sorted|node:fs/);
});

test("Rollup bundles them", async () => {
  /** @type {typeof import("../npm/types/rollup.js")} */
  const { default: forRollup } = await project.import("lather-lang/rollup");
  const built = await rollup.rollup({ input: project.path("main.js"), plugins: [forRollup()] });
  await built.write({ file: BUNDLE });
  assert.equal(project.node(BUNDLE), OUTPUT);
});

test("keyword arguments for a function value are refused once it is minified", async () => {
  await bundle("keywords.arl", false);
  assert.equal(project.node(BUNDLE), "2\n");
  await bundle("keywords.arl", true);
  const { status, stderr } = project.attempt(process.execPath, [BUNDLE]);
  assert.equal(status, 1);
  assert.match(stderr, /TypeError: a minified function has lost the names/);
});
