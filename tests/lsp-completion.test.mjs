// Completion by `lather lsp`, in small modules and in large ones. `‸` is the cursor.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import * as lsp from "vscode-languageserver-protocol/node";
import { Editor } from "./support/editor.mjs";

const SWAP = "(macro swap [a b] `(let (tmp ~a) (= ~a ~b) (= ~b tmp)))\n";
const OWN = "(macro m [& body] `(let (secret 1 ?=it 2) ~@body))\n";
const LIBRARY = `(export (fn twice [x] "Doubles." (* x 2)))
(export (macro define [n] \`(fn ~n [] 1)))
(fn hidden [] 1)`;

/**
 * Functions called `pad0`, `pad1` and so on, each with a statement that calls it.
 * @param {number} count
 */
function functions(count) {
  const one = (/** @type {number} */ n) => `(fn pad${n} [a]\n  (when a (+ a ${n})))\n(pad${n} 1)\n`;
  return Array.from({ length: count }, (_, n) => one(n)).join("");
}

/** Makes a module large, and adds only a few names to it. */
const LONG = `${functions(5)}${"(pad0 (+ 1 2 3 4 5 6 7 8 9))\n".repeat(2000)}`;

/** Makes a module's names too many to list. */
const MANY = functions(2500);

/**
 * Each case has a title, a text, names that it offers, and names that it hides.
 * @type {[string, string, string[], string[]][]}
 */
const CASES = [
  ["locals and built-ins", "(fn f [a] (let b 1) (‸) (let c 2))", ["a", "b", "f", "map"], ["c"]],
  ["no other function's locals", "(fn f [a] a)\n(fn g [b] b‸)", ["b"], ["a"]],
  ["what a macro shares", `${OWN}(fn f [a] (m (print ‸)))`, ["a", "it"], ["secret"]],
  ["a template's names", "(let top 1)\n(macro m [p] `(let (own 1) o‸))", ["own", "top"], ["p"]],
  ["a macro's parameters", "(macro m [p] `(let (own 1) ~‸))", ["p"], ["own"]],
  ["a pattern macro's names", "(macro p [x] `[own ~x])\n(fn f [(p a)] ‸)", ["a"], ["own"]],
  ["a syntax parameter", "(syntax-parameter it 0)\n(parameterize [it 1] i‸)", ["it"], []],
  ["in a walker", "(macro w [f] (%macroexpand-all f))\n(w (fn f [a] (let (b 1) ‸)))", ["a", "b"], []],
  ["in a lifted form", "(macro once [f] (lift f))\n(fn f [] (once (fn [b] ‸)))", ["b"], []],
  ["in an unclosed form", "(fn f [alpha]\n  (when alpha (print al‸", ["alpha"], []],
  ["past an unclosed form", "(fn f [a]\n  (print (l‸\n(fn later [] 1)", ["a", "later"], []],
  ["past a stray bracket", "(fn f [a] a))\n(fn g [b] ‸)\n(fn h [] 1)", ["b", "f", "h"], ["a"]],
  ["in a failed call", `${SWAP}(fn f [alpha] (swap al‸))`, ["alpha"], ["tmp"]],
  ["in a dropped argument", "(macro no [x] nil)\n(fn f [a] (no (let (b 1) ‸)))", ["a", "b"], []],
  ["exports", '(import m from "./lib.lath")\n(m.t‸)', ["twice"], ["hidden", "map"]],
  ["in an import list", '(import [‸] from "./lib.lath")', ["twice"], ["hidden", "map"]],
  ["variants", "(union S (Circle r) Empty)\n(print S.‸)", ["Circle", "Empty"], ["map"]],
  ["members", "(record P x)\n(impl P (fn norm [] 1))\n(fn f [p:P] p.‸)", ["x", "norm"], ["p"]],
  [
    "the members of a function's result",
    "(record P x)\n(fn make [] -> P (P 1))\n(fn f [] (const p (make)) p.‸)",
    ["x"],
    [],
  ],
  [
    "the members of a constant that a macro makes",
    "(record P x)\n(macro make [] `(P 1))\n(const p (make))\n(fn f [] p.‸)",
    ["x"],
    [],
  ],
  ["methods after a dot", "(class C (fn grow [] 1))\n(fn f [c] (.‸ c))", ["grow"], ["map"]],
  ["nothing in a string", '(print "ma‸")', [], ["map"]],
  ["nothing in a comment", "; ma‸\n(fn f [] 1)", [], ["map"]],
  ["nothing for a binder", "(let ma‸ 1)", [], ["map"]],
  ["nothing for a function's name", "(fn ma‸ [] 1)", [], ["map"]],
  ["a variable only below it", "(let a 1)\n(print ‸)\n(let b 2)", ["a"], ["b"]],
  ["what an operand declares", "(print (let n 1))\n(fn f [] ‸)", ["n"], []],
  [
    "what macros declare for their callers",
    "(fn f [] ‸)\n(define made)\n(macro define [n] `(begin (let own 1) (fn ~n [] own)))",
    ["made"],
    ["own"],
  ],
  [
    "what an imported macro declares",
    '(import [define] from "./lib.lath")\n(import m from "./lib.lath")\n(define a)\n(m.define b)\n‸',
    ["a", "b"],
    [],
  ],
  [
    "what a macro binds with its helpers",
    `(fn inner [] (symbol "bound"))\n(fn outer [] (inner))
(macro m [x] \`(let (~(outer) 1) ~x))\n(fn f [] (m ‸))`,
    ["bound"],
    [],
  ],
  [
    "by a function that hides a built-in macro",
    "(fn if-let [a b] (list a b))\n(fn f [] (if-let [x 1] ‸))",
    ["f"],
    ["x"],
  ],
  [
    "by a macro that hides a function's word",
    "(macro defn [n & rest] `(let ?=other 1))\n(defn named [] (+ 1 2))\n‸",
    ["other"],
    ["named"],
  ],
  [
    "no function that is only in a string, a comment or a body",
    '(print "\n(fn a [] 1)\n")\n/*\n(fn b [] 1)\n*/\n(do\n(fn c [] 1)\n)\n(fn f [] ‸)',
    ["f"],
    ["a", "b", "c"],
  ],
  [
    "each kind of function with its documentation",
    `; Above.\n(fn a [x] (+ x 1))\n(export (fx b [x:number] -> number "Inside." (+ x 1)))
(async fn c "Before." {k: 1} (await k))\n(fn d ([] 1) ([x] (d)))\n‸`,
    ["a", "b", "c", "d"],
    [],
  ],
];

