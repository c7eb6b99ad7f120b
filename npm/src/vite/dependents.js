// For Vite's dev server: which modules must be compiled again when a file changes.
//
// `addWatchFile` will not do there. Vite takes a watched file for an import, so a missing one is
// an error; and when a module's import changes, it reuses that module's code, old expansions and all.

import { normalize } from "node:path";
import { LinkWatcher } from "../links.js";

/** @import { DevEnvironment, ViteDevServer } from "vite" */

export class Dependents {
  /**
   * By module id, the files that its last compilation read or missed.
   * @type {Map<string, Set<string>>}
   */
  #files = new Map();

  /** @type {Set<string>} */
  #watched = new Set();

  /** @type {ViteDevServer | undefined} */
  #server;

  #links = new LinkWatcher((file) => this.#server?.watcher.emit("change", file));

  /** @param {ViteDevServer} server */
  serve(server) {
    this.#server = server;
    this.#watched.clear();
  }

  /** Stops watching symbolic links, as the server has closed. */
  close() {
    this.#links.close();
  }

  /**
   * @param {string} id
   * @param {string[]} files
   */
  record(id, files) {
    this.#files.set(id, new Set(files));
    if (!this.#server) return;
    for (const file of files) this.#links.add(file);
    const root = normalize(`${this.#server.config.root}/`);
    for (const file of files.filter((it) => !it.startsWith(root) && !this.#watched.has(it))) {
      this.#watched.add(file);
      this.#server.watcher.add(file);
    }
  }

  /**
   * The modules of an environment that were made from that file.
   * @param {string} file
   * @param {DevEnvironment} environment
   */
  of(file, { moduleGraph }) {
    const path = normalize(file);
    const users = [...this.#files].filter(([, files]) => files.has(path));
    return users.flatMap(([id]) => moduleGraph.getModuleById(id) ?? []);
  }

  /**
   * Drops their code, which must happen even when hot updates are off.
   * @param {string} file
   */
  invalidate(file) {
    for (const environment of Object.values(this.#server?.environments ?? {})) {
      for (const user of this.of(file, environment)) environment.moduleGraph.invalidateModule(user);
    }
  }

  /**
   * Reports a change to a file that is no module, such as one of macros, as a change to the modules
   * that were made from it. Vitest looks only at modules to decide which tests to run again.
   * @param {string} file
   */
  passOn(file) {
    const environments = Object.values(this.#server?.environments ?? {});
    if (environments.some(({ moduleGraph }) => moduleGraph.getModulesByFile(file))) return;
    const users = environments.flatMap((environment) => this.of(file, environment));
    for (const user of new Set(users.map((it) => it.file))) {
      if (user) this.#server?.watcher.emit("change", user);
    }
  }
}
