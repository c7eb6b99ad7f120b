// Source maps through macros: generated code maps to the call, and code passed through to itself.

import assert from "node:assert/strict";
import { basename } from "node:path";
import { test } from "node:test";
import { TraceMap, originalPositionFor, sourceContentFor } from "@jridgewell/trace-mapping";
import { LATHER } from "./support/command.mjs";
import { Folder } from "./support/project.mjs";

/** Astral characters are two columns to a source map, and four bytes to the compiler. */
const SOURCES = {
  "checks.lath": `;; Größen prüfen 🧼
(fn refuse [größe]
  (let mark "🧼é") (throw (new RangeError (+ mark größe))))

(macro guard [test value] \`(unless ~test (refuse ~value)))

(export (macro checked [value]
  \`(let (result ~value)
     (guard (Number.isFinite result) result)
     (Math.abs result))))
`,
  "main.lath": `(import [checked] from "./checks.lath")

(fn measure [text]
  (let 名前 "🧼🧼") (console.log 名前 (checked
                         (parseFloat text)))
  (when (=== text "0") (console.log "é🧼") (throw (new TypeError text)))
  text)

(measure (js-get process.argv 2))
`,
};

/** @typedef {keyof typeof SOURCES} Source */

const folder = new Folder();
folder.write(SOURCES);
folder.output(LATHER, ["build", "main.lath", "--out-dir", "out"]);

/**
 * Where some text is, as source maps count: lines from 1, and UTF-16 columns from 0.
 * @param {string} text
 * @param {string} part
 */
function positionOf(text, part) {
  const at = text.indexOf(part);
  assert.ok(at >= 0, `there is no ${part} in\n${text}`);
  const lines = text.slice(0, at).split("\n");
  return { line: lines.length, column: lines[lines.length - 1].length };
}

/** @param {Source} file */
function mapOf(file) {
  return new TraceMap(folder.read(`out/${basename(file, ".lath")}.mjs.map`));
}

/**
 * Checks that the code compiled from a file maps to that text in it.
 * @param {Source} file
 * @param {string} code
 * @param {string} original
 */
function assertMaps(file, code, original) {
  const generated = positionOf(folder.read(`out/${basename(file, ".lath")}.mjs`), code);
  const { source, line, column } = originalPositionFor(mapOf(file), generated);
  assert.deepEqual(
    { source, line, column },
    { source: `../${file}`, ...positionOf(SOURCES[file], original) },
  );
}

test("generated code maps to the call, though its template is in another module", () => {
  assertMaps("main.lath", "Math.abs", "(checked\n");
});

test("what a macro's own macros generate maps to the outermost call", () => {
  assertMaps("main.lath", "Number.isFinite", "(checked\n");
});

test("code passed through a macro maps to itself", () => {
  assertMaps("main.lath", "text);", "text)))");
  assertMaps("main.lath", "throw new", "(throw");
});

test("columns are right after text that is not ASCII, on both sides", () => {
  assertMaps("main.lath", "new TypeError", "(new TypeError");
  assertMaps("checks.lath", "größe);", "größe))))");
});

test("a map names functions, and variables that JavaScript spells otherwise", () => {
  folder.write({ "names.lath": "(export (fn total [unit-price] (* 2 unit-price)))" });
  folder.output(LATHER, ["build", "names.lath", "--out-dir", "names"]);
  const [code, map] = [folder.read("names/names.mjs"), folder.read("names/names.mjs.map")];
  const nameAt = (part) => originalPositionFor(new TraceMap(map), positionOf(code, part)).name;
  assert.deepEqual(["total(", "unit_price;", "2 *"].map(nameAt), ["total", "unit-price", null]);
});

test("a map tells a debugger to step over the library, and over nothing of the user's", () => {
  folder.write({ "sum.lath": "(print (frequencies [1 2]))" });
  folder.output(LATHER, ["build", "sum.lath", "--out-dir", "sum", "--inline-library"]);
  const { sources, ignoreList } = JSON.parse(folder.read("sum/sum.mjs.map"));
  assert.ok(ignoreList.length > 0);
  assert.deepEqual(
    sources.filter((_, index) => !ignoreList.includes(index)),
    ["../sum.lath"],
  );
});

test("a map holds its source", () => {
  assert.equal(sourceContentFor(mapOf("checks.lath"), "../checks.lath"), SOURCES["checks.lath"]);
});

/**
 * A place as a stack trace gives it.
 * @param {Source} file
 * @param {string} part
 */
function frame(file, part) {
  const { line, column } = positionOf(SOURCES[file], part);
  return `${file}:${line}:${column + 1}`;
}

/**
 * Checks that a frame is at a `new` form or at an operand of it. Node gives the first, and the
 * embedded engine the last name that it read.
 * @param {string} found
 * @param {Source} file
 * @param {string[]} parts The form and that name.
 */
function assertFrame(found, file, ...parts) {
  const accepted = parts.map((part) => frame(file, part));
  assert.ok(accepted.includes(found), `${found} is none of ${accepted}`);
}

/** @type {Record<string, [string, string[]]>} */
const RUNTIMES = {
  "node --enable-source-maps": [process.execPath, ["--enable-source-maps", "out/main.mjs"]],
  "lather run": [LATHER, ["run", "main.lath"]],
  "lather run --runtime node": [LATHER, ["run", "--runtime", "node", "main.lath"]],
};

for (const [name, [command, parameters]] of Object.entries(RUNTIMES)) {
  /** @param {string} argument */
  const frames = (argument) => {
    const { status, stderr } = folder.attempt(command, [...parameters, argument]);
    assert.equal(status, 1, stderr);
    return [...stderr.matchAll(/^\s+at .*?(\w+\.lath:\d+:\d+)/gm)].map((match) => match[1]);
  };

  test(`${name}: a stack trace leads through a macro's helper to the call`, () => {
    const [helper, call, top] = frames("none");
    assertFrame(helper, "checks.lath", "(new RangeError", "größe))))");
    assert.equal(call, frame("main.lath", "(checked\n"));
    assert.match(top, /^main\.lath:9:/);
  });

  test(`${name}: a throw in a macro's argument is where it was written`, () => {
    assertFrame(frames("0")[0], "main.lath", "(new TypeError", "text)))\n  text");
  });
}
