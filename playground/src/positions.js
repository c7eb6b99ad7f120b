// Finding the user's own code in a compiled module, which also holds what it uses of the library.

import { TraceMap, eachMapping, originalPositionFor } from "@jridgewell/trace-mapping";
import { FILE_NAME } from "./compiler.js";

/** @import { Module } from "./compiler.js" */

/** The name that stack traces give the running module. */
export const SCRIPT_NAME = "lather-program";

const FRAME = new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, "g");

/**
 * The first line of JavaScript that comes from the program, from 1.
 * @param {Module} module
 */
export function firstOwnLine({ sourceMap }) {
  /** @type {number | undefined} */
  let first;
  eachMapping(new TraceMap(sourceMap), ({ source, generatedLine }) => {
    if (source === FILE_NAME) first ??= generatedLine;
  });
  return first ?? 1;
}

/**
 * Rewrites the stack traces in a text, so that they have the program's positions and no others.
 * @param {string} text
 * @param {Module} module
 */
export function withOwnFrames(text, { sourceMap }) {
  if (!text.includes(SCRIPT_NAME) && !text.includes("blob:")) return text;
  const map = new TraceMap(sourceMap);
  const located = text.replace(FRAME, (frame, line, column) => {
    if (line < 1 || column < 1) return frame;
    const at = originalPositionFor(map, { line: Number(line), column: column - 1 });
    return at.source === FILE_NAME ? `${FILE_NAME}:${at.line}:${at.column + 1}` : frame;
  });
  const foreign = new RegExp(`\\n\\s+at .*(${SCRIPT_NAME}|blob:|data:).*:\\d+:\\d+\\)?`, "g");
  return located.replace(foreign, "");
}
