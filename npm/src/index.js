// The package's API. It is declared, and documented, in ../types/index.d.ts.

import { randomUUID } from "node:crypto";
import { pathToFileURL } from "node:url";
import { inputOf } from "./arguments.js";
import { runSpecifier, withSourceMap } from "./modules.js";
import { ask, askLater, productOf, render } from "./native.js";

/** @import * as Declared from "../types/index.js" */

/** @type {typeof Declared.transpile} */
export function transpile(source, options) {
  const reply = ask("transpile", inputOf(source, options));
  const { code, sourceMap } = productOf(reply);
  const warnings = reply.messages.map((message) => message.diagnostic);
  return { code, sourceMap, dependencies: reply.dependencies, warnings };
}

/** @type {typeof Declared.run} */
export async function run(source, options) {
  const input = inputOf(source, options);
  const reply = await askLater("run", input);
  const module = productOf(reply);
  if (reply.messages.length > 0) console.warn(render(reply.messages));
  await import("./register.js");
  // Node runs a URL once, so each run has its own.
  const url = `${pathToFileURL(module.path)}?run=${randomUUID()}`;
  const { maxExpandDepth } = input;
  return (await import(runSpecifier({ url, code: withSourceMap(module), maxExpandDepth }))).default;
}

/** @type {typeof Declared.macroexpand} */
export async function macroexpand(source, options) {
  return productOf(await askLater("expand", inputOf(source, options)));
}

/** @type {typeof Declared.macroexpand1} */
export async function macroexpand1(source, options) {
  return productOf(await askLater("expand-once", inputOf(source, options)));
}

/** @type {typeof Declared.macroexpandAll} */
export const macroexpandAll = macroexpand;

/** @type {typeof Declared.macroexpandTrace} */
export async function macroexpandTrace(source, options) {
  return productOf(await askLater("trace", inputOf(source, options)));
}
