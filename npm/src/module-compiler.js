// Compiling one module for a bundler, whose resolver says where aliases and the like lead.
//
// The compiler cannot wait for a resolver. So it is given the answers that earlier modules got, and
// lists those that it used. If the resolver disagrees with one, the module is compiled again.

import { isAbsolute, normalize } from "node:path";
import { depthOf, fieldsOf, flagOf } from "./arguments.js";
import { Declarations } from "./declarations.js";
import { isModule } from "./extensions.js";
import { askLater } from "./native.js";

/** @import { Module, Redirect, Reply } from "./native.js" */

/**
 * @typedef {object} Bundler
 * @property {(specifier: string, importer: string) => Promise<string | undefined>} resolve
 *   Gives the id of what an import names.
 * @property {boolean} [development] Whether the bundler is making a build for development.
 * @property {boolean} [testing] Whether the module's `(test ...)` forms are to be run.
 */

export class ModuleCompiler {
  /**
   * By specifier, the file that it led to most recently.
   * @type {Map<string, string>}
   */
  #guesses = new Map();

  declarations = new Declarations();

  #maxExpandDepth;
  #development;

  /** @param {unknown} options A plugin's options. */
  constructor(options) {
    const { maxExpandDepth, development } = fieldsOf(options);
    this.#maxExpandDepth = depthOf(maxExpandDepth);
    this.#development = flagOf("development", development);
  }

  /**
   * @param {string} path A file, or the name of something built in.
   * @param {Bundler} bundler
   * @returns {Promise<Reply<Module>>}
   */
  async compile(path, { resolve, development, testing }) {
    const input = {
      path,
      baseDir: process.cwd(),
      maxExpandDepth: this.#maxExpandDepth,
      development: this.#development ?? development,
      testing,
      declarations: this.declarations.wants(path),
    };
    /** @type {Redirect[]} */
    const checked = [];
    for (;;) {
      const guesses = Array.from(this.#guesses, ([specifier, to]) => ({ specifier, path: to }));
      const reply = await askLater("bundle", { ...input, redirects: [...guesses, ...checked] });
      // Each import is checked once, so this ends.
      const used = reply.lookups.filter((lookup) => !checked.some(isSameImport(lookup)));
      const found = await Promise.all(used.map((lookup) => this.#lookUp(lookup, resolve)));
      if (!used.some((lookup, index) => misled(lookup, found[index], reply))) {
        await this.declarations.keep(path, reply);
        return reply;
      }
      checked.push(...found);
    }
  }

  /**
   * @param {Redirect} lookup
   * @param {Bundler["resolve"]} resolve
   * @returns {Promise<Redirect>}
   */
  async #lookUp({ specifier, file }, resolve) {
    // With a query, such as `?worker`, a specifier asks for something other than the module.
    const isPlain = file !== undefined && isAbsolute(file) && !specifier.includes("?");
    // The bundler reports an import that it cannot resolve, if that reaches the output.
    const id = isPlain ? await resolve(specifier, file).catch(() => undefined) : undefined;
    const path = id !== undefined && isAbsolute(id) && !id.includes("\0") ? fileOf(id) : null;
    if (path === null) this.#guesses.delete(specifier);
    else if (!specifier.startsWith(".")) this.#guesses.set(specifier, path);
    return { specifier, file, path };
  }
}

/** @param {Redirect} one */
function isSameImport(one) {
  return (/** @type {Redirect} */ other) =>
    one.specifier === other.specifier && one.file === other.file;
}

/**
 * Whether a compilation that used one redirect might have come out differently with another. Until
 * it fails, the compiler has no need of a file that is not Lather.
 * @param {Redirect} used
 * @param {Redirect} found
 * @param {Reply<Module>} reply
 */
function misled(used, found, reply) {
  if (used.path === found.path) return false;
  return used.path !== null || reply.product === null || isModule(found.path ?? "");
}

/**
 * The file behind an id, to which Vite may have added a version.
 * @param {string} id
 */
function fileOf(id) {
  return normalize(id.replace(/\?v=\w+$/, ""));
}
