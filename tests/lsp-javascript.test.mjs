// What `lather lsp` knows of JavaScript's globals and modules, and of Lather's own sources.

import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { Editor } from "./support/editor.mjs";
import { ROOT } from "./support/project.mjs";

const FILES = {
  "own.mjs": "/** Adds. */\nexport function add(a, b = 1) {}\nexport const unit = { size: 1 };",
  "own.cjs": "exports.legacy = (x) => x;",
  "node_modules/typed/package.json": '{"exports": {"types": "./index.d.ts", "default": "./i.js"}}',
  "node_modules/typed/i.js": "",
  "node_modules/typed/index.d.ts": `export * from "./more.js"; export * from "./index.js";
    export interface Options { deep: boolean }
    /**
     * Parses a text.
     * @param text What to parse.
     */
    export declare function parse(text: string, options?: Map<string, Options>): number;`,
  "node_modules/typed/more.d.ts": `interface Base { close(): void }
    interface Pool extends Base { size: number }
    declare const pool: Pool;
    export { pool as shared };`,
  "node_modules/old/index.js": "",
  "node_modules/@types/old/index.d.ts": `declare function old(): void;
    declare namespace old { function extra(): void }
    export = old;`,
};

const start = (t, text) => Editor.start(t, { ...FILES, "main.lath": `#lang lather/2\n${text}` });

describe("completion", () => {
  const cases = [
    ["(JSON.‸", ["parse", "stringify"]],
    ['(import [‸] from "typed")', ["parse", "shared"]],
    ['(import * as t from "typed") (t.‸)', ["parse", "shared"]],
    ['(import [shared] from "typed") (shared.‸)', ["close", "size"]],
    ['(import old from "old") (old.‸)', ["extra"]],
    ['(import * as own from "./own.mjs") own.unit.‸', ["size"]],
    ['(import own from "./own.cjs") own.‸', ["legacy"]],
    ["(let Math 1) (Math.‸)", []],
  ];
  for (const [text, expected] of cases) {
    test(`follows declarations in ${text}`, async (t) => {
      assert.deepEqual(await (await start(t, text)).completions(), expected);
    });
  }
});

describe("hover", () => {
  const cases = [
    ["(Math.fl‸oor 1)", /\(floor x:number\) -> number[^]*Rounds down/],
    ["(Math.abs‸ent 1)", /^$/],
    [
      '(import [parse as p] from "typed") (‸p "")',
      /\(p text:string options\?:Map<string,Options>\) -> number[^]*from typed[^]*Parses a text/,
    ],
    ['(import [add] from "./own.mjs") (‸add 1)', /\(add a b\?\)[^]*Adds/],
    ['(import [x] from "absent") ‸x', /import from absent/],
  ];
  for (const [text, expected] of cases) {
    test(`describes ${text}`, async (t) => {
      assert.match(await (await start(t, text)).hover(), expected);
    });
  }
});

test("signature help has a declaration's parameters", async (t) => {
  const editor = await start(t, "(Math.pow 2 ‸)");
  const expected = ["(pow base:number exponent:number) -> number", "exponent:number"];
  assert.deepEqual(await editor.signature(), expected);
});

describe("go to definition", () => {
  const cases = [
    ['(import [add] from "./own.mjs") (‸add 1)', /^own.mjs:2:add$/],
    ['(import * as t from "typed") (t.shared.‸close)', /^node_modules\/typed\/more.d.ts:1:close$/],
    ['(import "‸typed")', /^node_modules\/typed\/index.d.ts:1:$/],
    ["(‸when true 1)", /control.lath:\d+:when$/],
    ["(‸map inc [])", /\.lath:\d+:map$/],
    ['(import [now] from "@hlvm/date") (‸now)', /date.lath:\d+:now$/],
    ["Math.‸PI", /globals.d.ts:\d+:PI$/],
  ];
  for (const [text, expected] of cases) {
    test(`leaves Lather's modules from ${text}`, async (t) => {
      assert.match(String(await (await start(t, text)).definitions()), expected);
    });
  }

  test("reaches a built-in's source, which gets no diagnostics when it is opened", async (t) => {
    const editor = await start(t, "(‸when true absent)");
    const [{ uri }] = await editor.ask("definition");
    await editor.type(editor.name(uri), "(declaim pure [absent])");
    await editor.type("main.lath", "");
    await editor.diagnostics("main.lath", 0);
    assert.deepEqual(
      editor.everPublished.filter(({ message }) => /declaim/.test(message)),
      [],
    );
  });
});

test("real packages, Node's modules and a browser's globals have members", async (t) => {
  const editor = await Editor.start(t, {});
  symlinkSync(join(ROOT, "node_modules"), join(editor.folder, "node_modules"));
  const cases = [
    ['(import [z] from "zod") (z.‸)', "object"],
    ['(import [‸] from "hono")', "Hono"],
    ['(import [‸] from "yaml")', "parseDocument"],
    ['(import [‸] from "node:fs/promises")', "readFile"],
    ['(import * as path from "node:path") (path.‸)', "join"],
    ["(process.‸)", "argv"],
    ["(document.body.‸)", "appendChild"],
  ];
  for (const [text, name] of cases) {
    await editor.type("main.lath", text);
    assert((await editor.completions()).includes(name), text);
  }
});
