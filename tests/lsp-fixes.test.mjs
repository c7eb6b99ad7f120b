// The quick fixes of `lather lsp`. Each case is a text, and what each of its fixes makes of it.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Editor } from "./support/editor.mjs";

const TWO = "#lang lather/2\n";

const FILES = {
  "lib.lath": "(export (fn twice [x] (* x 2)))\n(export (fn thrice [x] (* x 3)))",
  "node_modules/pkg/index.js": "export default 1;",
};

const ANYWHERE = [
  // Names
  ["(print (now))", '(import [now] from "@hlvm/date")\n(print (now))', "(print (js/now))"],
  ["(let total {}) (print totl.x total)", "(let total {}) (print total.x total)"],
  ["(print jQuery)", "(print js/jQuery)"],
  ["(println 1)", "(print 1)"],
  ["(let ok 1) (print !ok ok)", "(let ok 1) (print (not ok) ok)"],
  ["(print (Date. 1))", "(print (new Date 1))"],
  ["(print (Math/abs 1))", "(print (Math.abs 1))"],
  ["(print (quot 7 (+ 1 1)))", "(print (Math.trunc (/ 7 (+ 1 1))))"],
  ["(let n 1) (set! n 2)", "(let n 1) (= n 2)"],
  ["(function f [a] a)", "(fn f [a] a)"],
  ["(define (f a) a)"],
  ["(print (map when []))", "(print (map (fn [x] (when x)) []))"],
  ["(let spare 1)", "(let _spare 1)"],
  ["(export (macro m [a] `(+ a 1)))", "(export (macro m [a] `(+ ~a 1)))"],
  ["(macro m [a:Nmae] a) (m a)", "(macro m [a:Name] a) (m a)"],
  ["(macro m [a] `(+ a 1)) (m 2)", "(macro m [a] `(+ ~a 1)) (m 2)"],
  ["(macro m [] `it) (=> [it] (m))", "(macro m [] `?=it) (=> [it] (m))"],
  // Imports
  ['(import "@hlvm/strings")', '(import "@hlvm/string")'],
  ['(import [twcie] from "./lib.lath")', '(import [twice] from "./lib.lath")'],
  ['(import "./lib")', '(import "./lib.lath")'],
  [
    "(print (twice 1))",
    '(import [twice] from "./lib.lath")\n(print (twice 1))',
    "(print (js/twice 1))",
  ],
  [
    '(import [twice as t thrice] from "./lib.lath") (thrice 1)',
    '(import [thrice] from "./lib.lath") (thrice 1)',
  ],
  ['(import [twice] from "./lib.lath")\n(print 1)', "(print 1)"],
  [`${TWO}(import m from "./lib.lath") m`, `${TWO}(import * as m from "./lib.lath") m`],
  // Shapes
  ["(let n 1) (if (= n 2) 1)", "(let n 1) (if (=== n 2) 1)", "(let n 1) (if (:= n 2) 1)"],
  ["(let n = 1) (print n)", "(let n 1) (print n)"],
  ["(let n 1) (n += 2)", "(let n 1) (+= n 2)"],
  ["(print (if 1 then 2 else 3))", "(print (if 1 2 3))"],
  ["(let ((a 1) (b 2)) (+ a b))", "(let (a 1 b 2) (+ a b))"],
  ["(try 1 (catch Error e e))", "(try 1 (catch e e))"],
  ["(print #{1 2})", "(print #[1 2])"],
  ["(print (=> 1))", "(print (=> [] 1))"],
  ["(print (fn [] (await 1)))", "(print (async fn [] (await 1)))"],
  ["(print (fn [] (yield 1)))", "(print (fn* [] (yield 1)))"],
  ["(let a:number[] (map inc [])) a", "(let a:number[] (vec (map inc []))) a"],
  [`${TWO}(let [a b c] [])`, `${TWO}(const [a b c] [])`, `${TWO}(var [a b c] [])`],
  ["(print 1 width: 3)", "(print 1 {width: 3})"],
  ["(cond (false 1) (:else 2))", "(cond (false 1) (else 2))"],
  [`${TWO}(cond true 1 else 2)`, `${TWO}(cond (true 1) (else 2))`],
  // Reading
  ["(print {:a 1})", "(print {a: 1})"],
  ["(print “a”)", '(print "a")'],
  ["(print 'a b')", '(print "a b")'],
  ["(print `${+ 1 2}`)", "(print `${(+ 1 2)}`)"],
  ["(print [1 2)", "(print [1 2])"],
  ["(fn f []\n  (print 1 ; why\n  (f))\n(f)", "(fn f []\n  (print 1) ; why\n  (f))\n(f)"],
  ['(print "\\d")', '(print "\\\\d")'],
  [`${TWO}(print xs[0])`, `${TWO}(print (get xs 0))`, `${TWO}(print xs [0])`],
  [`${TWO}\`(f ,x)`, `${TWO}\`(f ~x)`, `${TWO}\`(f , x)`],
  // The traps of edition 1
  ["(const xs []) (.push xs 1)", "(let xs []) (.push xs 1)", `${TWO}(const xs []) (.push xs 1)`],
  ["(let xs []) (print (xs .lenght))", "(let xs []) (print (xs .length))"],
  ["(for [x {a: 1}] x)", "(for [x (Object.entries {a: 1})] x)"],
  ["(f) (fn f [a b] a)", "(f undefined undefined) (fn f [a b] a)"],
  ['((js-get "a" "at") 0)', '(.at "a" 0)', `${TWO}((js-get "a" "at") 0)`],
  [
    '(import p from "pkg") p',
    '(import * as p from "pkg") p',
    '(import [default as p] from "pkg") p',
  ],
];

