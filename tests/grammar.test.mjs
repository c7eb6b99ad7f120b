// The TextMate grammar, on the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(new Uint8Array(readFileSync(wasm)).buffer);
const file = new URL("../editors/vscode/syntaxes/lather.tmLanguage.json", import.meta.url);
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(file, "utf8")),
}).loadGrammar("source.lather");

/**
 * The innermost scope of each token of a line.
 * @param {string} line
 */
function scopesOf(line) {
  assert(grammar);
  const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
  assert.equal(ruleStack.depth, 1, "something is left open");
  return new Map(
    tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]),
  );
}

/** @type {[string, Record<string, string>][]} */
const cases = [
  [
    "(fn größe? [n:number] (if-ok -1.5e3 nil)) ; note",
    {
      fn: "storage.type.function",
      "größe?": "entity.name.function",
      number: "entity.name.type",
      "if-ok": "entity.name.function.call",
      "-1.5e3": "constant.numeric",
      nil: "constant.language",
      "; note": "comment.line.semicolon",
    },
  ],
  [
    "(macro m [& xs] `(if ?=it ~@xs `x))",
    { if: "keyword.control", "~@": "keyword.operator.quote", x: "variable.other" },
  ],
  [
    '(print `a ${{k: "}\\n"}} b` a//b 2d)',
    {
      " b": "string.template",
      "k:": "support.type.property-name",
      "\\n": "constant.character.escape",
      "a//b": "variable.other",
      "2d": "variable.other",
    },
  ],
  [
    '(.test #"^\\d; (\\""gi 1_000.5 0xFFn 1__0)',
    {
      "; (": "string.regexp",
      "\\d": "constant.character.escape",
      gi: "keyword.other.flag",
      "1_000.5": "constant.numeric",
      "0xFFn": "constant.numeric",
      "1__0": "variable.other",
    },
  ],
  [
    "(print sql`(a) ${id} b` (f).0 (g)?.name .-length import.meta.url)",
    {
      "(a) ": "string.template",
      id: "variable.other",
      ".0": "variable.other.property",
      "?.name": "variable.other.property",
      ".-length": "variable.other.property",
      "import.meta": "variable.language",
    },
  ],
  [
    "(class extends Base (static do (async => [] (using [f g] (debugger)))))",
    {
      class: "storage.type",
      extends: "variable.other",
      do: "keyword.control",
      "=>": "storage.type",
      using: "keyword.control",
      debugger: "keyword.control",
    },
  ],
];

for (const [line, expected] of cases) {
  test(`highlights ${line}`, () => {
    const scopes = scopesOf(line);
    for (const [token, scope] of Object.entries(expected)) {
      assert.equal(scopes.get(token), `${scope}.lather`, token);
    }
  });
}
