// `lather lsp`, driven by a real client. `‸` is the cursor, and `«name»` is what a rename changes.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { describe, test } from "node:test";
import * as lsp from "vscode-languageserver-protocol/node";
import { LATHER } from "./support/command.mjs";
import { Editor } from "./support/editor.mjs";

const SWAP = "(macro swap \"Exchanges two places.\" [a b] `(let (tmp ~a) (= ~a ~b) (= ~b tmp)))\n";
const LIBRARY = '(export (fn twice [x] "Doubles." (* x 2)))\n(fn hidden [] 1)';

/**
 * @param {Record<string, string>} files
 * @param {(text: string) => string} change
 */
function mapTexts(files, change) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text)]));
}

describe("diagnostics", () => {
  test("are those of lather check, with hints and the template's line", async (t) => {
    const editor = await Editor.start(t, {
      "lib.lath": "(export (macro bad [] `(+ 1 missing)))",
      "main.lath": '(import [bad] from "./lib.lath")\n(bad)\n(let total 1)\n(print totl)‸',
    });
    const [inMacro, slip] = await editor.diagnostics("main.lath", 2);
    assert.equal(editor.textAt("main.lath", inMacro.range), "(bad)");
    const template = inMacro.relatedInformation?.[0].location;
    assert.equal(template && editor.textAt(editor.name(template.uri), template.range), "missing");
    assert.match(String(slip.message), /\nhint: did you mean `total`\?$/);

    const call = ["check", "--message-format", "json", "main.lath"];
    const { stdout } = spawnSync(LATHER, call, { cwd: editor.folder, encoding: "utf8" });
    const all = stdout.trim().split("\n").map((line) => JSON.parse(line));
    const checked = all.filter(({ location }) => location.file === "main.lath");
    assert.deepEqual(
      [inMacro, slip].map(({ code, message }) => [code, String(message).split("\n")[0]]),
      checked.map(({ code, message }) => [code, message]),
    );
  });

  test("follow a macro's unsaved buffer, and the disk once that is closed", async (t) => {
    const editor = await Editor.start(t, {
      "lib.lath": "(export (macro one [] 1))",
      "main.lath": '(import [one] from "./lib.lath")\n(print (one))‸',
    });
    await editor.diagnostics("main.lath", 0);
    await editor.type("lib.lath", "(export (macro one [x] x))");
    await editor.diagnostics("main.lath", 1);
    await editor.close("lib.lath");
    await editor.diagnostics("main.lath", 0);
  });

  test("follow files on disk, and reach those that are not open", async (t) => {
    const editor = await Editor.start(t, '(import [n] from "./lib.lath") (n)‸');
    await editor.diagnostics("main.lath", 1);
    editor.save("lib.lath", "(export (fn n [] absent))");
    const changes = [{ uri: editor.uri("lib.lath"), type: lsp.FileChangeType.Created }];
    await editor.connection.sendNotification("workspace/didChangeWatchedFiles", { changes });
    await editor.diagnostics("main.lath", 0);
    await editor.diagnostics("lib.lath", 1);
    await editor.close("main.lath");
    await editor.diagnostics("lib.lath", 0);
  });

  test("include warnings, which fade unused code", async (t) => {
    const editor = await Editor.start(t, "(let spare 1)‸");
    const [{ code, severity, tags }] = await editor.diagnostics("main.lath", 1);
    assert.deepEqual(
      [code, severity, tags],
      ["unused-definition", lsp.DiagnosticSeverity.Warning, [lsp.DiagnosticTag.Unnecessary]],
    );
  });

  test("count UTF-16 units, as do edits, in a file with CRLF", async (t) => {
    const editor = await Editor.start(t, '(let größe 1)\r\n(print "😀é" größ)‸\r\n');
    const [{ range }] = await editor.diagnostics("main.lath", 1);
    assert.deepEqual(range, lsp.Range.create(1, 13, 1, 17));
    await editor.change("main.lath", { range, text: "größe" });
    await editor.diagnostics("main.lath", 0);
  });
});

