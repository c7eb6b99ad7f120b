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
    function () {
      throw new Error(native.unavailable(`${key}\` of \`node:${name}`));
    },
  ]);
  return { ...Object.fromEntries(refusals), ...present };
}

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
      Object.setPrototypeOf(child.prototype, parent.prototype);
    },
    /** @param {Function} original */
    promisify: (original) =>
      /** @this {unknown} @param {unknown[]} values */
      function (...values) {
        return new Promise((resolve, reject) => {
          /** @type {(error: unknown, result: unknown) => void} */
          const settle = (error, result) => (error ? reject(error) : resolve(result));
          original.call(this, ...values, settle);
        });
      },
  };
}

const ABSENT_FROM_FS = "chmod chown cp link mkdtemp open opendir readlink symlink truncate utimes";

/** @type {Record<string, () => object>} */
const MODULES = {
  console: () => require("./console.cjs").console,
  fs: () =>
    completed(
      "fs",
      { ...require("./fs.cjs").fs, promises: loadBuiltIn("node:fs/promises") },
      `${ABSENT_FROM_FS} close read write`.replace(/\w+/g, "$& $&Sync") +
        " createReadStream createWriteStream watch watchFile",
    ),
  "fs/promises": () =>
    completed("fs/promises", require("./fs.cjs").promises, `${ABSENT_FROM_FS} watch`),
  module: () => ({
    createRequire: (/** @type {string | URL} */ from) =>
      require("./commonjs.cjs").createRequire(
        `${from}`.startsWith("file:") ? require("./url.cjs").fileURLToPath(from) : `${from}`,
      ),
  }),
  path: () => require("./path.cjs"),
  "path/posix": () => require("./path.cjs"),
  perf_hooks: () => ({ performance }),
  process: () => require("./process.cjs").process,
  url: () => completed("url", require("./url.cjs"), "format parse pathToFileURL resolve"),
  util: () =>
    completed(
      "util",
      util(),
      "callbackify debuglog deprecate isDeepStrictEqual parseArgs stripVTControlCharacters styleText",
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
