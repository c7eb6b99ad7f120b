// Compiles modules in WebAssembly as the bundlers' plugins do, and writes their code and source
// maps to `out`. The arguments are the WebAssembly module, and then the sources.

import { mkdirSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { CompilerThread } from "../npm/src/wasm/thread.js";

const [wasm, ...sources] = process.argv.slice(2);
const compiler = new CompilerThread(wasm);

async function compile(source) {
  const request = { job: "bundle", path: resolve(source), baseDir: process.cwd() };
  const { product, messages } = JSON.parse(await compiler.answerLater(JSON.stringify(request)));
  if (!product) throw new Error(messages.map((message) => message.text).join("\n"));
  const output = `out/${basename(source, ".lath")}.mjs`;
  writeFileSync(output, product.code);
  writeFileSync(`${output}.map`, product.sourceMap);
}

mkdirSync("out");
await Promise.all(sources.map(compile));
