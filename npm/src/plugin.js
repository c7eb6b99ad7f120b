// What the plugins for Rollup and Vite share.
//
// They load Lather files rather than transforming them, since the compiler reads more encodings
// than a bundler does. Built-in packages and the pieces of the library are virtual modules, so a
// bundle has each once. Every file that a compilation read or missed is watched, and so is each
// symbolic link on the way to one.

import { isAbsolute } from "node:path";
import { isModule } from "./extensions.js";
import { RebuildTrigger } from "./links.js";
import { VIRTUAL } from "./modules.js";
import { render } from "./native.js";

/** @import { Plugin, PluginContext } from "rollup" */
/** @import { ModuleCompiler } from "./module-compiler.js" */
/** @import { Message, Module, Reply } from "./native.js" */

/** With one of these, Vite is asked for something other than the module. */
const ASSET_QUERY = /[?&](raw|url|worker|sharedworker)(&|$)/;

/** This keeps other plugins off a virtual module. */
const MARK = "\0";

/**
 * The plugin for a build, whether Rollup or Vite makes it.
 * @param {ModuleCompiler} compiler
 * @param {() => boolean} [isDevelopment]
 * @satisfies {(...all: any[]) => Plugin}
 */
export function buildPlugin(compiler, isDevelopment) {
  const trigger = new RebuildTrigger();
  return {
    name: "lather",
    resolveId: virtualId,
    closeWatcher: trigger.close,

    /**
     * @this {PluginContext}
     * @param {string} id
     */
    async load(id) {
      const path = pathOf(id);
      if (path === undefined) return undefined;
      const reply = await compiler.compile(path, {
        development: isDevelopment?.(),
        resolve: async (specifier, importer) => {
          const found = await this.resolve(specifier, importer);
          return found && !found.external ? found.id : undefined;
        },
      });
      if (isAbsolute(path)) {
        const files = [...reply.dependencies, ...reply.missing];
        const links = this.meta.watchMode ? trigger.follow(files) : [];
        for (const file of [path, ...files, ...links]) this.addWatchFile(file);
      }
      return loadResult(this, path, reply, render);
    },
  };
}

/**
 * The id of a built-in package or a piece of the library, if the specifier names one.
 * @param {string} specifier
 */
export function virtualId(specifier) {
  return VIRTUAL.test(specifier) ? MARK + specifier : undefined;
}

/**
 * What the compiler calls the module with a bundler's id, if it is Lather.
 * @param {string} id
 */
export function pathOf(id) {
  if (id.startsWith(MARK)) return VIRTUAL.test(id.slice(1)) ? id.slice(1) : undefined;
  if (!isAbsolute(id) || ASSET_QUERY.test(id)) return undefined;
  return [id.replace(/\?[^/]*$/, ""), id].find(isModule);
}

/**
 * Reports a compilation's messages, and gives what the `load` hook is to return.
 * @param {{warn(log: Log): void, error(log: Log): never}} context
 * @param {string} path
 * @param {Reply<Module>} reply
 * @param {(messages: Message[]) => string} word
 */
export function loadResult(context, path, { product, messages }, word) {
  const errors = messages.filter((message) => message.diagnostic.severity === "error");
  const warnings = messages.filter((message) => message.diagnostic.severity === "warning");
  for (const warning of warnings) context.warn(logOf([warning], word));
  // The build stops at the first call, so that one has them all.
  if (!product) return context.error(errorOf(logOf(errors, word)));
  return { code: product.code, map: isAbsolute(path) ? sourceMapOf(product) : undefined };
}

/**
 * An entry as an `Error`, without the plugin's own stack, which would tell the user nothing.
 * @param {Log} log
 */
function errorOf(log) {
  return Object.assign(new Error(log.message), log, { stack: `Error: ${log.message}` });
}

/** @typedef {ReturnType<typeof logOf>} Log */

/**
 * Messages as one entry in a bundler's log, at the position of the first.
 * @param {Message[]} messages
 * @param {(messages: Message[]) => string} word
 */
function logOf(messages, word) {
  const [{ diagnostic, toolColumn }] = messages;
  const at = diagnostic.location;
  return {
    // The bundler says what kind of message it is.
    message: word(messages).replace(/^(error|warning): /, ""),
    ...(at && { id: at.file, loc: { file: at.file, line: at.line, column: toolColumn } }),
  };
}

/**
 * A map's sources are URLs, but Rollup and Vite take them for paths.
 * @param {Module} module
 */
function sourceMapOf(module) {
  const map = JSON.parse(module.sourceMap);
  return { ...map, sources: map.sources.map(decodeURIComponent) };
}
