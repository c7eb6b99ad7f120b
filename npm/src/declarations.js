// Keeping `a.d.lath.ts` beside `a.lath`, in each project whose `package.json` asks for that.
//
// The files are those of `lather types`. A bundler loads only the modules that a page needs, while
// TypeScript may import any, so the first module of a project sets off the declaring of them all.

import { existsSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, sep } from "node:path";
import { isModule, nearestManifest } from "./extensions.js";
import { askLater } from "./native.js";

/** @import { Module, Reply } from "./native.js" */

/** The first line of each file that may be replaced or removed. */
const HEADER = "// Written by Lather, which will replace any change.\n";

export class Declarations {
  /** The folders of the projects that have been gone through. */
  #projects = new Set();

  /** The modules that the bundler has compiled since they last changed. It knows their aliases. */
  #bundled = new Set();

  /**
   * Whether the module at this path is to have declarations.
   * @param {string} path
   */
  wants(path) {
    if (!isAbsolute(path) || path.split(/[\\/]/).includes("node_modules")) return false;
    return nearestManifest(dirname(path))?.lather?.declarations === true;
  }

  /**
   * Writes the declarations that came with a module which the bundler has compiled, if any did.
   * @param {string} path
   * @param {Reply<Module>} reply
   */
  async keep(path, { product }) {
    if (!product?.declarations) return;
    this.#bundled.add(path);
    replace(path, product.declarations);

    let project = dirname(path);
    while (!existsSync(join(project, "package.json")) && project !== dirname(project)) {
      project = dirname(project);
    }
    if (this.#projects.has(project)) return;
    this.#projects.add(project);
    const modules = new Set(Array.from(filesUnder(project), moduleOf));
    await Promise.all(Array.from(modules, (module) => this.#declare(module)));
  }

  /**
   * Follows a file that was changed, made or removed, which the bundler may never load.
   * @param {string} file
   */
  follow(file) {
    const path = file.replaceAll("/", sep);
    this.#bundled.delete(path);
    return this.#declare(path);
  }

  /** @param {string} path */
  async #declare(path) {
    if (this.#bundled.has(path) || !isModule(path) || !this.wants(path)) return;
    if (!existsSync(path)) return replace(path, undefined);
    const input = { path, baseDir: process.cwd(), declarations: true };
    const { product } = await askLater("bundle", input);
    if (product?.declarations && !this.#bundled.has(path)) replace(path, product.declarations);
  }
}

/**
 * Gives a module these declarations, or none, unless someone else wrote those that it has.
 * @param {string} module
 * @param {string | undefined} declarations
 */
function replace(module, declarations) {
  const path = module.replace(/\.[^.]+$/, ".d$&.ts");
  const old = existsSync(path) ? readFileSync(path, "utf8") : HEADER;
  if (!old.startsWith(HEADER) || old === HEADER + declarations) return;
  if (declarations === undefined) return rmSync(path, { force: true });
  const draft = join(dirname(path), `.lather-${process.pid}.tmp`);
  writeFileSync(draft, HEADER + declarations);
  renameSync(draft, path);
}

/**
 * The module that a file holds the declarations of, or else the file itself.
 * @param {string} file
 */
function moduleOf(file) {
  return file.replace(/\.d(\.[^.\\/]+)\.ts$/, "$1");
}

/**
 * The files in a folder and below it, but for hidden ones and those of installed packages.
 * @param {string} folder
 * @returns {Generator<string>}
 */
function* filesUnder(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    if (entry.isDirectory()) yield* filesUnder(join(folder, entry.name));
    else if (entry.isFile()) yield join(folder, entry.name);
  }
}
