// The plugin that Vite, Rollup and esbuild share.
//
// It loads Lather files rather than transforming them, since the compiler reads more encodings
// than a bundler does. Built-in packages and the pieces of the library are virtual modules, so a
// bundle has each once. Every file that a compilation read or missed is watched, and so is each
// symbolic link on the way to one.

import { isAbsolute } from "node:path";
import { createUnplugin } from "unplugin";
import { depthOf, fieldsOf } from "./arguments.js";
import { Dependents } from "./dependents.js";
import { loadResultOf } from "./esbuild-result.js";
import { POSSIBLE_MODULE, isModule } from "./extensions.js";
import { RebuildTrigger } from "./links.js";
import { BUILT_IN_PACKAGE } from "./modules.js";
import { askLater, render } from "./native.js";

/** @import { UnpluginBuildContext, UnpluginContext, UnpluginFactory } from "unplugin" */
/** @import { Message, Module } from "./native.js" */

const VIRTUAL = new RegExp(`${BUILT_IN_PACKAGE.source}|^lather:library/`);

/** With one of these, Vite is asked for something other than the module. */
const ASSET_QUERY = /[?&](raw|url|worker|sharedworker)(&|$)/;

/** @type {UnpluginFactory<import("../types/plugin.js").PluginOptions | undefined, false>} */
const factory = (options, { framework }) => {
  const maxExpandDepth = depthOf(fieldsOf(options).maxExpandDepth);
  // This keeps other plugins off a virtual module. In esbuild, its namespace does.
  const mark = framework === "esbuild" ? "" : "\0";
  const compile = (/** @type {string} */ path) =>
    askLater("bundle", { path, baseDir: process.cwd(), maxExpandDepth });
  const dependents = new Dependents();
  const trigger = new RebuildTrigger();
  let isServing = false;
  let isWatching = false;
  const watchHooks = {
    /** @this {{meta: {watchMode: boolean}}} */
    buildStart() {
      isWatching = this.meta.watchMode;
    },
    closeWatcher: trigger.close,
  };

  return {
    name: "lather",
    enforce: "pre",

    resolveId: {
      filter: { id: VIRTUAL },
      handler: (specifier) => mark + specifier,
    },

    async load(id) {
      const name = id.slice(mark.length);
      const isVirtual = id.startsWith(mark) && VIRTUAL.test(name);
      const path = isVirtual ? name : sourcePath(id);
      if (path === undefined) return undefined;

      const reply = await compile(path);
      const files = [...reply.dependencies, ...reply.missing];
      if (isServing) dependents.record(id, files);
      else if (!isVirtual) {
        const links = isWatching ? trigger.follow(files) : [];
        for (const file of [path, ...files, ...links]) this.addWatchFile(file);
      }

      report(this, reply.messages);
      if (!reply.product) return undefined;
      const { code } = reply.product;
      return isVirtual ? code : { code, map: sourceMapOf(reply.product) };
    },

    esbuild: {
      onResolveFilter: VIRTUAL,
      onLoadFilter: VIRTUAL,
      loader: "js",
      setup(build) {
        const sources = { filter: POSSIBLE_MODULE, namespace: "file" };
        build.onLoad(sources, async ({ path }) =>
          isModule(path) ? loadResultOf(path, await compile(path)) : undefined,
        );
      },
    },

    rollup: watchHooks,

    vite: {
      ...watchHooks,
      closeBundle: () => dependents.close(),
      configureServer(server) {
        isServing = true;
        dependents.serve(server);
      },
      watchChange: (file) => dependents.invalidate(file),
      hotUpdate({ file, modules }) {
        const users = dependents.of(file, this.environment);
        return users.length > 0 ? [...new Set([...modules, ...users])] : undefined;
      },
    },
  };
};

export const plugin = createUnplugin(factory);

/**
 * The Lather file that a bundler's id stands for, if any.
 * @param {string} id
 */
function sourcePath(id) {
  if (!isAbsolute(id) || ASSET_QUERY.test(id)) return undefined;
  return [id.replace(/\?[^/]*$/, ""), id].find(isModule);
}

/**
 * @param {UnpluginBuildContext & UnpluginContext} context
 * @param {Message[]} messages
 */
function report(context, messages) {
  const errors = messages.filter((message) => message.diagnostic.severity === "error");
  const warnings = messages.filter((message) => message.diagnostic.severity === "warning");
  for (const warning of warnings) context.warn(logOf([warning]));
  // The build stops at the first call, so that one has them all.
  if (errors.length > 0) context.error(logOf(errors));
}

/**
 * Messages as one entry in a bundler's log, at the position of the first.
 * @param {Message[]} messages
 */
function logOf(messages) {
  const [{ diagnostic, toolColumn }] = messages;
  const at = diagnostic.location;
  return {
    // The bundler says what kind of message it is.
    message: render(messages).replace(/^(error|warning): /, ""),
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
