// `jsx` on the real runtimes, and `html` as a browser reads it.

import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { launchBrowser } from "./support/browser.mjs";
import { LATHER } from "./support/command.mjs";
import { Folder, ROOT } from "./support/project.mjs";

/** By `jsxImportSource`, code that defines `render`. */
const RENDERERS = {
  react: '(import [renderToStaticMarkup as render] from "react-dom/server")',
  preact: '(import [render] from "preact-render-to-string")',
  "hono/jsx": "(const render String)",
};

const PAGE = `
  (import [jsx] from "@lather/jsx")
  (fn Badge [{n children}] (jsx [b n children]))
  (const more {id: "a"})
  (print (render (jsx
    [ul (.map [1 2] (=> [n] (jsx [li {key: n} "<" [Badge {n} "!"]])))]
    [<> [p {...more key: "k"} "x" "y"] [p {key: "k" ...more} ...["z"]] (when false "no")])))`;

const RENDERED =
  '<ul><li>&lt;<b>1!</b></li><li>&lt;<b>2!</b></li></ul><p id="a">xy</p><p id="a">z</p>\n';

/** Builds a program beside the checkout's packages, and runs it on Node. */
function run(source, settings, flags = []) {
  const folder = new Folder();
  const manifest = JSON.stringify({ lather: { edition: 2, ...settings } });
  folder.write({ "package.json": manifest, "main.lath": source });
  symlinkSync(join(ROOT, "node_modules"), folder.path("node_modules"), "junction");
  folder.output(LATHER, ["build", "main.lath", "--out-dir", "out", "--deny-warnings", ...flags]);
  return folder.attempt(process.execPath, ["out/main.mjs"]);
}

for (const [jsxImportSource, renderer] of Object.entries(RENDERERS)) {
  for (const flags of [[], ["--development"]]) {
    test(`jsx renders on ${jsxImportSource} ${flags}`, () => {
      const { stdout, stderr } = run(renderer + PAGE, { jsxImportSource }, flags);
      assert.deepEqual([stdout, stderr], [RENDERED, ""]);
    });
  }
}

test("a browser reads each value in html as the text that it was", async (context) => {
  const texts = [
    "<img src=x onerror=\"document.title='ran'\">",
    "\" title='' autofocus ",
    "</textarea></title></pre><!--",
    "&amp; &#60; ]]> `${x}`",
    "\nafter a line break",
  ];
  const { stdout } = run(`
    (import [html] from "@lather/html")
    (for [text ${JSON.stringify(texts)}]
      (print (String
        (html [div {title: text ...{lang: text}}
                [p {title: text} text] [pre text] [textarea text] [svg [title text]]]))))`);
  const browser = await launchBrowser();
  context.after(() => browser.close());
  const page = await browser.newPage();
  await page.setContent(stdout);
  const read = await page.$$eval("body > *", (all) =>
    all.map((div) => {
      const contents = [...div.children].map((child) => child.textContent);
      return [div.title, div.lang, div.firstChild.title, ...contents];
    }),
  );
  assert.deepEqual(
    read,
    texts.map((text) => Array(7).fill(text)),
  );
});
