// `require`, for CommonJS files, JSON and Node's modules. Each runs once in a realm.

const native = require("./native.cjs");

// A file's `require` has that file's rights, so it must not pass through what a package replaces.
const { apply } = Reflect;
const { assign } = Object;

/** @typedef {{ id: string, filename: string, exports: any, loaded: boolean }} Module */

/** @type {Record<string, Module>} */
const cache = Object.create(null);

/** @param {string} name @param {Function} [compiled] */
function load(name, compiled) {
  if (name in cache) return cache[name].exports;
  if (name.startsWith("node:")) {
    const builtIn = native.loadBuiltIn?.(name);
    if (builtIn) return builtIn;
    throw Object.assign(new Error(native.unavailable(name)), {
      code: "ERR_UNKNOWN_BUILTIN_MODULE",
    });
  }
  const record = { id: name, filename: name, exports: {}, loaded: false };
  cache[name] = record;
  try {
    if (name.endsWith(".json")) record.exports = parseJson(name);
    else if (name !== native.emptyModule)
      run(name, record, compiled ?? native.compileCommonJs(name));
    record.loaded = true;
  } finally {
    if (!record.loaded) delete cache[name];
  }
  return record.exports;
}

/** @param {string} name */
function parseJson(name) {
  const text = native.readModule(name);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = /** @type {Error} */ (error);
    throw new SyntaxError(`${name} is not valid JSON: ${message}`);
  }
}

/** @param {string} filename @param {Module} record @param {Function | undefined} body */
function run(filename, record, body) {
  const { exports } = record;
  if (!body) {
    const error = new Error(`${filename} is an ES module, so it must be imported, not required`);
    throw Object.assign(error, { code: "ERR_REQUIRE_ESM" });
  }
  const folder = native.folderOf(filename);
  apply(body, exports, [exports, createRequire(filename), record, filename, folder]);
}

/** @param {string} from */
function createRequire(from) {
  const resolve = (/** @type {string} */ specifier) => native.resolveRequire(specifier, from);
  return assign((/** @type {string} */ specifier) => load(resolve(specifier)), { resolve, cache });
}

/**
 * The exports that an `import` sees.
 * @param {string} name
 * @param {Function} [compiled]
 */
function loadForImport(name, compiled) {
  const value = load(name, compiled);
  const names = Object.create(null);
  if (Object(value) === value && !name.endsWith(".json")) {
    for (const key of Object.keys(value)) {
      try {
        names[key] = value[key];
      } catch {
        // A getter that fails must not stop the other names from being imported.
        names[key] = undefined;
      }
    }
  }
  names.default = value;
  return names;
}

module.exports = { createRequire, loadForImport };
