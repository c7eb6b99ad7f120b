// Lather modules in Vite's dev server, which also runs code for SSR and for Vitest.

import { normalize, relative } from "node:path";
import { loadResult, pathOf } from "../plugin.js";
import { Dependents } from "./dependents.js";
import { mayServe, resolveQuietly } from "./environments.js";

/** @import { DevEnvironment, EnvironmentModuleNode, Rolldown, ViteDevServer } from "vite" */
/** @import { Location } from "../../types/index.js" */
/** @import { ModuleCompiler } from "../module-compiler.js" */
/** @import { Message } from "../native.js" */
/** @import { Vitest } from "./vitest.js" */

export class DevServer {
  dependents = new Dependents();

  /**
   * The browser's environment, once the server has started.
   * @type {DevEnvironment | undefined}
   */
  client;

  /**
   * By environment and id, the code that each module was last given. It has none after an error.
   * @type {Map<string, string | undefined>}
   */
  #served = new Map();

  #compiler;
  #vitest;

  /**
   * @param {ModuleCompiler} compiler
   * @param {Vitest} vitest
   */
  constructor(compiler, vitest) {
    this.#compiler = compiler;
    this.#vitest = vitest;
  }

  /** @param {ViteDevServer} server */
  start(server) {
    this.client = server.environments.client;
    this.dependents.serve(server);
  }

  /**
   * @param {Rolldown.PluginContext} context
   * @param {string} id
   */
  async load(context, id) {
    const path = pathOf(id);
    if (path === undefined) return undefined;
    const environment = /** @type {DevEnvironment} */ (context.environment);
    if (!(await mayServe(environment, path))) return undefined;
    const reply = await this.#compileAndRecord(id, path, environment);
    this.#served.set(`${environment.name} ${id}`, reply.product?.code);
    const { code, map } = loadResult(context, path, reply, withoutExcerpts);
    return { code: this.#vitest.runs(path) ? this.#vitest.adopt(code) : code, map };
  }

  /**
   * The modules to update when a file changes: its own, and those whose code it changes.
   *
   * Every importer of a Lather file depends on it, since it might hold macros. To update them all
   * would reach the entry, and reload the page.
   * @param {{file: string, modules: EnvironmentModuleNode[]}} change
   * @param {DevEnvironment} environment
   */
  async affectedBy({ file, modules }, environment) {
    const users = this.dependents.of(file, environment);
    if (users.length === 0) return undefined;
    const isInFile = (/** @type {Message} */ { diagnostic }) =>
      diagnostic.severity !== "error" || diagnostic.location?.file === normalize(file);

    const affected = new Set(modules);
    const check = async (/** @type {EnvironmentModuleNode} */ user) => {
      const id = user.id ?? "";
      const { product, messages } = await this.#compileAndRecord(id, pathOf(id) ?? id, environment);
      // A mistake in the file itself is shown by its own update.
      if (!product && modules.length > 0 && messages.every(isInFile)) return;
      const served = this.#served.get(`${environment.name} ${id}`);
      if (!product || product.code !== served) affected.add(user);
    };
    await Promise.all(users.map(check));
    return [...affected];
  }

  /**
   * @param {string} path
   * @param {DevEnvironment} environment
   */
  compile(path, environment) {
    return this.#compiler.compile(path, {
      resolve: (specifier, importer) => resolveQuietly(environment, specifier, importer),
      development: !environment.config.isProduction,
      testing: this.#vitest.runs(path),
    });
  }

  /**
   * @param {string} id
   * @param {string} path
   * @param {DevEnvironment} environment
   */
  async #compileAndRecord(id, path, environment) {
    const reply = await this.compile(path, environment);
    this.dependents.record(id, [...reply.dependencies, ...reply.missing]);
    return reply;
  }
}

/**
 * The text of messages for the overlay and the log, where Vite draws the first one's source itself.
 * @param {Message[]} messages
 */
function withoutExcerpts(messages) {
  const word = (/** @type {Message} */ { diagnostic }, /** @type {number} */ index) => [
    (index > 0 ? placeOf(diagnostic.location) : "") + diagnostic.message,
    ...diagnostic.notes.map((note) => `${placeOf(note.location)}${note.message}`),
    ...(diagnostic.hint ? [`hint: ${diagnostic.hint}`] : []),
  ];
  return messages.map((message, index) => word(message, index).join("\n")).join("\n\n");
}

/** @param {Location | null | undefined} at */
function placeOf(at) {
  return at ? `${relative(".", at.file)}:${at.line}:${at.column}: ` : "";
}
