// `node:fs` for whole files and folders. Each operation is written once, and is offered in all
// three styles: synchronous, with a callback, and with a promise.

const native = require("./native.cjs");

/** @typedef {string | URL} Path */
/** @typedef {string | { encoding?: string | null, flag?: string } | null} FileOptions */

/** @type {(code: string, error: Error) => Error} */
const coded = (code, error) => Object.assign(error, { code });

/** @param {unknown} path */
function pathText(path) {
  if (typeof path === "string") return path;
  if (path instanceof URL) return require("./url.cjs").fileURLToPath(path);
  throw coded(
    "ERR_INVALID_ARG_TYPE",
    new TypeError('The "path" argument must be a string or a URL'),
  );
}

/**
 * Whether the options name an encoding, which must be UTF-8.
 * @param {FileOptions} [options]
 */
function isText(options) {
  const encoding = typeof options === "string" ? options : options?.encoding;
  if (encoding && !/^utf-?8$/i.test(encoding))
    throw new Error(native.unavailable(`${encoding}\` in \`node:fs`));
  return Boolean(encoding);
}

/** What reading without an encoding gives: bytes that turn into their text, as a Buffer does. */
class Bytes extends Uint8Array {
  /** @override @param {string} [encoding] */
  toString(encoding) {
    isText(encoding);
    return native.decodeUtf8(this, false) ?? "";
  }
}

class Entry {
  #kind;

  /** @param {string} kind @param {object} fields */
  constructor(kind, fields) {
    this.#kind = kind;
    Object.assign(this, fields);
  }

  isFile() {
    return this.#kind === "file";
  }

  isDirectory() {
    return this.#kind === "folder";
  }

  isSymbolicLink() {
    return this.#kind === "link";
  }
}

class Stats extends Entry {}
class Dirent extends Entry {}

/**
 * @param {"stat" | "lstat"} action
 * @param {Path} path
 * @param {{ throwIfNoEntry?: boolean }} [options]
 */
function stat(action, path, options) {
  try {
    const { kind, size, modified } = native.disk(action, pathText(path), null);
    return new Stats(kind, { size, mtimeMs: modified, mtime: new Date(modified) });
  } catch (error) {
    if (options?.throwIfNoEntry === false && Reflect.get(Object(error), "code") === "ENOENT")
      return undefined;
    throw error;
  }
}

/** @type {Record<string, "write" | "append" | "create">} */
const WRITE_FLAGS = {
  w: "write",
  "w+": "write",
  a: "append",
  "a+": "append",
  wx: "create",
  ax: "create",
};

/**
 * @param {Path | number} path
 * @param {unknown} data
 * @param {FileOptions | undefined} options
 * @param {string} usualFlag
 */
function write(path, data, options, usualFlag) {
  if (typeof data !== "string" && !(data instanceof Uint8Array)) {
    throw coded(
      "ERR_INVALID_ARG_TYPE",
      new TypeError('The "data" argument must be a string or a Uint8Array'),
    );
  }
  isText(options);
  const flag = (typeof options === "object" && options?.flag) || usualFlag;
  if (!Object.hasOwn(WRITE_FLAGS, flag)) throw new Error(native.unavailable(`flag: ${flag}`));
  if (path === 1 || path === 2) native.write(path, data);
  else native.disk(WRITE_FLAGS[flag], pathText(path), data);
}

/** @param {Path} path */
function existsSync(path) {
  try {
    return Boolean(stat("stat", path));
  } catch {
    return false;
  }
}

