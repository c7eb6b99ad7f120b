// Coverage, as the real c8 reports it, on this Node and on a current one.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { describe, test } from "node:test";
import { Project, ROOT } from "./support/project.mjs";

/** A Node that deprecates `module.register`. `scripts/test` installs it where it can. */
const CURRENT_NODE = process.env.CURRENT_NODE ?? join(ROOT, "target/current-node/bin/node");

const SOURCE = `(import [upper-case] from "@hlvm/string")
(union Shape (Circle r) (Rect w h))

(export (fn never-run [x]
  (print x) ; missed
  (+ x 1))) ; missed

(export (const boxed
  (=> [x]
    {value: x ; missed
     other: (fn [] x)}))) ; missed

(fn net-price [n]
  (if (> n 0)
    (* n 2)
    (- n ; missed
       1))) ; missed

(fn area [shape]
  (match shape
    (case (Shape.Circle r)
      (* 3 r r)) ; missed
    (case (Shape.Rect w h)
      (* w h))))

(fn sign [n]
  (when (< n 0)
    (print "negative") ; missed
    (print n)) ; missed
  (cond
    ((=== n 0)
     "zero") ; missed
    (else
     "many")))

(class Box
  (fn used [] 1)
  (fn unused []
    (print 2))) ; missed

(fn each [xs]
  (for [x xs]
    (print x)) ; missed
  (try
    (upper-case "a")
    (catch e ; missed
      (print e)))) ; missed

(export (fn exercise []
  [(net-price 2) (area (Shape.Rect 1 2)) (sign 1) (.used (new Box)) (each [])
   (reduce + 0 (range 3))]))

(test "has a price" (is (net-price 1)))
`;

const project = new Project();
project.write({
  "app/package.json": '{"lather": {"edition": 2}}',
  "app/shop.lath": SOURCE,
  "app/main.lath": '(import [exercise] from "./shop.lath")\n(exercise)\n(test "runs" (exercise))',
});
const cwd = project.path("app");
project.output(project.command, ["build", "main.lath", "--out-dir", "out"], { cwd });

const COMMANDS = {
  "a build": ["node", "out/main.mjs"],
  "the loader": ["--extension", ".lath", "node", "--import", "lather-lang/register", "main.lath"],
  "lather test": ["--extension", ".lath", project.command, "test", "--runtime", "node"],
};

for (const [name, node] of Object.entries({ this: process.execPath, current: CURRENT_NODE })) {
  describe(`${name} Node`, { skip: !existsSync(node) && `there is no ${node}` }, () => {
    const env = { PATH: [dirname(node), process.env.PATH].join(delimiter) };

    for (const [way, command] of Object.entries(COMMANDS)) {
      test(`${way}: the lines that never ran are missed, and only the sources are listed`, () => {
        const c8 = [join(ROOT, "node_modules/c8/bin/c8.js"), "--reporter", "json", ...command];
        project.output(node, c8, { cwd, env });
        const report = JSON.parse(project.read("app/coverage/coverage-final.json"));
        const [main, shop] = ["main", "shop"].map((it) => project.path(`app/${it}.lath`));
        assert.deepEqual(Object.keys(report).toSorted(), [main, shop]);

        const { s: lines, f: calls, fnMap } = report[shop];
        const all = SOURCE.split("\n");
        assert.deepEqual(
          all.filter((_, index) => lines[index] === 0),
          all.filter((line) => line.endsWith("; missed")),
        );
        const neverRun = Object.keys(fnMap).find((key) => fnMap[key].name === "never_run");
        assert.equal(calls[neverRun], 0);
      });
    }

    test("the loader, `run` and `--runtime node` work with no warning", () => {
      project.write({
        "quiet/data.json": "1",
        "quiet/main.lath": `
          (import [shout] from "loud-macros")
          (import [upper-case] from "@hlvm/string")
          (print (shout (upper-case "a"))
                 (. (await (import-dynamic (str "./data" ".json"))) default))`,
        "quiet/api.js": `
          import { run } from "lather-lang";
          await run('(import "./quiet/main.lath")');`,
      });
      const calls = [
        [node, ["--import", "lather-lang/register", "quiet/main.lath"]],
        [node, ["quiet/api.js"]],
        [project.command, ["run", "--runtime", "node", "quiet/main.lath"]],
      ];
      for (const [command, parameters] of calls) {
        const { stdout, stderr } = project.attempt(command, parameters, { env });
        assert.deepEqual({ stdout, stderr }, { stdout: "A! 1\n", stderr: "" });
      }
    });

    test("under the loader, JavaScript and Lather share one copy of a package", () => {
      project.write({
        "node_modules/both/package.json":
          '{"exports": {"lather": "./a.lath", "default": "./a.mjs"}}',
        "node_modules/both/a.lath": '(print "loaded")',
        "node_modules/both/a.mjs": 'console.log("loaded");',
        "once/helper.js": 'import "both";',
        "once/main.lath": '(import "both") (import "./helper.js")',
      });
      const call = ["--import", "lather-lang/register", "once/main.lath"];
      assert.equal(project.output(node, call), "loaded\n");
    });
  });
}
