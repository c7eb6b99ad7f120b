// Which files Lather compiles. The rules are those of `extensions.rs` in the crate lather-model.

import { readFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";

const BUILT_IN = [".lath", ".hql", ".arl", ".lisp"];

/** The extensions that no project can give to a language. */
const JAVASCRIPT = [".js", ".mjs", ".cjs", ".jsx", ".ts", ".mts", ".cts", ".tsx", ".json"];

/**
 * Matches each path that may be a module's, for tools that filter before they call a plugin.
 * esbuild's patterns have no lookahead, so the exceptions are spelled out.
 */
export const POSSIBLE_MODULE = new RegExp(`${endingInNone(JAVASCRIPT)}$`);

/**
 * Whether Lather compiles the file at this absolute path.
 * @param {string} path
 */
export function isModule(path) {
  const extension = extname(path);
  if (BUILT_IN.includes(extension)) return true;
  if (extension === "" || JAVASCRIPT.includes(extension)) return false;
  return nearestManifest(dirname(path))?.lather?.languages?.[extension] !== undefined;
}

/**
 * The extensions of the modules of the project in this folder, for tools that must have a list.
 * @param {string} folder
 */
export function extensionsIn(folder) {
  const own = Object.keys(nearestManifest(folder)?.lather?.languages ?? {});
  return [...BUILT_IN, ...own.filter((it) => /^\.[\w-]+$/.test(it) && !JAVASCRIPT.includes(it))];
}

/**
 * The nearest `package.json`. As in Node, the search ends at a `node_modules`.
 * @param {string} folder
 * @returns {any}
 */
export function nearestManifest(folder) {
  if (basename(folder) === "node_modules") return undefined;
  try {
    return JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    const isLast = error instanceof SyntaxError || dirname(folder) === folder;
    return isLast ? undefined : nearestManifest(dirname(folder));
  }
}

/**
 * A pattern for the end of a text that ends in none of the endings.
 * @param {string[]} endings
 * @returns {string}
 */
function endingInNone(endings) {
  const lasts = [...new Set(endings.map((ending) => ending.slice(-1)))];
  const longer = lasts.flatMap((last) => {
    const heads = endings.filter((it) => it.endsWith(last)).map((it) => it.slice(0, -1));
    return heads.includes("") ? [] : [`${endingInNone(heads)}[${last}]`];
  });
  return `(?:${[`[^${lasts.join("")}]`, ...longer].join("|")})`;
}
