// What `lather lsp` says of a file as a whole: formatting, colours, folds, selections and symbols.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import * as lsp from "vscode-languageserver-protocol/node";
import { Editor } from "./support/editor.mjs";

const options = { tabSize: 8, insertSpaces: false };

describe("formatting", () => {
  const cases = [
    ['(when  "😀"  1\n2 )\n\n\n', '(when "😀" 1\n  2)\n'],
    ["\uFEFF( f\r\n1)", "\uFEFF(f\r\n  1)\r\n"],
    ["\n \n", ""],
    ["#lang silo\n a  b", "#lang silo\n a  b"],
  ];
  for (const [text, expected] of cases) {
    test(`edits ${JSON.stringify(text)}`, async (t) => {
      const editor = await Editor.start(t, `${text}‸`);
      assert.equal(editor.edited(await editor.ask("formatting", { options })), expected);
    });
  }

  test("sees a macro's unsaved signature, and can keep to a range", async (t) => {
    const importing = '(import [with] from "./lib.lath")\n';
    const editor = await Editor.start(t, {
      "lib.lath": "",
      "main.lath": `${importing}(with  a\nb)‸`,
    });
    await editor.type("lib.lath", "(export (macro with [x & body] (while true 1)))");
    const edits = await editor.ask("rangeFormatting", {
      options,
      range: lsp.Range.create(2, 0, 2, 1),
    });
    assert.equal(editor.edited(edits), `${importing}(with  a\n  b)\n`);
  });

  test("leaves a file with a syntax error", async (t) => {
    assert.equal(await (await Editor.start(t, "(f  1‸")).ask("formatting", { options }), null);
  });
});

test("semantic tokens tell what each name means", async (t) => {
  const text = '(macro m [x] x)\n(fn f [when] (m "😀é") when)\n(when (f Math.PI))‸';
  const editor = await Editor.start(t, text.replace("[x] x", "[_] 1"));
  const { tokenTypes, tokenModifiers } = editor.capabilities.semanticTokensProvider.legend;
  const decode = ({ data }) => {
    const tokens = [];
    for (let index = 0, line = 0, column = 0; index < data.length; index += 5) {
      const [lines, columns, length, type, bits] = data.slice(index);
      [line, column] = [line + lines, lines > 0 ? columns : column + columns];
      const name = editor.textAt(
        "main.lath",
        lsp.Range.create(line, column, line, column + length),
      );
      const modifiers = tokenModifiers.filter((_, bit) => bits & (1 << bit));
      tokens.push([name, tokenTypes[type], ...modifiers].join(" "));
    }
    return tokens;
  };
  const range = lsp.Range.create(1, 0, 3, 0);
  const below = [
    "fn keyword defaultLibrary",
    "f function declaration",
    "when variable declaration",
    "m macro",
    "when variable",
    "when macro defaultLibrary",
    "f function",
    "Math variable defaultLibrary",
    "PI property",
  ];
  assert.deepEqual(decode(await editor.ask("semanticTokens/range", { range })), below);
  const first = ["macro keyword defaultLibrary", "m macro declaration"];
  assert.deepEqual(decode(await editor.ask("semanticTokens/full")), [...first, ...below]);
});

test("highlights are the mentions of one binding", async (t) => {
  const editor = await Editor.start(t, "(let x 1)\n(fn f [x] x)\n(print ‸x.y)");
  assert.deepEqual(await editor.ask("documentHighlight"), [
    { range: lsp.Range.create(0, 5, 0, 6), kind: lsp.DocumentHighlightKind.Write },
    { range: lsp.Range.create(2, 7, 2, 8), kind: lsp.DocumentHighlightKind.Text },
  ]);
});

test("forms and runs of comments fold, also while one is unclosed", async (t) => {
  const lines = [
    ";; a",
    ";; b",
    "(export (fn f [] ; c",
    "  {",
    "    a: 1",
    "  }))",
    "(g (h",
    "  1)‸",
  ];
  assert.deepEqual(await (await Editor.start(t, lines.join("\n"))).ask("foldingRange"), [
    { startLine: 0, endLine: 1, kind: "comment" },
    { startLine: 2, endLine: 5 },
    { startLine: 3, endLine: 4 },
    { startLine: 6, endLine: 7 },
  ]);
});

test("a selection grows by forms", async (t) => {
  const editor = await Editor.start(t, "(f '[a ‸bc] 1) ; x");
  const positions = [editor.cursor.position, { line: 0, character: 17 }];
  const grown = (await editor.ask("selectionRange", { positions })).map((selection) => {
    const texts = [];
    for (let it = selection; it; it = it.parent) texts.push(editor.textAt("main.lath", it.range));
    return texts;
  });
  const steps = ["bc", "a bc", "[a bc]", "'[a bc]", "f '[a bc] 1", "(f '[a bc] 1)"];
  assert.deepEqual(grown, [steps, [""]]);
});

test("workspace symbols are found in files that are not open, the best match first", async (t) => {
  const editor = await Editor.start(t, {
    "a.lath": "(fn read-area [] 1) (fn other [] 1)",
    "sub/b.lath": "(macro define [n] `(fn ~n [] 1)) (define area) (class C (fn areas [] 1))",
    "node_modules/c.lath": "(fn area [] 1)",
  });
  const symbols = await editor.connection.sendRequest("workspace/symbol", { query: "area" });
  assert.deepEqual(
    symbols.map(({ name, containerName, location }) => [
      name,
      containerName,
      editor.name(location.uri),
    ]),
    [
      ["area", undefined, "sub/b.lath"],
      ["areas", "C", "sub/b.lath"],
      ["read-area", undefined, "a.lath"],
    ],
  );
});
