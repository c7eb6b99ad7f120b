// The compiler in WebAssembly by itself: that it agrees with the addon, copes with a small stack,
// and spells the paths of Windows. The package's own tests cover the rest, by `npm run test:wasm`.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join, win32 } from "node:path";
import { describe, test } from "node:test";
import { Compiler } from "../npm/src/wasm/compiler.js";
import { diskOf } from "../npm/src/wasm/disk.js";
import { UNIX, WINDOWS } from "../npm/src/wasm/paths.js";
import { CompilerThread } from "../npm/src/wasm/thread.js";
import { Project, ROOT } from "./support/project.mjs";

const project = new Project();
const installed = (name) => project.path(`node_modules/lather-lang/${name}`);
const WASM = installed("wasm/lather.wasm");
const module = new WebAssembly.Module(fs.readFileSync(WASM));

const requestFor = (fields) =>
  JSON.stringify({ job: "transpile", path: project.path("a.lath"), baseDir: ROOT, ...fields });

test("it replies as the addon does, for every example and for files that cannot be read", () => {
  const platform = `${process.platform}-${process.arch}`;
  const addon = createRequire(import.meta.url)(installed(`native/${platform}/lather.node`));
  const thread = new CompilerThread(WASM);
  project.write({ "folder.lath/a": "", "é #1%.lath": "(macro m [] import.meta.url) (print (m))" });
  project.link("loop.lath", "loop.lath");
  project.output("mkfifo", ["pipe.lath"]);
  const odd = ["folder.lath", "é #1%.lath", "loop.lath", "pipe.lath", "missing.lath"];

  const names = fs.readdirSync(join(ROOT, "examples"), { recursive: true });
  const examples = names.filter((name) => name.endsWith(".lath") && !/node_modules/.test(name));
  assert.ok(examples.length > 10);
  const paths = examples.map((name) => join(ROOT, "examples", name));
  for (const path of [...paths, ...odd.map((name) => project.path(name))]) {
    const request = requestFor({ path });
    const wanted = addon.answer(request).replaceAll(/ \(os error \d+\)/g, "");
    assert.deepEqual(JSON.parse(thread.answer(request)), JSON.parse(wanted), path);
  }
});

test("a macro can call TypeScript", () => {
  project.write({
    "sizes.ts": "enum Size { Large = 9 }\nexport const large = (): Size => Size.Large;",
  });
  const source = '(import [large] from "./sizes.ts") (macro m [] (large)) (print (m))';
  const { product } = JSON.parse(new CompilerThread(WASM).answer(requestFor({ source })));
  assert.match(product.code, /console\.log\(9\)/);
});

test("a caller that waits is answered among those that do not", async () => {
  const thread = new CompilerThread(WASM);
  const [first, second, third] = [1, 2, 3].map((n) => requestFor({ source: `(print ${n})` }));
  const replies = [thread.answerLater(first), thread.answer(second), thread.answerLater(third)];
  const codes = (await Promise.all(replies)).map((reply) => JSON.parse(reply).product.code);
  assert.deepEqual(codes, ["console.log(1);\n", "console.log(2);\n", "console.log(3);\n"]);
});

test("a request that fails is an exception, and the next is answered", () => {
  const thread = new CompilerThread(WASM);
  assert.throws(() => thread.answer(requestFor({ job: "juggle" })), /unknown variant `juggle`/);
  assert.ok(JSON.parse(thread.answer(requestFor({ source: "1" }))).product);
});

test("on a small stack a runaway meets a lower limit, and prints only once", () => {
  const source = '(macro say [] (print "once") 1) (say) (macro m [] `[(m)]) (m)';
  const printed = [];
  const compiler = new Compiler(module, diskOf(fs, UNIX));
  const reply = compiler.answer(requestFor({ source }), (line) => printed.push(line));
  const [{ diagnostic }] = JSON.parse(reply).messages;
  assert.ok(Number(diagnostic.message.match(/deeper than the limit of (\d+)/)[1]) < 5000);
  assert.deepEqual(printed, ["once"]);
});

describe("on Windows", () => {
  /** Node's `fs` as if the project's folder were `root`. It refuses any other kind of path. */
  function mounted(root) {
    const here = (path) => {
      assert.ok(win32.isAbsolute(path) && !path.includes("/"), path);
      return project.path(win32.relative(root, path).replaceAll("\\", "/"));
    };
    const there = (path) => win32.join(root, path.slice(project.root.length));
    return {
      statSync: (path, options) => fs.statSync(here(path), options),
      lstatSync: (path, options) => fs.lstatSync(here(path), options),
      readFileSync: (path) => fs.readFileSync(here(path)),
      // A junction's target has the verbatim prefix.
      readlinkSync: (path) => win32.toNamespacedPath(there(fs.readlinkSync(here(path)))),
      realpathSync: { native: (path) => there(fs.realpathSync(here(path))) },
    };
  }

  project.write({
    "app/v1/macros.lath": '(export (macro answer [] (contextual-load "./data.json")))',
    "app/v1/data.json": "42",
  });
  project.link("app/lib", project.path("app/v1"));

  for (const root of ["C:\\", "\\\\host\\share\\"]) {
    const compiler = new Compiler(module, diskOf(mounted(root), WINDOWS));
    const compile = (source) => {
      const request = requestFor({ path: `${root}app\\a.lath`, baseDir: root, source });
      return JSON.parse(WINDOWS.reply(compiler.answer(WINDOWS.request(request), assert.fail)));
    };

    test(`the files under ${root} are read, and listed as the system spells them`, () => {
      const { product, dependencies, missing } = compile(`
        (import [answer] from "./lib/macros.lath")
        (import [shout] from "loud-macros")
        (print (shout (answer)))`);
      assert.match(product.code, /from "\.\.\/node_modules\/loud-macros\/index\.lath"[^]*42/);
      assert.equal(product.path, `${root}app\\a.lath`);
      for (const name of ["app\\lib\\macros.lath", "app\\v1\\macros.lath", "app\\v1\\data.json"]) {
        assert.ok(dependencies.includes(root + name), `${name} is not in ${dependencies}`);
      }
      for (const path of [...dependencies, ...missing]) assert.ok(path.startsWith(root), path);
    });

    test(`a mistake under ${root} names its file`, () => {
      const [{ diagnostic, text }] = compile("(print slip)").messages;
      assert.equal(diagnostic.location.file, `${root}app\\a.lath`);
      assert.match(text, /--> app\/a\.lath:1:8/);
    });
  }

  test("each spelling of a path is one path to the compiler", () => {
    for (const path of ["C:\\a\\b", "c:/a/b", "\\\\?\\C:\\a\\b"]) {
      assert.equal(WINDOWS.inward(path), "/C:/a/b");
    }
    assert.equal(WINDOWS.outward(WINDOWS.inward("@hlvm/date")), "@hlvm/date");
  });
});
