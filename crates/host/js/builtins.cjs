// The `node:` modules that the embedded engine has. A well-known function that one of them lacks
// is exported all the same, and says so when called: a namespace would give only `undefined`.

const native = require("./native.cjs");

/**
 * @template {object} T
 * @param {string} name
 * @param {T} present
 * @param {string} absent
 */
function completed(name, present, absent) {
  const refusals = absent.split(/\s+/).map((key) => [
    key,
    function refusal() {
      throw new Error(native.unavailable(`${key}\` of \`node:${name}`));
    },
  ]);
  return { ...Object.fromEntries(refusals), ...present };
}

/** @param {Function} original */
function promisify(original) {
  if (typeof original !== "function") {
    const error = new TypeError('The "original" argument must be of type function');
    throw Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
  }
  /** @this {unknown} @param {unknown[]} values */
  function promising(...values) {
    return new Promise((resolve, reject) => {
      /** @type {(error: unknown, result: unknown) => void} */
      const settle = (error, result) => (error ? reject(error) : resolve(result));
      original.call(this, ...values, settle);
    });
  }
  const result = Reflect.get(original, promisify.custom) ?? promising;
  return Object.defineProperty(result, promisify.custom, { value: result, configurable: true });
}
promisify.custom = Symbol.for("nodejs.util.promisify.custom");

function util() {
  const { inspect } = require("./inspect.cjs");
  const { formatWithOptions } = require("./format.cjs");
  return {
    ...require("./encoding.cjs"),
    inspect,
    formatWithOptions,
    format: (/** @type {unknown[]} */ ...values) => formatWithOptions({}, ...values),
    /** @param {Function} child @param {Function} parent */
    inherits(child, parent) {
      Object.defineProperty(child, "super_", { value: parent, writable: true, configurable: true });
      Object.setPrototypeOf(child.prototype, parent.prototype);
    },
    promisify,
  };
}

const ABSENT_FROM_FS = `chmod chown cp lchown link lutimes mkdtemp open opendir readlink statfs symlink
  truncate utimes`;

/** @type {Record<string, () => object>} */
const MODULES = {
  console: () => require("./console.cjs").console,
  fs: () =>
    completed(
      "fs",
      { ...require("./fs.cjs").fs, promises: loadBuiltIn("node:fs/promises") },
      `${ABSENT_FROM_FS} close fchmod fchown fdatasync fstat fsync ftruncate futimes read readv write writev`.replace(
        /\w+/g,
        "$& $&Sync",
      ) + " createReadStream createWriteStream exists openAsBlob unwatchFile watch watchFile",
    ),
  "fs/promises": () =>
    completed("fs/promises", require("./fs.cjs").promises, `${ABSENT_FROM_FS} watch`),
  module: () => ({
    createRequire: (/** @type {string | URL} */ from) =>
      require("./commonjs.cjs").createRequire(
        `${from}`.startsWith("file:") ? require("./url.cjs").fileURLToPath(from) : `${from}`,
      ),
  }),
  path: () => completed("path", require("./path.cjs"), "matchesGlob toNamespacedPath"),
  "path/posix": () => Object(loadBuiltIn("node:path")),
  perf_hooks: () => ({ performance }),
  process: () => require("./process.cjs").process,
  url: () =>
    completed(
      "url",
      require("./url.cjs"),
      "domainToASCII domainToUnicode format parse pathToFileURL resolve urlToHttpOptions",
    ),
  util: () =>
    completed(
      "util",
      util(),
      `aborted callbackify debuglog deprecate getSystemErrorName isDeepStrictEqual parseArgs parseEnv
      stripVTControlCharacters styleText toUSVString`,
    ),
};

/** @type {Map<string, object>} */
const loaded = new Map();

/** @param {string} specifier With its `node:` prefix. @returns {object | undefined} */
function loadBuiltIn(specifier) {
  const name = specifier.slice("node:".length);
  if (!loaded.has(name) && Object.hasOwn(MODULES, name)) loaded.set(name, MODULES[name]());
  return loaded.get(name);
}

module.exports = { loadBuiltIn };
