// The compiler in WebAssembly, given what the crate lather-wasm imports. Nothing here needs Node:
// the playground uses it too.

/**
 * The files that the compiler may read. Every path starts with `/`. A method fails by throwing an
 * error with one of Node's codes, such as `ENOENT`.
 * @typedef {object} Files
 * @property {(path: string) => Uint8Array} read
 * @property {(path: string) => number | "folder"} metadata A file gives its size.
 * @property {(path: string) => string} canonicalize
 * @property {(path: string) => string} readLink
 */

/** @typedef {{memory: WebAssembly.Memory, answer(length: number, shortage: number): void}} Exports */

/** The methods of `Files`, by the numbers that `Query` has in `host.rs`. */
const QUERIES = /** @type {const} */ (["read", "metadata", "canonicalize", "readLink"]);

/**
 * What the limits on depth are divided by, in turn. WebAssembly cannot measure its host's stack, so
 * a request that overflows it is tried again until a limit comes first, whose error says where.
 */
const SHORTAGES = [1, 2, 4, 8, 16, 32, 64];

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export class Compiler {
  #module;
  #files;

  /** @type {Instance | undefined} */
  #instance;

  /**
   * @param {WebAssembly.Module} module
   * @param {Files} files
   */
  constructor(module, files) {
    this.#module = module;
    this.#files = files;
  }

  /**
   * Answers a request. Both the request and the reply are JSON.
   * @param {string} request
   * @param {(line: string) => void} print Gets each line that a macro prints, once.
   */
  answer(request, print) {
    let printed = 0;
    for (const shortage of SHORTAGES) {
      let seen = 0;
      const printIfNew = (/** @type {string} */ line) => {
        if (++seen <= printed) return;
        printed = seen;
        print(line);
      };
      try {
        this.#instance ??= new Instance(this.#module, this.#files);
        return this.#instance.answer(request, shortage, printIfNew);
      } catch (error) {
        // An exception leaves Rust's frames without running any of their code.
        this.#instance = undefined;
        if (!isStackOverflow(error)) throw error;
      }
    }
    throw new RangeError("this program nests too deeply for the stack that WebAssembly has here");
  }
}

/** One instance of the module, with its memory and the work that it keeps between requests. */
class Instance {
  /** @type {Exports} */
  #exports;

  /**
   * The bytes that the module will take next.
   * @type {Uint8Array}
   */
  #held = new Uint8Array();

  #reply = "";

  /** @type {(line: string) => void} */
  #print = () => {};

  /**
   * @param {WebAssembly.Module} module
   * @param {Files} files
   */
  constructor(module, files) {
    /** @type {Record<string, (...numbers: number[]) => unknown>} */
    const lather = {
      milliseconds: () => performance.now(),
      take: (address) => this.#bytes(address, this.#held.length).set(this.#held),
      query: (query, address, length) => this.#query(files, query, this.#text(address, length)),
      print: (address, length) => this.#print(this.#text(address, length)),
      reply: (address, length) => (this.#reply = this.#text(address, length)),
      throw: (address, length) => {
        throw new Error(this.#text(address, length));
      },
    };
    const env = { __rquickjs_host_now_us: () => Date.now() * 1000 };
    const { exports } = new WebAssembly.Instance(module, { ...bindgenStubs(module), lather, env });
    this.#exports = /** @type {Exports} */ (exports);
  }

  /**
   * @param {string} request
   * @param {number} shortage
   * @param {(line: string) => void} print
   */
  answer(request, shortage, print) {
    this.#print = print;
    this.#exports.answer(this.#hold(request), shortage);
    return this.#reply;
  }

  /**
   * Holds the answer to a query, and returns its length. For an error, it holds the code and
   * negates the length.
   * @param {Files} files
   * @param {number} query
   * @param {string} path
   */
  #query(files, query, path) {
    try {
      const answer = files[QUERIES[query]](path);
      return this.#hold(answer instanceof Uint8Array ? answer : String(answer));
    } catch (error) {
      const { code } = /** @type {{code?: string}} */ (error);
      if (!code) throw error;
      return -this.#hold(code);
    }
  }

  /** @param {string | Uint8Array} data */
  #hold(data) {
    this.#held = typeof data === "string" ? encoder.encode(data) : data;
    return this.#held.length;
  }

  /**
   * @param {number} address
   * @param {number} length
   */
  #bytes(address, length) {
    // An address above 2 GB arrives as a negative number.
    return new Uint8Array(this.#exports.memory.buffer, address >>> 0, length);
  }

  /**
   * @param {number} address
   * @param {number} length
   */
  #text(address, length) {
    return decoder.decode(this.#bytes(address, length));
  }
}

/**
 * Stand-ins for the imports of wasm-bindgen. oxc's transformer brings them in to learn the date for
 * a list of browsers, which the compiler never gives it.
 * @param {WebAssembly.Module} module
 */
function bindgenStubs(module) {
  /** @type {Record<string, Record<string, () => never>>} */
  const stubs = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    if (!from.startsWith("__wbindgen")) continue;
    stubs[from] ??= {};
    stubs[from][name] = () => {
      throw new Error(`the Lather compiler has a bug: it called ${name}, which it is not given`);
    };
  }
  return stubs;
}

/**
 * Whether the host's stack ran out, in the words of V8 and JavaScriptCore or of SpiderMonkey.
 * @param {unknown} error
 */
function isStackOverflow(error) {
  return error instanceof Error && /^(Maximum call stack|too much recursion)/.test(error.message);
}
