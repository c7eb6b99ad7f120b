// What `node:fs` tells about a file: `Stats` and `Dirent`.

/** The value of the highest four bits of a mode, for each kind of file. */
const KINDS = {
  isFIFO: 1,
  isCharacterDevice: 2,
  isDirectory: 4,
  isBlockDevice: 6,
  isFile: 8,
  isSymbolicLink: 10,
  isSocket: 12,
};

/** @type {(mode: number) => boolean} */
const isFolder = (mode) => mode >> 12 === KINDS.isDirectory;

class Entry {
  #mode;

  /** @param {number} mode @param {object} fields */
  constructor(mode, fields) {
    this.#mode = mode;
    Object.assign(this, fields);
  }

  static {
    for (const [name, kind] of Object.entries(KINDS)) {
      /** @this {Entry} */
      function value() {
        return this.#mode >> 12 === kind;
      }
      Object.defineProperty(this.prototype, name, { value, writable: true, configurable: true });
    }
  }
}

class Stats extends Entry {
  /** @param {Record<string, number>} facts */
  constructor(facts) {
    const times = ["atime", "mtime", "ctime", "birthtime"];
    const dates = times.map((name) => [name, new Date(Math.round(facts[`${name}Ms`]))]);
    super(facts.mode, { ...facts, ...Object.fromEntries(dates) });
  }
}

class Dirent extends Entry {}

module.exports = { Dirent, Stats, isFolder };
