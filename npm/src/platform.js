// Where the package keeps its native files: `native/<platform>-<architecture>/`.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ADDON = "lather.node";
export const COMMAND = process.platform === "win32" ? "lather.exe" : "lather";

const FOLDER = fileURLToPath(new URL("../native", import.meta.url));
const PLATFORM = `${process.platform}-${process.arch}`;

/** @param {string} name */
export function nativePath(name) {
  return join(FOLDER, PLATFORM, name);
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
  throw new Error(
    `this copy of lather-lang was not built for ${PLATFORM}${others}\n` +
      "hint: on this platform, run `npm pack` in the npm folder of Lather's source, " +
      "and install the file that it makes",
  );
}