describe("hover", () => {
  /** @type {[string, string, RegExp][]} */
  const cases = [
    ["a macro", `${SWAP}(let a 1) (sw‸ap a a)`, /\(swap a b\)[^]*macro[^]*Exchanges two places/],
    ["a built-in", "(‸when true 1)", /\(when test & body\)[^]*Runs the body/],
    ["an annotation", "(fn f [n:number] (when n (print ‸n)))", /\nn:number\n/],
    ["an inferred type", "(record P x) (const p (P 1)) (print ‸p)", /\np:P\n/],
    ["a type in an annotation", "(record P x) (fn f [p:‸P] p)", /\(P x\)[^]*record/],
    ["a variant", "(union S (Circle r) Empty) (S.Cir‸cle 1)", /\(S\.Circle r\)[^]*variant/],
    ["a name in a test", '(fn f [] "Doc." 1) (test "t" (is (‸f)))', /Doc\./],
    ["a failed call's argument", `${SWAP}(fn f [n:number] (swap (+ ‸n 1)))`, /n:number/],
    ["a malformed form's operand", "(fn f [n:number] (if (> ‸n 1)))", /n:number/],
    ["an unclosed form", "(fn f [n:number]\n  (print (+ ‸n\n(fn g [] 1)", /n:number/],
    ["nothing in a comment", "(let n 1) ; ‸n", /^$/],
  ];
  for (const [name, text, expected] of cases) {
    test(`shows ${name}`, async (t) => {
      assert.match(await (await Editor.start(t, text)).hover(), expected);
    });
  }
});

describe("signature help", () => {
  /** @type {[string, string, string][]} */
  const cases = [
    ["(fn f [a b = 1] a) (f (+ 1 2) ‸)", "(f a b = 1)", "b = 1"],
    ["(fn f ([a] a) ([a b] b)) (when true (f 1 2‸))", "(f a b)", "b"],
    ["(when true 1 2 ‸", "(when test & body)", "& body"],
    [`${SWAP}(swap ‸)`, "(swap a b)", "a"],
    ['(import m from "./lib.lath") (m.twice ‸)', "(twice x)", "x"],
  ];
  for (const [text, ...expected] of cases) {
    test(`shows ${expected[0]}`, async (t) => {
      const editor = await Editor.start(t, { "lib.lath": LIBRARY, "main.lath": text });
      assert.deepEqual(await editor.signature(), expected);
    });
  }
});

describe("go to definition", () => {
  /** @type {[string, string, string[]][]} */
  const cases = [
    ["past a macro's own variable", `${SWAP}(let tmp 1)\n(swap tmp ‸tmp)`, ["main.lath:2:tmp"]],
    ["to what a macro shares", "(macro m [x] `(let (?=it 1) ~x))\n(m ‸it)", ["main.lath:1:it"]],
    ["through an alias", '(import [twice as t] from "./ü b.lath") (‸t 1)', ["ü b.lath:1:twice"]],
    ["through a namespace", '(import m from "./ü b.lath") (m.‸twice 1)', ["ü b.lath:1:twice"]],
    ["to an imported file", '(import m from "./‸ü b.lath")', ["ü b.lath:1:"]],
    [
      "to the call that computed a name",
      '(macro d [n] `(fn ~(symbol (+ "get-" (name n))) [] 1))\n(d x)\n(‸get-x)',
      ["main.lath:2:(d x)"],
    ],
    ["nowhere for a special form", "(‸if 1 2)", []],
  ];
  for (const [name, text, expected] of cases) {
    test(`goes ${name}`, async (t) => {
      const editor = await Editor.start(t, { "ü b.lath": LIBRARY, "main.lath": text });
      assert.deepEqual(await editor.definitions(), expected);
    });
  }
});

test("references are found in modules that are not open, under any name", async (t) => {
  const editor = await Editor.start(t, {
    "a.lath": '(import [twice as t] from "./lib.lath")\n(t 1)\n(fn twice [] 0)',
    "lib.lath": "(export (fn ‸twice [x] x))",
    "sub/b.lath": '(import m from "../lib.lath")\n(when true (m.twice 1))',
  });
  const uses = ["a.lath:1:twice", "a.lath:1:t", "a.lath:2:t", "sub/b.lath:2:twice"];
  assert.deepEqual(await editor.references(false), uses);
  assert.deepEqual(await editor.references(), uses.toSpliced(3, 0, "lib.lath:1:twice"));
});