describe("completion", () => {
  for (const [name, text, offered, hidden] of CASES) {
    test(`offers ${name}, in a large module too`, async (t) => {
      const editor = await Editor.start(t, { "lib.lath": LIBRARY, "main.lath": text });
      const labels = await editor.completions();
      assert.deepEqual([...offered, ...hidden].filter((each) => labels.includes(each)), offered);

      const described = async () => {
        const { items } = await editor.completionList();
        const own = items.filter(({ label }) => !/^pad\d/.test(label));
        return own.map(({ label, kind, detail, documentation }) => [label, kind, detail, documentation]);
      };
      const expected = await described();
      for (const large of [`${LONG}${text}`, `${text}\n${LONG}`]) {
        await editor.type("main.lath", large);
        assert.deepEqual(await described(), expected);
      }
    });
  }

  test("replaces the whole of a name with punctuation, and ranks the nearest first", async (t) => {
    const editor = await Editor.start(t, '(fn f [is-ok?] (print "😀" is-o‸))');
    const items = await editor.connection.sendRequest(lsp.CompletionRequest.type, editor.cursor);
    assert(Array.isArray(items));
    const range = lsp.Range.create(0, 27, 0, 31);
    assert.deepEqual(items[0].textEdit, { range, newText: "is-ok?" });
  });
});

describe("completion in a large module", () => {
  test("gives the best matches of too many names, and says that there are more", async (t) => {
    const editor = await Editor.start(t, `${MANY}(fn f [paddle] pad‸)`);
    const { isIncomplete, items } = await editor.completionList();
    assert(isIncomplete && items.length === 200);
    assert.deepEqual(items.slice(0, 2).map(({ label }) => label), ["paddle", "pad2499"]);
    assert.equal(items[1].detail, "(pad2499 a)");

    for (const [typed, first] of [["pad1", "pad1"], ["pd1234", "pad1234"], ["mapc", "mapcat"]]) {
      await editor.type("main.lath", `${MANY}(fn f [] ${typed}‸)`);
      assert.equal((await editor.completions())[0], first);
    }
  });

  test("follows edits to other forms", async (t) => {
    const editor = await Editor.start(t, `(fn zebra [a] (+ a 1))\n${MANY}(zeb‸)`);
    const details = async () => {
      const { items } = await editor.completionList();
      return items.map(({ detail }) => detail).filter((detail) => detail !== "global");
    };
    assert.deepEqual(await details(), ["(zebra a)"]);
    await editor.type("main.lath", `(fn zebu [b] (+ b 1))\n${MANY}(zeb‸)`);
    assert.deepEqual(await details(), ["(zebu b)"]);
  });

  test("finds a helper whose name a macro computes", async (t) => {
    const editor = await Editor.start(
      t,
      `(fn get-name [] (symbol "zebra"))
(macro call [n] \`(~(symbol (+ "get-" (name n)))))
(macro m [x] \`(let (~(call name) 1) ~x))\n${MANY}(fn f [] (m zeb‸))`,
    );
    assert.equal((await editor.completions())[0], "zebra");
  });

  for (const [name, start] of [["Lather", ""], ["a language", '#lang "./language.lath"\n']]) {
    test(`expands no other function, in ${name}`, async (t) => {
      const files = {
        "language.lath": `(export [fn macro while when +])
          (export (macro module-body [& forms] \`(begin ~@forms)))`,
        "main.lath": `${start}(macro away [] (while true 1))\n(fn stuck [] (away))
${MANY}(fn f [student] (stuck) stu‸)`,
      };
      const editor = await Editor.start(t, files, ["--max-macro-time=1000m"]);
      assert.deepEqual((await editor.completions()).slice(0, 2), ["student", "stuck"]);
    });
  }
});
