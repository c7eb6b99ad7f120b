// A compiled file in esbuild's own terms. esbuild draws messages itself, from the text of the line
// and columns in bytes.

import { isAbsolute, relative } from "node:path";
import { withSourceMap } from "./modules.js";

/** @import { OnLoadResult, PartialMessage } from "esbuild" */
/** @import { Message, Module, Reply } from "./native.js" */

/**
 * @param {string} path
 * @param {Reply<Module>} reply
 * @returns {OnLoadResult}
 */
export function loadResultOf(path, { product, messages, dependencies, missing }) {
  const ofSeverity = (/** @type {string} */ severity) =>
    messages.filter((message) => message.diagnostic.severity === severity).map(messageOf);
  const isFile = isAbsolute(path);
  return {
    contents: product ? (isFile ? withSourceMap(product) : product.code) : "",
    loader: "js",
    errors: ofSeverity("error"),
    warnings: ofSeverity("warning"),
    watchFiles: isFile ? [path, ...dependencies, ...missing] : [],
  };
}

/**
 * @param {Message} message
 * @returns {PartialMessage}
 */
function messageOf({ diagnostic, lineText }) {
  const notes = diagnostic.notes.map(({ message, location: at }) => ({
    text: at ? `${relative(".", at.file)}:${at.line}:${at.column}: ${message}` : message,
  }));
  if (diagnostic.hint) notes.push({ text: `hint: ${diagnostic.hint}` });
  const location = diagnostic.location && locationOf(diagnostic.location, lineText ?? "");
  return { text: diagnostic.message, location, notes };
}

/**
 * @param {import("../types/index.js").Location} location
 * @param {string} lineText
 */
function locationOf({ file, line, column, endLine, endColumn }, lineText) {
  if (lineText === "") return { file, line, column: column - 1 };
  const characters = Array.from(lineText);
  const before = characters.slice(0, column - 1).join("");
  const marked = characters.slice(column - 1, endLine > line ? undefined : endColumn - 1).join("");
  return {
    file,
    line,
    lineText,
    column: Buffer.byteLength(before),
    length: Buffer.byteLength(marked),
  };
}
