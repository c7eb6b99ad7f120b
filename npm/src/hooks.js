// Node's module hooks: a Lather module is compiled as it is loaded, and all else is passed on.

import { writeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isModule } from "./extensions.js";
import { BUILT_IN_PACKAGE, runOf, withSourceMap } from "./modules.js";
import { askLater, productOf, render } from "./native.js";

const BUILT_IN = "lather:";

/**
 * The code of each `run`, from its resolving until its loading.
 * @type {Map<string, string>}
 */
const waiting = new Map();

/**
 * The `maxExpandDepth` of a `run` holds for the modules that it leads to.
 * @type {Map<string | undefined, number>}
 */
const depths = new Map();

/** @type {import("node:module").ResolveHook} */
export async function resolve(specifier, context, next) {
  const run = runOf(specifier);
  if (run) {
    waiting.set(run.url, run.code);
    if (run.maxExpandDepth) depths.set(run.url, run.maxExpandDepth);
    return { url: run.url, shortCircuit: true };
  }
  if (BUILT_IN_PACKAGE.test(specifier)) return { url: BUILT_IN + specifier, shortCircuit: true };

  const isFromLather = context.parentURL !== undefined && isLather(context.parentURL);
  // The compiler has followed the imports that it can see; these are for a computed one.
  const conditions = isFromLather ? ["lather", ...context.conditions] : context.conditions;
  const found = await next(specifier, { ...context, conditions });
  const depth = depths.get(context.parentURL);
  if (depth && !depths.has(found.url)) depths.set(found.url, depth);
  const isJson = isFromLather && found.format === "json";
  return isJson ? { ...found, importAttributes: { type: "json" } } : found;
}

/** @type {import("node:module").LoadHook} */
export async function load(url, context, next) {
  let source = waiting.get(url);
  waiting.delete(url);
  if (source === undefined) {
    const path = pathOf(url);
    if (path === undefined) return next(url, context);
    source = await compile(path, depths.get(url));
  }
  return { format: "module", source, shortCircuit: true };
}

/**
 * @param {string} path
 * @param {number | undefined} maxExpandDepth
 */
async function compile(path, maxExpandDepth) {
  const reply = await askLater("load", { path, baseDir: process.cwd(), maxExpandDepth });
  const module = productOf(reply);
  // This thread's console is flushed by the main one, which may exit first.
  if (reply.messages.length > 0) writeSync(2, `${render(reply.messages)}\n\n`);
  return withSourceMap(module);
}

/**
 * What the compiler calls the Lather module at that URL, if it is one.
 * @param {string} url
 */
function pathOf(url) {
  if (url.startsWith(BUILT_IN)) return url.slice(BUILT_IN.length);
  return url.startsWith("file:") ? [fileURLToPath(url)].find(isModule) : undefined;
}

/** @param {string} url */
function isLather(url) {
  return pathOf(url) !== undefined || /\?run=[\da-f-]{36}$/.test(url);
}
