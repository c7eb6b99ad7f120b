// `--runtime` and the output of `build`, on Node, Bun and Deno.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { LATHER } from "./support/command.mjs";
import { Folder, eventually } from "./support/project.mjs";
import { TOOLS } from "./support/tools.mjs";

const folder = new Folder();
folder.write({
  "package.json": JSON.stringify({
    type: "module",
    lather: { edition: 2 },
    imports: { "#who": { bun: "./src/bun.js", deno: "./src/deno.js", node: "./src/node.js" } },
  }),
  "src/bun.js": 'export default "bun";',
  "src/deno.js": 'export default "deno";',
  "src/node.js": 'export default "node";',
  "src/sums.ts": "export enum Unit { One = 1 }\nexport const double = (n: number) => 2 * n;",
  "src/data.json": '{"word": "größe"}',
  "src/notes.txt": "noted",
  "src/old.cjs":
    'module.exports = require("node:fs").readFileSync(`${__dirname}/notes.txt`, "utf8");',
  "src/main.lath": `
    (import who from "#who")
    (import [upper-case] from "@hlvm/string")
    (import [state version] from "both")
    (import [state as theirs] from "user")
    (import [double Unit] from "./sums.ts")
    (const data (await (import-dynamic "./data.json")))
    (print who (double Unit.One) (upper-case data.default.word) version (=== state theirs)
           (reduce + 0 (range 4)) "🧼")`,
  "src/place.lath": `
    (import notes from "./old.cjs")
    (const names ["user" "./data.json"])
    (print import.meta.url)
    (print (.join (process.argv.slice 1) "|"))
    (print notes (in "state" (await (import-dynamic (first names)))))
    (process.exit 3)`,
  "src/fails.lath": '\n\n\n(fn fail []\n  (throw (new Error "on line 5")))\n(fail)',
  "suites/a.lath": `(import [b] from "./b.lath")
(import [double] from "../src/sums.ts")
(export (fn then [] 1))
(test "has fetch" (process.stdout.write "unfinished ") (is (=== (typeof fetch) "function")))
(test "is wrong"
  (is (=== (double b) 5)))`,
  "suites/b.lath": `(export (const b 2))
(test "leaves a timer" (setInterval (fn [] nil) 10))`,
  "suites/c.lath": '(test "exits" (process.exit 0))',
  "node_modules/both/package.json": JSON.stringify({
    name: "both",
    exports: { lather: "./index.lath", default: "./index.mjs" },
  }),
  "node_modules/both/index.lath": `
    (import [default as version] from "old")
    (export [version])
    (export (let state {}))`,
  "node_modules/both/index.mjs": "export const state = {};",
  "node_modules/both/node_modules/old/package.json": '{"name": "old"}',
  "node_modules/both/node_modules/old/index.js": 'module.exports = "v2";',
  "node_modules/user/package.json": '{"name": "user", "type": "module", "main": "index.js"}',
  "node_modules/user/index.js": 'export { state } from "both";',
});

const env = TOOLS;
const printed = (runtime) => `${runtime} 2 GRÖSSE v2 true 6 🧼\n`;

for (const runtime of ["node", "bun", "deno"]) {
  const lather = (command, parameters, options) =>
    folder.attempt(LATHER, [command, "--runtime", runtime, ...parameters], { env, ...options });

  describe(runtime, () => {
    test("runs a program with packages, TypeScript, JSON and the library", () => {
      const { stdout, stderr } = lather("run", ["src/main.lath"]);
      assert.deepEqual({ stdout, stderr }, { stdout: printed(runtime), stderr: "" });
    });

    test("runs the built program", () => {
      folder.output(LATHER, ["build", "--deny-warnings", "src/main.lath", "--out-dir", "out"]);
      const leading = runtime === "deno" ? ["run", "--allow-all"] : [];
      assert.equal(folder.output(runtime, [...leading, "out/main.mjs"], { env }), printed(runtime));
    });

    test("runs a program where it lies, and writes nothing there", () => {
      const before = readdirSync(folder.path("src"));
      const { status, stdout, stderr } = lather("run", ["src/place.lath", "a b", "--help"]);
      const path = folder.path("src/place.lath");
      assert.equal(stdout, `${pathToFileURL(path)}\n${path}|a b|--help\nnoted true\n`, stderr);
      assert.equal(status, 3);
      assert.deepEqual(readdirSync(folder.path("src")), before);
    });

    test("runs standard input in the working folder", () => {
      const input = '(import who from "#who") (import "./src/sums.ts") (print who)';
      const { stdout, stderr } = lather("run", ["-"], { input });
      assert.equal(stdout, `${runtime}\n`, stderr);
    });

    test("gives Lather's lines in a stack trace", () => {
      const { status, stderr } = lather("run", ["src/fails.lath"]);
      assert.equal(status, 1);
      assert.match(stderr, /at .*fails\.lath:5:/);
    });

    test("runs each test once, and reports it in its place", () => {
      const { status, stdout, stderr } = lather("test", ["suites"]);
      const verdicts = stdout.split("\n").filter((line) => /^\S/.test(line));
      assert.deepEqual(
        verdicts,
        [
          "unfinished ok   has fetch (suites/a.lath:4:1)",
          "FAIL is wrong (suites/a.lath:5:1)",
          "ok   leaves a timer (suites/b.lath:2:1)",
          "FAIL exits (suites/c.lath:1:1)",
          "2 passed, 2 failed",
        ],
        stdout + stderr,
      );
      assert.match(stdout, /at .*suites\/a\.lath:6:/);
      assert.equal(status, 1);
    });
  });
}

test("a build chooses as Node does, where its own package.json hides the project's", () => {
  folder.write({ "src/who.lath": '(import who from "#who") (import "./deno.js") (print who)' });
  folder.output(LATHER, ["build", "src/who.lath", "--out-dir", "hidden"]);
  assert.equal(folder.output("bun", ["hidden/who.mjs"], { env }), "node\n");
});

for (const flags of [[], ["--runtime", "node"]]) {
  test(`${["test --watch", ...flags].join(" ")} runs again after each change`, async (context) => {
    const project = new Folder();
    project.write({
      "a.lath": '(import [n] from "./n.ts") (test "is two" (is (=== n 2)))',
      "n.ts": "export const n: number = 1;",
    });
    const child = spawn(LATHER, ["test", "--watch", ...flags], { cwd: project.root });
    context.after(() => child.kill("SIGKILL"));
    let text = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (text += data));
    const shows = async (expected) => {
      await eventually(() => assert.ok(text.includes(expected) && text.includes("watching"), text));
      text = "";
    };

    await shows("0 passed, 1 failed");
    project.edit("n.ts", "1", "2");
    await shows("1 passed, 0 failed");
    project.write({ "b.lath": '(test "is new" (is unknown))' });
    await shows("`unknown`");
    project.edit("b.lath", "unknown", "true");
    await shows("2 passed, 0 failed");

    child.kill("SIGINT");
    assert.deepEqual(await once(child, "exit"), [null, "SIGINT"]);
  });
}