describe("rename", () => {
  /** @type {Record<string, string | Record<string, string>>} */
  const cases = {
    "a variable through macro calls, and not the macro's own": `${SWAP}
      (let «‸tmp» 1) (let b 2) (swap «tmp» b) (when «tmp» (-> «tmp» inc print))`,
    "a macro's own variable, and not the caller's": `
      (macro m [a] \`(let («‸tmp» 1) (+ ~a «tmp»))) (let tmp 2) (m tmp) (m 3)`,
    "a macro's parameter": "(macro m [«‸a»] `(list a ~«a»)) (let a 1) (m a)",
    "a repeated parameter, also in a hole that is evaluated for each item":
      "(macro m [«‸a» ...] `[~«a» ... ~(name «a») ... ~«a».name ...]) (let a 1) (m a)",
    "a kind": '(kind «‸K» "a name" _:Name) (macro m [x:«K» & ys:«K»] x)',
    "a macro": "(macro «m» [] 1) (print («‸m»))",
    "in the template of a macro that is never called": `(let «‸n» 0)
      (macro bump [x] \`(do (+= «n» ~x) (when «n» (. ~x n))))
      (macro own [x] \`(let (n 1) ~(if x \`(print n) nil)))
      (macro callers [] \`(print ?=n))`,
    "a fresh name": "(macro m [] `(let («‸t»# 1) «t»#)) (m)",
    "a name that a macro shares": "(macro m [x] `(let (?=«it» 1) ~x)) (m «‸it») (m (+ «it» 1))",
    "in dropped and failed calls": `${SWAP}(macro no [& forms] nil)
      (fn f [«‸a»] (no «a» (print «a») (let (a 1) a)) (swap «a»))`,
    "no property, field, key or quotation": `(let «‸x» {x: 1}) (record P x) (class C (fn x [] 1))
      (macro spell [word] (name word)) (enum E (case x))
      (print «x».x (. «x» x) (.x «x») 'x (spell x) \`x is \${«x»}\`)`,
    "a symbol that a macro both reads and binds": `
      (macro copying [v body] \`(let (~v (+ ~v 0)) ~body)) (let «n» 1) (copying «n» (print «‸n»))`,
    "a type, in annotations too": `(record «‸P» x)
      (fn f [p:«P» all:«P»[]] -> «P» («P» 1)) (impl «P» (fn g [] 1)) (match 1 (case («P» x) x))`,
    "a variable of a pattern macro": `(macro ok [p] \`{ok: ~p})
      (match {ok: 1} (case (ok «‸n») «n»)) (let [(ok n) {}] n)`,
    "a macro in patterns and clauses": `(macro «m» [p] p) (const [(«m» a)] [1]) (fn f [(«‸m» b)] b)
      (match a (case («m» c) c) («m» (default 1))) (cond («m» (else 1))) (enum E («m» (case x)))`,
    "a syntax parameter": `(syntax-parameter «it» 0) (macro m [] \`(print «it»))
      (parameterize [«‸it» 1] (m) «it» (let (it 2) it))`,
    "a variable that a syntax parameter stands for": `(syntax-parameter it 0)
      (let («‸v» 1) (parameterize [it «v»] it) (parameterize [it «v»] 2))`,
    "the subject of a property": "(const k nil) (fn «‸f» [] 1) (define-property «f» k 1)",
    "the key of a property": `(const «‸k» nil) (define-property print «k» 1)
      (macro m [x] (property x (syntax-quote «k»))) (m print)`,
    "in a lifted form": "(macro once [f] (lift f)) (let «‸n» 1) (fn f [] (once [«n» (fn [n] n)]))",
    "inside a walker": `(macro walk [f] (%macroexpand-all f))
      (walk (fn f [«a»] (when «‸a» (let (a 1) a) «a»)))`,
    "a derive with arguments": '(derive «D» [type title] nil) (record R [(«‸D» "r")] x)',
    "a label": "(label «‸out» (while true (break «out»)))",
    "in a half-typed file": "(fn f [«‸a»]\n  (print «a» (+ «a»\n(fn g [a] a)",
    "after emoji, a byte order mark and CRLF": '\uFEFF(let «größe» "😀")\r\n(print "😀" «‸größe»)\r\n',
    "a name whose accent is decomposed": "(let «e\u0301t» 1) (print «‸ét»)",
    "across modules, up to each `as`": {
      "lib.lath": "(fn «f» [] 1) (export [«f» «f» as g]) (export (macro m [] `(«f»)))",
      "again.lath": '(import [«f»] from "./lib.lath") (export [«f»])',
      "main.lath": '(import [«f»] from "./again.lath") (import [g m] from "./lib.lath") («‸f» g (m))',
      "sub/other.lath": `(import [«f» as h] from "../lib.lath") (import n from "../lib.lath")
        (fn f [] (h) (n.«f») (n.g))`,
    },
    "an export that is read from its namespace in any way": {
      "lib.lath": "(export (fn «‸area» [r] r)) (export (let pi 3))",
      "main.lath": `(import * as ns from "./lib.lath") (let {«area»: f pi} ns) (let ({«area»: g} ns) g)
        (print (.«area» ns 3) (. ns «area») (ns .«area» 3) (js-get ns "«area»") ns?.«area» {area: 1})`,
    },
    "a variable that a macro names in a message": `
      (macro show [x] \`(print ~(source-text x) ~x)) (let «‸n» 1) (show «n») (test "t" (is «n»))`,
    "only the alias of an import": {
      "lib.lath": LIBRARY,
      "main.lath": '(import [twice as «t»] from "./lib.lath") («‸t» 1)',
    },
    "only the alias of an export": {
      "lib.lath": "(fn f [] 1) (export [f as «g»])",
      "main.lath": '(import [«g»] from "./lib.lath") («‸g»)',
    },
    "a default export's own name": {
      "lib.lath": "(export default (fn «‸f» [] («f»)))",
      "main.lath": '(import [default as f] from "./lib.lath") (f)',
    },
  };
  for (const [name, written] of Object.entries(cases)) {
    test(`changes ${name}`, async (t) => {
      const files = typeof written === "string" ? { "main.lath": written } : written;
      const editor = await Editor.start(t, mapTexts(files, (text) => text.replace(/[«»]/g, "")));
      const expected = mapTexts(files, (text) => text.replace(/«.*?»/g, "new-näme"));
      assert.deepEqual({ ...editor.texts, ...(await editor.rename("new-näme")) }, expected);
    });
  }

  const rewritten = [
    ["(let {x} {x: 1}) (print {‸x} x)", "(let {x: y} {x: 1}) (print {x: y} y)"],
    ['(import [join] from "node:path") (‸join)', '(import [join as y] from "node:path") (y)'],
    [
      "(macro m [a] `(let (y 1) (+ y ~a))) (let ‸x 1) (m x)",
      "(macro m [a] `(let (y 1) (+ y ~a))) (let y 1) (m y)",
    ],
  ];
  for (const [before, after] of rewritten) {
    test(`gives ${after}`, async (t) => {
      assert.deepEqual(await (await Editor.start(t, before)).rename("y"), { "main.lath": after });
    });
  }

  test("keeps an export apart from the variable of a pattern's shorthand", async (t) => {
    const importing = '(import * as ns from "./lib.lath")';
    const editor = await Editor.start(t, {
      "main.lath": `${importing} (let {area} ns) (‸area 1)`,
      "lib.lath": "(export (fn area [r] r))",
    });
    assert.deepEqual(await editor.rename("y"), { "main.lath": `${importing} (let {area: y} ns) (y 1)` });
    await editor.type("lib.lath", "(export (fn ‸area [r] r))");
    assert.deepEqual(await editor.rename("y"), {
      "lib.lath": "(export (fn y [r] r))",
      "main.lath": `${importing} (let {y: area} ns) (area 1)`,
    });
  });

  const escapes = [
    "(fn f [m] (m.area 1)) (f ns)",
    "(let {...all} ns)",
    '(js-get ns (+ "ar" "ea"))',
    "(print (-> ns (.area 1)))",
    '(import-dynamic "./lib.lath")',
  ];
  for (const use of escapes) {
    test(`refuses an export after ${use}`, async (t) => {
      const editor = await Editor.start(t, {
        "lib.lath": "(export (fn ‸area [r] r))",
        "main.lath": `(import * as ns from "./lib.lath")\n${use}`,
      });
      await assert.rejects(editor.rename("y"), /used as an object at main.lath:2/);
    });
  }

  const keyMakers = [
    "(js-set all ~(name x) ~x)",
    "(.set all ~(name x) ~x)",
    "(= (. all ~x) ~x)",
    "(Object.assign all {~(upperCase (name x)): ~x})",
    "(class C (fn ~x [] ~x))",
  ];
  for (const use of keyMakers) {
    test(`refuses a name that a macro puts in ${use}`, async (t) => {
      const editor = await Editor.start(t, `(let all {}) (macro m [x] \`${use}) (let ‸n 1) (m n)`);
      await assert.rejects(editor.rename("y"), /also a key/);
    });
  }

  /** @type {[string, string, string, RegExp][]} */
  const refused = [
    ["a built-in", "(‸map inc [])", "y", /built in/],
    ["a package's name", '(import [now] from "@hlvm/date") (‸now)', "y", /built in/],
    ["the whole call's parameter", "(macro m [&form] (source-text ‸&form))", "y", /built in/],
    ["a map parameter", "(fn f {size: 1} ‸size)", "y", /also a key/],
    ["an enum's field", "(enum Move (case jump ‸height))", "y", /also a key/],
    ["a namespace's member", "(namespace N [(export (let ‸x 1))]) N.x", "y", /also a key/],
    ["a computed name", '(macro d [] `(let ~(symbol "x") 1)) (d) ‸x', "y", /not written/],
    ["to be captured", "(let ‸x 1) (fn f [y] (+ x y))", "y", /main.lath:1 means/],
    ["to capture", "(let y 1)\n(fn f [‸x] (+ x y))", "y", /main.lath:2 means/],
    ["to capture a built-in", "(fn f [‸x] (map x []))", "map", /means/],
    ["to be captured in a template", "(let ‸x 1) (macro m [] `(let (y 2) x))", "y", /means/],
    ["to declare a name twice", "(let ‸x 1) (let y 2)", "y", /cause an error/],
  ];
  for (const [name, text, newName, message] of refused) {
    test(`refuses ${name}`, async (t) => {
      await assert.rejects((await Editor.start(t, text)).rename(newName), message);
    });
  }

  test("refuses what is not a name", async (t) => {
    const editor = await Editor.start(t, "(let ‸x 1)");
    for (const name of ["", "a b", "a.b", "a:T", "12", "nil", "this", "(a", "a;", "&", "'a"]) {
      await assert.rejects(editor.rename(name), /not a name/, name);
    }
  });

  test("is prepared with the name alone", async (t) => {
    const editor = await Editor.start(t, "(let point {}) (print po‸int.x)");
    const prepare = () => editor.connection.sendRequest("textDocument/prepareRename", editor.cursor);
    const range = lsp.Range.create(0, 22, 0, 27);
    assert.deepEqual(await prepare(), { range, placeholder: "point" });
    await editor.type("main.lath", "(pr‸int 1)");
    await assert.rejects(prepare(), /built in/);
  });
});

