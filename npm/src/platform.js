// Where the package keeps its compilers: native files in `native/<platform>-<architecture>/`, and
// one in WebAssembly for every other platform.

import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CompilerThread } from "./wasm/thread.js";

export const ADDON = "lather.node";
export const COMMAND = process.platform === "win32" ? "lather.exe" : "lather";
export const WASM = fileURLToPath(new URL("../wasm/lather.wasm", import.meta.url));

const FOLDER = fileURLToPath(new URL("../native", import.meta.url));
const PLATFORM = `${process.platform}-${process.arch}`;

/** @param {string} name */
export function nativePath(name) {
  return join(FOLDER, PLATFORM, name);
}

/**
 * The addon, or else the compiler in WebAssembly.
 * @returns {{answer(request: string): string, answerLater(request: string): Promise<string>}}
 */
export function loadCompiler() {
  try {
    return createRequire(import.meta.url)(findNative(ADDON));
  } catch (error) {
    // An addon that is there may still need another C library, as on Alpine Linux.
    if (existsSync(WASM)) return new CompilerThread(WASM);
    throw error;
  }
}

/**
 * The path of a native file, which must exist.
 * @param {string} name
 */
export function findNative(name) {
  const path = nativePath(name);
  if (existsSync(path)) return path;
  const built = existsSync(FOLDER) ? readdirSync(FOLDER).filter((it) => it !== PLATFORM) : [];
  const others = built.length > 0 ? `, only for ${built.join(", ")}` : "";
  const hint = existsSync(WASM)
    ? "its API, loader and plugins work here all the same; for the command, " +
      "run `cargo install --locked --path crates/cli` in Lather's source"
    : "on this platform, run `npm pack` in the npm folder of Lather's source, " +
      "and install the file that it makes";
  throw new Error(`this copy of lather-lang was not built for ${PLATFORM}${others}\nhint: ${hint}`);
}
