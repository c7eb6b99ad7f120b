// `node:fs` for whole files and folders. Each operation is written once, and is offered in all
// three styles: synchronous, with a callback, and with a promise.

const native = require("./native.cjs");
const { Dirent, Stats, isFolder } = require("./stats.cjs");

/** @typedef {string | URL | Uint8Array} Path */
/** @typedef {{ encoding?: string | null, flag?: string, mode?: number | string, flush?: boolean }} FileOptions */
/** @typedef {{ throwIfNoEntry?: boolean, bigint?: boolean }} StatOptions */

/** @type {(code: string, error: Error) => Error} */
const coded = (code, error) => Object.assign(error, { code });

/** @type {(message: string) => Error} */
const wrongType = (message) => coded("ERR_INVALID_ARG_TYPE", new TypeError(message));

/** @type {(what: string) => never} */
function refuse(what) {
  throw new Error(native.unavailable(`${what}\` in \`node:fs`));
}

/** @param {unknown} path */
function pathText(path) {
  if (typeof path === "string") return path;
  if (path instanceof Uint8Array) return native.decodeUtf8(path, false) ?? "";
  if (path instanceof URL) return require("./url.cjs").fileURLToPath(path);
  if (typeof path === "number") refuse(`descriptor ${path}`);
  throw wrongType('The "path" argument must be a string or a URL');
}

/** @type {<T extends FileOptions>(options?: string | T | null) => Partial<T>} */
const settings = (options) => Object(typeof options === "string" ? { encoding: options } : options);

/** @type {(encoding?: string | null) => boolean} */
const isUtf8 = (encoding) => /^utf-?8$/i.test(encoding ?? "utf8");

/** @type {(options?: string | FileOptions) => void} */
function expectTextNames(options) {
  const { encoding } = settings(options);
  if (!isUtf8(encoding)) refuse(`encoding: ${encoding}`);
}

/** @type {(mode: unknown) => number} */
function modeOf(mode) {
  const number = typeof mode === "string" && /^[0-7]+$/.test(mode) ? parseInt(mode, 8) : mode;
  if (typeof number === "number" && number === number >>> 0) return number;
  const message = "The argument 'mode' must be a 32-bit unsigned integer or an octal string";
  throw coded("ERR_INVALID_ARG_VALUE", new TypeError(message));
}

/** @type {(action: "stat" | "lstat", path: Path, options?: StatOptions) => Record<string, number> | undefined} */
function factsOf(action, path, options) {
  if (options?.bigint) refuse("bigint");
  try {
    return native.disk(action, pathText(path), {});
  } catch (error) {
    if (options?.throwIfNoEntry === false && Object(error).code === "ENOENT") return undefined;
    throw error;
  }
}

/** @type {(action: "stat" | "lstat") => (path: Path, options?: StatOptions) => object | undefined} */
const stat = (action) => (path, options) => {
  const facts = factsOf(action, path, options);
  return facts && new Stats(facts);
};

/** @type {Record<string, "write" | "append" | "create">} */
const WRITE_FLAGS = {
  w: "write",
  "w+": "write",
  a: "append",
  "a+": "append",
  wx: "create",
  "wx+": "create",
  ax: "create",
  "ax+": "create",
};

/** @type {(data: unknown, encoding?: string | null) => string | Uint8Array} */
function writable(data, encoding) {
  if (ArrayBuffer.isView(data))
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (typeof data === "string") {
    return isUtf8(encoding) ? data : require("./bytes.cjs").encodingNamed(encoding).encode(data);
  }
  if (Symbol.iterator in Object(data) || Symbol.asyncIterator in Object(data)) refuse("iterables");
  throw wrongType('The "data" argument must be a string or a Uint8Array');
}

/** @type {(usualFlag: string) => (path: Path | number, data: unknown, options?: string | FileOptions) => void} */
const writer = (usualFlag) => (path, content, options) => {
  const { encoding, flag = usualFlag, mode, flush } = settings(options);
  const data = writable(content, encoding);
  if (!Object.hasOwn(WRITE_FLAGS, flag)) refuse(`flag: ${flag}`);
  if (path === 1 || path === 2) native.write(path, data);
  else native.disk(WRITE_FLAGS[flag], pathText(path), { data, mode: modeOf(mode ?? 0o666), flush });
};

/** @param {Path} path */
function existsSync(path) {
  try {
    return Boolean(factsOf("stat", path));
  } catch {
    return false;
  }
}