test("the outline has what macros declare for their callers, and members", async (t) => {
  const editor = await Editor.start(
    t,
    `(import [now] from "@hlvm/date")
    (macro define [n] \`(begin (let own 1) (fn ~n [] own))) (define made)
    (record P x) (impl P (fn norm [] 1)) (class C (var size 0) (fn grow [] 1))‸`,
  );
  /** @type {lsp.DocumentSymbol[]} */
  const symbols = await editor.connection.sendRequest("textDocument/documentSymbol", editor.cursor);
  assert.deepEqual(
    symbols.map(({ name, children = [] }) => [name, ...children.map((child) => child.name)]),
    [["define"], ["made"], ["P", "x"], ["impl P", "norm"], ["C", "size", "grow"]],
  );
  assert.equal(editor.textAt("main.lath", symbols[1].range), "(define made)");
  assert.equal(editor.textAt("main.lath", symbols[1].selectionRange), "made");
});

describe("expanding a macro", () => {
  const macros = "(macro one [] 1) (macro two [x] `(+ (one) ~x))\n";

  test("is a code action, whose command gives and shows the expansion", async (t) => {
    const editor = await Editor.start(t, `${macros}(when true (two ‸5))`);
    const { textDocument, position } = editor.cursor;
    const parameters = { textDocument, range: { start: position, end: position } };
    /** @type {lsp.CodeAction[]} */
    const actions = await editor.connection.sendRequest("textDocument/codeAction", {
      ...parameters,
      context: { diagnostics: [] },
    });
    assert.equal(actions[0].title, "Expand macro `two` here");
    const results = [];
    for (const { command } of actions) {
      results.push(await editor.connection.sendRequest("workspace/executeCommand", command));
    }
    const call = { name: "two", range: lsp.Range.create(1, 11, 1, 18) };
    assert.deepEqual(editor.shown, ["(+ 1 5)", "(+ (one) 5)"]);
    assert.deepEqual(results, editor.shown.map((expansion) => ({ ...call, expansion })));
  });

  test("is a request, which gives null outside any call", async (t) => {
    const editor = await Editor.start(t, `${macros}(print (‸one)\n(let`);
    const expand = () => editor.connection.sendRequest("lather/expandMacro", editor.cursor);
    assert.deepEqual(await expand(), {
      name: "one",
      range: lsp.Range.create(1, 7, 1, 12),
      expansion: "1",
    });
    await editor.type("main.lath", "(+ 1 ‸2)");
    assert.equal(await expand(), null);
  });
});