const WITH_EDITION_WARNINGS = [
  ["(const a [1]) a", "(let a [1]) a", "(let a (freeze [1])) a"],
  ["(let [a b] [1 2]) (+ a b)", "(var [a b] [1 2]) (+ a b)"],
  ["(var [a 1] a a)", "(var (a 1) a a)"],
  ["(cond true 1 else 2)", "(cond (true 1) (else 2))"],
  ["(=> [o] (o .n))", "(=> [o] o.n)", "(=> [o] (.n o))"],
  ["(=> [o] (o.p.q 1))", "(=> [o] (.q o.p 1))", "(=> [o] (o .p .q 1))"],
  ["(=> [o] (o 1))", "(=> [o] (get o 1))"],
  ["(enum E (case a)) (fn f [x] x) (f .a)", "(enum E (case a)) (fn f [x] x) (f E.a)"],
  ["(print ~1)", "(print (~ 1))"],
];

for (const [title, cases, flags] of [
  ["a quick fix", ANYWHERE, []],
  ["with --edition-warnings, a quick fix", WITH_EDITION_WARNINGS, ["--edition-warnings"]],
]) {
  describe(title, () => {
    for (const [text, ...expected] of cases) {
      test(`is right for ${JSON.stringify(text)}`, async (t) => {
        const editor = await Editor.start(t, { ...FILES, "main.lath": `${text}‸` }, flags);
        const edits = (await editor.actions()).map(({ edit }) => Object.values(edit.changes)[0]);
        assert.deepEqual(
          edits.map((each) => editor.edited(each)),
          expected,
        );
      });
    }
  });
}

test("a quick fix names its diagnostic, and is only for the range asked about", async (t) => {
  const editor = await Editor.start(t, "(println 1)\n(prn 2)‸");
  const [, second] = await editor.diagnostics("main.lath", 2);
  const context = { diagnostics: [second] };
  const [fix, ...others] = await editor.ask("codeAction", { range: second.range, context });
  assert.deepEqual(
    [fix.title, fix.kind, fix.isPreferred, fix.diagnostics, others],
    ["Write `print`", "quickfix", true, [second], []],
  );
  assert.deepEqual(await editor.actions(["refactor"]), []);
});

describe("completing another module's export", () => {
  const cases = [
    [
      "#!/usr/bin/env lather\n;; About.\n\n;; Doc.\n(print twi‸)",
      '#!/usr/bin/env lather\n;; About.\n\n(import [twice] from "../lib.lath")\n;; Doc.\n(print twice)',
    ],
    [
      '(import [thrice] from "../lib.lath")\n(tw‸',
      '(import [thrice twice] from "../lib.lath")\n(twice',
    ],
    [
      '(import "pkg") ; why\r\n(twi‸)',
      '(import "pkg") ; why\r\n(import [twice] from "../lib.lath")\r\n(twice)',
    ],
    ['(import [twice] from "../lib.lath")\n(twi‸)', '(import [twice] from "../lib.lath")\n(twice)'],
    ["(fn twice [] 1)\n(twi‸)", "(fn twice [] 1)\n(twice)"],
  ];
  for (const [text, expected] of cases) {
    test(`imports it if need be in ${JSON.stringify(text)}`, async (t) => {
      const editor = await Editor.start(t, { ...FILES, "src/main.lath": text });
      const items = (await editor.completionList()).items.filter(({ label }) => label === "twice");
      const results = items.map((it) =>
        editor.edited([...(it.additionalTextEdits ?? []), it.textEdit]),
      );
      assert.deepEqual(results, [expected]);
    });
  }
});
