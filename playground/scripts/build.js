// Makes the playground's folder of static files.

import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import { examplesOf } from "./examples.js";

const PLAYGROUND = fileURLToPath(new URL("..", import.meta.url));

const own = (/** @type {string} */ name) => join(PLAYGROUND, name);

/** @type {esbuild.BuildOptions} */
const BUNDLED = { bundle: true, minify: true, target: "es2023", logLevel: "warning" };

/**
 * The embedded engine's `console` prints values as Node does. This gives it a browser's stand-ins
 * for the functions that it has from Rust.
 * @type {esbuild.Plugin}
 */
const NATIVES = {
  name: "natives",
  setup(build) {
    const path = own("src/sandbox/natives.cjs");
    build.onResolve({ filter: /^\.\/native\.cjs$/ }, () => ({ path }));
  },
};

/**
 * @param {string} wasm The path of the compiler.
 * @param {string} outdir
 */
export async function buildPlayground(wasm, outdir) {
  const welcome = { title: "A first macro", source: readFileSync(own("welcome.lath"), "utf8") };
  const tour = examplesOf(readFileSync(own("../docs/tour.md"), "utf8"));
  const examples = [welcome, ...tour].map(({ title, source }) => ({ title, source }));

  mkdirSync(outdir, { recursive: true });
  for (const name of ["index.html", "style.css"]) copyFileSync(own(name), join(outdir, name));
  copyFileSync(wasm, join(outdir, "lather.wasm"));
  await esbuild.build({
    ...BUNDLED,
    entryPoints: [own("src/main.js"), own("src/compiler-worker.js")],
    format: "esm",
    outdir,
    define: {
      EXAMPLES: JSON.stringify(examples),
      PROGRAM_WORKER: JSON.stringify(await programWorker()),
    },
  });
}

/** The text of the worker that runs programs. Its frame may load nothing, so the page holds it. */
async function programWorker() {
  const { outputFiles } = await esbuild.build({
    ...BUNDLED,
    entryPoints: [own("src/sandbox/worker.js")],
    plugins: [NATIVES],
    write: false,
  });
  return outputFiles[0].text;
}
