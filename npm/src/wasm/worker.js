// The thread on which the compiler in WebAssembly runs. It answers each question on its port, and
// then counts it in shared memory, for a caller that is blocked.

import * as fs from "node:fs";
import { workerData } from "node:worker_threads";
import { Compiler } from "./compiler.js";
import { diskOf } from "./disk.js";
import { UNIX, WINDOWS } from "./paths.js";

/** @type {import("./thread.js").Setup} */
const { path, port, answered } = workerData;

const spelling = process.platform === "win32" ? WINDOWS : UNIX;

/** @type {Compiler | undefined} */
let compiler;

port.on("message", (/** @type {string} */ request) => {
  port.postMessage(outcomeOf(request));
  Atomics.add(answered, 0, 1);
  Atomics.notify(answered, 0);
});

/**
 * This never throws, since a caller that is blocked would not hear that the thread has ended.
 * @param {string} request
 * @returns {import("./thread.js").Outcome}
 */
function outcomeOf(request) {
  try {
    compiler ??= new Compiler(new WebAssembly.Module(fs.readFileSync(path)), diskOf(fs, spelling));
    return { reply: spelling.reply(compiler.answer(spelling.request(request), print)) };
  } catch (error) {
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}

/**
 * Writes straight to standard error. This thread's console needs the caller's thread to be free.
 * @param {string} line
 */
function print(line) {
  let bytes = Buffer.from(`${line}\n`);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(fs.writeSync(2, bytes));
    } catch (error) {
      // A full pipe is tried again, and a closed one is no reason to fail the build.
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EAGAIN") return;
      Atomics.wait(answered, 0, Atomics.load(answered, 0), 1);
    }
  }
}
