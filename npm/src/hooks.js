// Node's module hooks: a Lather module is compiled as it is loaded, and all else is passed on.
//
// The same hooks serve both of Node's ways to call them: on a thread of their own, where the next
// hook gives a promise, and on the importer's thread, where nothing may.

import { writeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isModule } from "./extensions.js";
import { BUILT_IN_PACKAGE, runOf, withSourceMap } from "./modules.js";
import { ask, askLater, productOf, render } from "./native.js";

/** @import { LoadFnOutput, LoadHookContext } from "node:module" */
/** @import { ResolveFnOutput, ResolveHookContext } from "node:module" */
/** @import { Input, Module, Reply } from "./native.js" */

const BUILT_IN = "lather:";
const LIBRARY_PART = "lather:library/";

/** Coverage counts all the code of a module as that module's, so the library must be kept apart. */
const isCovered = Boolean(process.env.NODE_V8_COVERAGE);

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

/**
 * @param {string} specifier
 * @param {ResolveHookContext} context
 * @param {(specifier: string, context: ResolveHookContext) => Soon<ResolveFnOutput>} next
 * @returns {Soon<ResolveFnOutput>}
 */
export function resolve(specifier, context, next) {
  const run = runOf(specifier);
  if (run) {
    waiting.set(run.url, run.code);
    if (run.maxExpandDepth) depths.set(run.url, run.maxExpandDepth);
    return { url: run.url, shortCircuit: true };
  }
  if (specifier.startsWith(LIBRARY_PART)) return { url: specifier, shortCircuit: true };
  if (BUILT_IN_PACKAGE.test(specifier)) return { url: BUILT_IN + specifier, shortCircuit: true };
  if (![...context.conditions].includes("import")) return next(specifier, context);

  // JavaScript gets a package's Lather source too, or the package would be loaded twice.
  const conditions = ["lather", ...context.conditions];
  return after(next(specifier, { ...context, conditions }), (found) => {
    const depth = depths.get(context.parentURL);
    if (depth && !depths.has(found.url)) depths.set(found.url, depth);
    const isJson = found.format === "json" && isLather(context.parentURL ?? "");
    return isJson ? { ...found, importAttributes: { type: "json" } } : found;
  });
}

/** The hook for Node's thread of hooks, which can compile several modules at once. */
export const load = loadBy(askLater);

/** The hook for the importer's own thread. */
export const loadAtOnce = loadBy(ask);

/** @param {(job: "load" | "cover", input: Input) => Soon<Reply<Module>>} compile */
function loadBy(compile) {
  /**
   * @param {string} url
   * @param {LoadHookContext} context
   * @param {(url: string, context: LoadHookContext) => Soon<LoadFnOutput>} next
   * @returns {Soon<LoadFnOutput>}
   */
  return (url, context, next) => {
    const source = waiting.get(url);
    if (waiting.delete(url)) return { format: "module", source, shortCircuit: true };
    const path = pathOf(url);
    if (path === undefined) return next(url, context);

    const input = { path, baseDir: process.cwd(), maxExpandDepth: depths.get(url) };
    return after(compile(isCovered ? "cover" : "load", input), (reply) => {
      const module = productOf(reply);
      // The console of the hooks' thread is flushed by the main one, which may exit first.
      if (reply.messages.length > 0) writeSync(2, `${render(reply.messages)}\n\n`);
      // A source map for a URL that is no file's makes c8 fail.
      const source = url.startsWith(BUILT_IN) ? module.code : withSourceMap(module);
      return { format: "module", source, shortCircuit: true };
    });
  };
}

/**
 * @template T
 * @typedef {T | Promise<T>} Soon
 */

/**
 * Goes on with a value at once, or with a promise's when it has one.
 * @template T, Result
 * @param {Soon<T>} value
 * @param {(value: T) => Result} then
 * @returns {Soon<Result>}
 */
function after(value, then) {
  return value instanceof Promise ? value.then(then) : then(value);
}

/**
 * What the compiler calls the Lather module at that URL, if it is one.
 * @param {string} url
 */
function pathOf(url) {
  if (url.startsWith(LIBRARY_PART)) return url;
  if (url.startsWith(BUILT_IN)) return url.slice(BUILT_IN.length);
  return url.startsWith("file:") ? [fileURLToPath(url)].find(isModule) : undefined;
}

/** @param {string} url */
function isLather(url) {
  return pathOf(url) !== undefined || /\?run=[\da-f-]{36}$/.test(url);
}
