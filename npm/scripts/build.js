// Builds the addon, the command and the WebAssembly module, and puts them where the package looks
// for them. With LATHER_WASM=skip, or without the tools, the package serves this platform alone.

import { copyFileSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { ADDON, COMMAND, WASM, nativePath } from "../src/platform.js";
import { ROOT, buildNative, buildWasm, obstacleToWasm } from "./cargo.js";

const PACKAGE = join(ROOT, "npm");

const { addon, command } = buildNative();
place(addon, nativePath(ADDON));
place(command, nativePath(COMMAND));
place(join(ROOT, "LICENSE"), join(PACKAGE, "LICENSE"));

const obstacle = process.env.LATHER_WASM === "skip" ? "LATHER_WASM is `skip`" : obstacleToWasm();
if (obstacle) {
  console.warn(`warning: the package will work only on this platform, since ${obstacle}`);
  // One from an earlier build would be another version of the compiler.
  rmSync(WASM, { force: true });
} else {
  place(buildWasm(), WASM);
}

/**
 * Replaces a file whole, since another process may have it loaded, or be packing it.
 * @param {string} product
 * @param {string} path
 */
function place(product, path) {
  const copy = join(PACKAGE, `.copy-${process.pid}`);
  mkdirSync(dirname(path), { recursive: true });
  copyFileSync(product, copy);
  renameSync(copy, path);
}
