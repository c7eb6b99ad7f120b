// Checks what callers pass, and turns it into the compiler's input.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";

/** The file name of source text that was given none. */
const NAMELESS = "<input>";

/** The bound on `--max-expand-depth`. */
const DEEPEST = 10_000_000;

/**
 * @param {unknown} source
 * @param {unknown} options
 * @returns {import("./native.js").Input}
 */
export function inputOf(source, options) {
  if (typeof source !== "string") throw wrongType("source", "a string", source);
  const { currentFile, baseDir, edition, maxExpandDepth } = fieldsOf(options);
  const folder = resolve(pathOf("baseDir", baseDir) ?? ".");
  return {
    source,
    path: resolve(folder, pathOf("currentFile", currentFile) || NAMELESS),
    baseDir: folder,
    edition: editionOf(edition),
    maxExpandDepth: depthOf(maxExpandDepth),
  };
}

/**
 * @param {unknown} options
 * @returns {Record<string, unknown>}
 */
export function fieldsOf(options = {}) {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw wrongType("options", "an object", options);
  }
  return /** @type {Record<string, unknown>} */ (options);
}

/** @param {unknown} value */
function editionOf(value) {
  if (value === undefined || value === 1 || value === 2) return value;
  if (typeof value !== "number") throw wrongType("edition", "a number", value);
  throw new RangeError(`\`edition\` must be 1 or 2, but is ${value}`);
}

/** @param {unknown} value */
export function depthOf(value) {
  if (value === undefined) return undefined;
  if (typeof value !== "number") throw wrongType("maxExpandDepth", "a number", value);
  if (Number.isInteger(value) && value >= 1 && value <= DEEPEST) return value;
  throw new RangeError(
    `\`maxExpandDepth\` must be a whole number from 1 to ${DEEPEST}, but is ${value}`,
  );
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function flagOf(name, value) {
  if (value === undefined || typeof value === "boolean") return value;
  throw wrongType(name, "true or false", value);
}

/**
 * @param {string} name
 * @param {unknown} value
 */
function pathOf(name, value) {
  if (value instanceof URL || (typeof value === "string" && value.startsWith("file://"))) {
    return fileURLToPath(value);
  }
  if (value === undefined || typeof value === "string") return value;
  throw wrongType(name, "a path or a file URL", value);
}

/**
 * @param {string} name
 * @param {string} wanted
 * @param {unknown} value
 */
function wrongType(name, wanted, value) {
  const shown = inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40 });
  return new TypeError(`\`${name}\` must be ${wanted}, but is ${shown}`);
}