describe("the server", () => {
  const runaways = {
    loops: "(macro away [] (while true 1))",
    recurses: "(macro away [] `(away))",
    grows: "(macro away [& xs] `(away 1 ~@xs ~@xs))",
  };
  for (const [name, macro] of Object.entries(runaways)) {
    test(`outlives a macro that ${name} without end`, async (t) => {
      const editor = await Editor.start(t, `${macro}\n(away)\n(fn f [n:number] ‸n)`);
      assert.match(await editor.hover(), /n:number/);
      const [{ message }] = await editor.diagnostics("main.lath", 1);
      assert.match(String(message), /--max-/);
      await editor.type("main.lath", `(export ${macro})`);
      await editor.diagnostics("main.lath", 0);
    });
  }

  test("keeps what a macro prints out of the protocol", async (t) => {
    const editor = await Editor.start(t, '(macro m [] (print "noise\\r\\n\\r\\n") 1) (‸m)');
    await editor.diagnostics("main.lath", 0);
    assert.match(await editor.hover(), /\(m\)/);
    while (!editor.standardError.includes("noise")) await once(editor.server.stderr, "data");
  });

  test("answers bad requests with errors, and goes on", async (t) => {
    const editor = await Editor.start(t, "(‸when true 1)");
    const { connection, cursor } = editor;
    const { InvalidParams, MethodNotFound } = lsp.ErrorCodes;
    await assert.rejects(connection.sendRequest("no/such", {}), { code: MethodNotFound });
    await assert.rejects(connection.sendRequest("textDocument/hover", {}), { code: InvalidParams });
    await assert.rejects(connection.sendRequest("workspace/executeCommand", { command: "no" }));
    await connection.sendNotification("textDocument/didChange", { textDocument: 7 });
    editor.server.stdin.write("Content-Length: 5\r\n\r\n{not}");
    const far = { ...cursor, position: { line: 99, character: 99 } };
    assert.equal(await connection.sendRequest("textDocument/hover", far), null);
    const absent = { ...cursor, textDocument: { uri: editor.uri("absent.lath") } };
    assert.deepEqual(await connection.sendRequest("textDocument/completion", absent), []);
    assert.match(await editor.hover(), /when/);
  });

  test("works on a buffer that is no file, and takes a URI that is not escaped", async (t) => {
    const editor = await Editor.start(t, {});
    for (const uri of ["untitled:Untitled-1", "file:///no such/ü.lath"]) {
      const textDocument = { uri, languageId: "lather", version: 1, text: "(let n:number 1)" };
      await editor.connection.sendNotification("textDocument/didOpen", { textDocument });
      editor.cursor = { textDocument: { uri }, position: { line: 0, character: 5 } };
      assert.match(await editor.hover(), /n:number/);
    }
  });

  test("answers at every stage of typing a program", async (t) => {
    const program = `${SWAP}(record P x:number)
      (fn f [p:P {k}] (cond (p.x (swap k k)) (else \`\${k}\`)))`;
    const editor = await Editor.start(t, {});
    for (let length = 0; length <= program.length; length += 3) {
      await editor.type("main.lath", `${program.slice(0, length)}‸`);
      await Promise.all([editor.hover(), editor.completions(), editor.signature()]);
    }
    await editor.type("main.lath", `${program} (export f)`);
    await editor.diagnostics("main.lath", 0);
  });

  test("exits with 0 only after a shutdown", async (t) => {
    for (const status of [0, 1]) {
      const { connection, server } = await Editor.start(t, {});
      if (status === 0) await connection.sendRequest(lsp.ShutdownRequest.type);
      const exited = once(server, "exit");
      await connection.sendNotification(lsp.ExitNotification.type);
      assert.deepEqual(await exited, [status, null]);
    }
  });
});
