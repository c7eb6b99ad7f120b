// The worker on which the compiler runs, so that no macro can freeze the page. It has no files.

import { Compiler } from "../../npm/src/wasm/compiler.js";

/** The most lines of a compilation's printing that are kept. */
const MOST_LINES = 1000;

/** @returns {never} */
function missing() {
  throw { code: "ENOENT" };
}

const NO_FILES = { read: missing, metadata: missing, canonicalize: missing, readLink: missing };

/** @type {Compiler | undefined} */
let compiler;

self.addEventListener("message", ({ data: { module, request } }) => {
  /** @type {string[]} */
  const printed = [];
  const print = (/** @type {string} */ line) => {
    if (printed.length < MOST_LINES) printed.push(line);
    else printed[MOST_LINES] = "… and more";
  };
  try {
    compiler ??= new Compiler(module, NO_FILES);
    self.postMessage({ ...JSON.parse(compiler.answer(JSON.stringify(request), print)), printed });
  } catch (error) {
    self.postMessage({ failure: /** @type {Error} */ (error).message });
  }
});