/** @param {Path} path @param {{ recursive?: boolean, force?: boolean }} [options] */
function rm(path, options) {
  const found = factsOf("lstat", path, { throwIfNoEntry: !options?.force });
  if (!found) return;
  if (isFolder(found.mode) && !options?.recursive) {
    const message = `Path is a directory: rm returned EISDIR (is a directory) ${path}`;
    throw coded("ERR_FS_EISDIR", new Error(message));
  }
  native.disk(isFolder(found.mode) ? "rmdirAll" : "unlink", pathText(path), {});
}

const operations = {
  /** @param {Path | number} path @param {string | FileOptions} [options] */
  readFile(path, options) {
    const { encoding, flag = "r" } = settings(options);
    if (!["r", "r+", "rs", "rs+"].includes(flag)) refuse(`flag: ${flag}`);
    const isInput = path === 0 || path === "/dev/stdin";
    const bytes = native.disk(isInput ? "readInput" : "read", isInput ? "" : pathText(path), {});
    if (encoding && isUtf8(encoding)) return native.decodeUtf8(bytes, false);
    const buffer = new (require("./bytes.cjs").Buffer)(bytes);
    return encoding ? buffer.toString(encoding) : buffer;
  },
  writeFile: writer("w"),
  appendFile: writer("a"),
  /** @param {Path} from @param {Path} to @param {number} [mode] 1 forbids overwriting. */
  copyFile(from, to, mode = 0) {
    if (mode & 4) refuse("COPYFILE_FICLONE_FORCE");
    native.disk(mode & 1 ? "copyNew" : "copy", pathText(from), { to: pathText(to) });
  },
  /** @param {Path} path @param {number} [mode] */
  access(path, mode) {
    if (mode) refuse("access` with a `mode");
    native.disk("access", pathText(path), {});
  },
  stat: stat("stat"),
  lstat: stat("lstat"),
  /** @param {Path} path @param {FileOptions & { withFileTypes?: boolean, recursive?: boolean }} [options] */
  readdir(path, options) {
    expectTextNames(options);
    const { withFileTypes, recursive } = settings(options);
    const found = [];
    const folders = [[pathText(path), ""]];
    for (const [folder, prefix] of folders) {
      for (const name of native.disk("list", folder, {})) {
        const inner = `${folder}/${name}`;
        const mode = withFileTypes || recursive ? native.disk("lstat", inner, {}).mode : 0;
        const fields = { name, parentPath: folder, path: folder };
        found.push(withFileTypes ? new Dirent(mode, fields) : prefix + name);
        if (recursive && isFolder(mode)) {
          folders.push([require("./path.cjs").normalize(inner), `${prefix}${name}/`]);
        }
      }
    }
    return found;
  },
  /** @param {Path} path @param {number | string | { recursive?: boolean, mode?: number | string }} [options] */
  mkdir(path, options) {
    const { recursive, mode } =
      Object(options) === options ? Object(options) : Object({ mode: options });
    const action = recursive ? "mkdirAll" : "mkdir";
    return native.disk(action, pathText(path), { mode: modeOf(mode ?? 0o777) });
  },
  rm,
  /** @param {Path} path @param {{ recursive?: boolean }} [options] */
  rmdir(path, options) {
    native.disk(options?.recursive ? "rmdirAll" : "rmdir", pathText(path), {});
  },
  unlink: (/** @type {Path} */ path) => native.disk("unlink", pathText(path), {}),
  /** @param {Path} path @param {string | FileOptions} [options] */
  realpath(path, options) {
    expectTextNames(options);
    return native.disk("realpath", pathText(path), {});
  },
  /** @type {(from: Path, to: Path) => void} */
  rename: (from, to) => native.disk("rename", pathText(from), { to: pathText(to) }),
};

const constants = { F_OK: 0, X_OK: 1, W_OK: 2, R_OK: 4, COPYFILE_EXCL: 1 };

/** @type {Record<string, unknown>} */
const fs = { constants, existsSync, Dirent, Stats };

/** @type {Record<string, unknown>} */
const promises = { constants };

for (const [name, operation] of Object.entries(operations)) {
  /**
   * Works at once, but tells the result on a later turn of the loop, as Node does.
   * @param {any[]} values @param {(error: unknown, result?: unknown) => void} callback
   */
  const start = (values, callback) => {
    if (typeof callback !== "function") throw wrongType('The "cb" argument must be a function');
    let outcome;
    try {
      const signal = values.at(-1)?.signal;
      if (signal?.aborted) throw require("./abort.cjs").abortError(signal);
      const result = Reflect.apply(operation, undefined, values);
      outcome = result === undefined ? [null] : [null, result];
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
