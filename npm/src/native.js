// The one way to the compiler. Its types mirror those of the crate lather-requests.

import { loadCompiler } from "./platform.js";

/** @import { CompileError, Diagnostic, Trace } from "../types/index.js" */

/**
 * @typedef {{path: string, code: string, sourceMap: string, declarations?: string | null}} Module
 * @typedef {{diagnostic: Diagnostic, text: string, toolColumn: number, lineText: string | null}} Message
 * @typedef {{path: string, source?: string, baseDir: string, edition?: 1 | 2,
 *   maxExpandDepth?: number, development?: boolean, testing?: boolean,
 *   declarations?: boolean, redirects?: Redirect[]}} Input
 * @typedef {{specifier: string, file?: string, path: string | null}} Redirect
 * @typedef {Record<"transpile" | "run" | "load" | "cover" | "bundle", Module>
 *   & Record<"expand" | "expand-once", string[]>
 *   & Record<"trace", Trace>} Products
 */

/**
 * @template Product
 * @typedef {object} Reply
 * @property {Product | null} product Absent after an error.
 * @property {Message[]} messages
 * @property {string[]} dependencies The other files that were read, and their names through links.
 * @property {string[]} missing The files that were looked for in vain.
 * @property {Redirect[]} lookups For a bundler, the imports that its resolver has a say in.
 */

const compiler = loadCompiler();

/**
 * @template {keyof Products} Job
 * @param {Job} job
 * @param {Input} input
 * @returns {Reply<Products[Job]>}
 */
export function ask(job, input) {
  return JSON.parse(compiler.answer(encode(job, input)));
}

/**
 * Like `ask`, but compiles off this thread.
 * @template {keyof Products} Job
 * @param {Job} job
 * @param {Input} input
 * @returns {Promise<Reply<Products[Job]>>}
 */
export async function askLater(job, input) {
  return JSON.parse(await compiler.answerLater(encode(job, input)));
}

/**
 * Throws the reply's errors, if it has any.
 * @template Product
 * @param {Reply<Product>} reply
 */
export function productOf({ product, messages }) {
  if (product) return product;
  const diagnostics = messages.map((message) => message.diagnostic);
  /** @type {CompileError} */
  const error = Object.assign(new Error(render(messages)), { diagnostics });
  // Node would print them after the message, which says the same better.
  Object.defineProperty(error, "diagnostics", { enumerable: false });
  throw error;
}

/** @param {Message[]} messages */
export function render(messages) {
  return messages.map((message) => message.text).join("\n\n");
}

/**
 * @param {string} job
 * @param {Input} input
 */
function encode(job, input) {
  // Half of a surrogate pair has no UTF-8; it becomes U+FFFD, as it would in a file.
  return JSON.stringify({ job, ...input }, (_, value) =>
    typeof value === "string" ? value.toWellFormed() : value,
  );
}