const operations = {
  /** @param {Path | number} path @param {FileOptions} [options] */
  readFile(path, options) {
    const isInput = path === 0 || path === "/dev/stdin";
    const bytes = isInput
      ? native.disk("readInput", "", null)
      : native.disk("read", pathText(path), null);
    return isText(options) ? native.decodeUtf8(bytes, false) : new Bytes(bytes);
  },
  /** @type {(path: Path | number, data: unknown, options?: FileOptions) => void} */
  writeFile: (path, data, options) => write(path, data, options, "w"),
  /** @type {(path: Path | number, data: unknown, options?: FileOptions) => void} */
  appendFile: (path, data, options) => write(path, data, options, "a"),
  /**
   * @param {Path} from
   * @param {Path} to
   * @param {number} [mode] 1 forbids overwriting.
   */
  copyFile(from, to, mode = 0) {
    native.disk(
      mode & 1 ? "create" : "write",
      pathText(to),
      native.disk("read", pathText(from), null),
    );
  },
  /** @param {Path} path @param {number} [mode] */
  access(path, mode) {
    if (mode) throw new Error(native.unavailable("access` with a `mode"));
    stat("stat", path);
  },
  /** @type {(path: Path, options?: { throwIfNoEntry?: boolean }) => Stats | undefined} */
  stat: (path, options) => stat("stat", path, options),
  /** @type {(path: Path, options?: { throwIfNoEntry?: boolean }) => Stats | undefined} */
  lstat: (path, options) => stat("lstat", path, options),
  /** @param {Path} path @param {{ withFileTypes?: boolean, recursive?: boolean }} [options] */
  readdir(path, options) {
    const found = [];
    const folders = [[pathText(path), ""]];
    for (const [folder, prefix] of folders) {
      for (const name of native.disk("list", folder, null)) {
        const needsKind = options?.withFileTypes || options?.recursive;
        const kind = needsKind ? native.disk("lstat", `${folder}/${name}`, null).kind : "";
        found.push(
          options?.withFileTypes
            ? new Dirent(kind, { name, parentPath: folder, path: folder })
            : prefix + name,
        );
        if (options?.recursive && kind === "folder")
          folders.push([`${folder}/${name}`, `${prefix}${name}/`]);
      }
    }
    return found;
  },
  /** @param {Path} path @param {{ recursive?: boolean }} [options] */
  mkdir(path, options) {
    native.disk(options?.recursive ? "mkdirAll" : "mkdir", pathText(path), null);
  },
  /** @param {Path} path @param {{ recursive?: boolean, force?: boolean }} [options] */
  rm(path, options) {
    const found = stat("lstat", path, { throwIfNoEntry: !options?.force });
    if (!found) return;
    if (found.isDirectory() && !options?.recursive) {
      throw coded(
        "ERR_FS_EISDIR",
        new Error(`Path is a directory: rm returned EISDIR (is a directory) ${path}`),
      );
    }
    native.disk(found.isDirectory() ? "rmdirAll" : "unlink", pathText(path), null);
  },
  rmdir: (/** @type {Path} */ path) => native.disk("rmdir", pathText(path), null),
  unlink: (/** @type {Path} */ path) => native.disk("unlink", pathText(path), null),
  realpath: (/** @type {Path} */ path) => native.disk("realpath", pathText(path), null),
  /** @type {(from: Path, to: Path) => void} */
  rename: (from, to) => native.disk("rename", pathText(from), pathText(to)),
};

const constants = { F_OK: 0, X_OK: 1, W_OK: 2, R_OK: 4, COPYFILE_EXCL: 1 };
/** @type {Record<string, unknown>} */
const fs = { constants, existsSync, Dirent, Stats };
/** @type {Record<string, unknown>} */
const promises = { constants };

for (const [name, operation] of Object.entries(operations)) {
  /**
   * Works at once, but tells the result on a later turn of the loop, as Node does.
   * @param {unknown[]} values @param {(error: unknown, result?: unknown) => void} callback
   */
  const start = (values, callback) => {
    let outcome;
    try {
      outcome = [null, Reflect.apply(operation, undefined, values)];
    } catch (error) {
      outcome = [error];
    }
    require("./timers.cjs").setImmediate(callback, ...outcome);
  };
  fs[`${name}Sync`] = operation;
  fs[name] = (/** @type {any[]} */ ...values) => start(values.slice(0, -1), values.at(-1));
  promises[name] = (/** @type {unknown[]} */ ...values) =>
    new Promise((resolve, reject) =>
      start(values, (error, result) => (error ? reject(error) : resolve(result))),
    );
}

module.exports = { fs, promises };
