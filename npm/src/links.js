// Noticing that a symbolic link was retargeted.
//
// Rollup's and Vite's watchers follow a link once and stay with what it led to then. So the folder
// that holds each link is watched here, and a change to the link is passed on to them.

import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";

export class LinkWatcher {
  /**
   * By the path of each link, its watcher and the files that are reached through it.
   * @type {Map<string, {watcher: fs.FSWatcher, files: Set<string>}>}
   */
  #links = new Map();

  #onChange;

  /** @param {(file: string) => void} onChange Called for each file behind a link that changed. */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /**
   * Watches the outermost link in the path of `file`, and returns whether there is one. The
   * compiler lists a file once for each link on the way to it, so none is left out.
   * @param {string} file
   */
  add(file) {
    const link = firstLink(file);
    if (link === undefined) return false;
    (this.#links.get(link) ?? this.#watch(link))?.files.add(file);
    return true;
  }

  close() {
    for (const { watcher } of this.#links.values()) watcher.close();
    this.#links.clear();
  }

  /** @param {string} link */
  #watch(link) {
    /** @type {Set<string>} */
    const files = new Set();
    try {
      const watcher = fs.watch(dirname(link), { persistent: false }, (_, name) => {
        if (name === basename(link)) for (const file of files) this.#onChange(file);
      });
      watcher.on("error", () => this.#links.delete(link));
      this.#links.set(link, { watcher, files });
    } catch {
      // A folder that has just gone, or may not be listed, is no reason to fail the build.
    }
    return this.#links.get(link);
  }
}

/**
 * A temporary file that is rewritten whenever a watched link changes. A plugin cannot ask Rollup
 * for a rebuild, but it can have Rollup watch this.
 */
export class RebuildTrigger {
  #links = new LinkWatcher(() => this.#touch());

  /** @type {string | undefined} */
  #file;

  #changes = 0;

  /**
   * Watches the links on the way to `files`. Returns the file for the bundler to watch, in a list
   * that is empty if there are no links.
   * @param {string[]} files
   */
  follow(files) {
    if (files.filter((file) => this.#links.add(file)).length === 0) return [];
    if (this.#file === undefined) {
      this.#file = join(fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "lather-"))), "links");
      fs.writeFileSync(this.#file, "");
      process.once("exit", this.close);
    }
    return [this.#file];
  }

  close = () => {
    this.#links.close();
    process.off("exit", this.close);
    if (this.#file) fs.rmSync(dirname(this.#file), { recursive: true, force: true });
    this.#file = undefined;
  };

  #touch() {
    // A failure is ignored: a long watch may outlast a cleaning of the temporary folder.
    if (this.#file) fs.writeFile(this.#file, `${++this.#changes}\n`, () => {});
  }
}

/**
 * The outermost symbolic link in an absolute path, which may be the whole path.
 * @param {string} path
 * @returns {string | undefined}
 */
function firstLink(path) {
  const folder = dirname(path);
  if (folder === path) return undefined;
  try {
    const isLink = () => fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return firstLink(folder) ?? (isLink() ? path : undefined);
  } catch {
    return undefined;
  }
}
