// `URL` and `URLSearchParams`. Parsing and escaping are done in Rust.

const native = require("./native.cjs");

/** @typedef {(value: unknown, options?: object) => string} Inspect */

const INSPECT = Symbol.for("nodejs.util.inspect.custom");
const PARTS =
  "href origin protocol username password host hostname port pathname search hash".split(" ");

/** @param {unknown} value */
const wellFormed = (value) => `${value}`.toWellFormed();

/**
 * Ties parameters to their URL.
 * @type {(parameters: URLSearchParams, query: string, onChange: (query: string) => void) => void}
 */
let attach;

class URLSearchParams {
  /** @type {[string, string][]} */
  #pairs = [];
  /** @type {((query: string) => void) | undefined} */
  #onChange;

  static {
    attach = (parameters, query, onChange) => {
      parameters.#pairs = native.parseQuery(query.slice(1));
      parameters.#onChange = onChange;
    };
  }

  /** @param {any} [source] */
  constructor(source) {
    if (Object(source) !== source) {
      this.#pairs = native.parseQuery(wellFormed(source ?? "").replace(/^\?/, ""));
      return;
    }
    for (const [...pair] of Symbol.iterator in source ? source : Object.entries(source)) {
      if (pair.length !== 2)
        throw new TypeError("Each query pair must be an iterable [name, value] tuple");
      this.append(pair[0], pair[1]);
    }
  }

  #changed() {
    this.#onChange?.(this.toString());
  }

  get size() {
    return this.#pairs.length;
  }

  /** @param {unknown} name @param {unknown} value */
  append(name, value) {
    this.#pairs.push([wellFormed(name), wellFormed(value)]);
    this.#changed();
  }

  /** @param {unknown} name @param {unknown} [value] */
  delete(name, value) {
    const isKept = (/** @type {string[]} */ [key, item]) =>
      key !== wellFormed(name) || (value !== undefined && item !== wellFormed(value));
    this.#pairs = this.#pairs.filter(isKept);
    this.#changed();
  }

  /** @param {unknown} name */
  get(name) {
    return this.getAll(name)[0] ?? null;
  }

  /** @param {unknown} name */
  getAll(name) {
    return this.#pairs.filter(([key]) => key === wellFormed(name)).map(([, value]) => value);
  }

  /** @param {unknown} name @param {unknown} [value] */
  has(name, value) {
    return this.getAll(name).some((item) => value === undefined || item === wellFormed(value));
  }

  /** @param {unknown} name @param {unknown} value */
  set(name, value) {
    const first = this.#pairs.findIndex(([key]) => key === wellFormed(name));
    this.#pairs = this.#pairs.filter(([key]) => key !== wellFormed(name));
    this.#pairs.splice(first < 0 ? Infinity : first, 0, [wellFormed(name), wellFormed(value)]);
    this.#changed();
  }

  sort() {
    this.#pairs.sort(([left], [right]) => Number(left > right) - Number(left < right));
    this.#changed();
  }

  /**
   * @param {(value: string, name: string, all: this) => void} callback
   * @param {unknown} [receiver]
   */
  forEach(callback, receiver) {
    for (const [name, value] of this) callback.call(receiver, value, name, this);
  }

  *entries() {
    for (let index = 0; index < this.#pairs.length; index++) yield [...this.#pairs[index]];
  }

  *keys() {
    for (const [name] of this) yield name;
  }

  *values() {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator]() {
    return this.entries();
  }

  toString() {
    return this.#pairs
      .map((pair) => pair.map((part) => native.encodeQueryPart(part)).join("="))
      .join("&");
  }

  /**
   * @param {number} _depth
   * @param {object} options
   * @param {Inspect} inspect
   */
  [INSPECT](_depth, options, inspect) {
    const shown = this.#pairs.map((pair) =>
      pair.map((part) => inspect(part, options)).join(" => "),
    );
    return shown.length > 0 ? `URLSearchParams { ${shown.join(", ")} }` : "URLSearchParams {}";
  }
}

/** @param {unknown} input @param {unknown} [base] */
function parse(input, base) {
  return native.parseUrl(wellFormed(input), base === undefined ? undefined : wellFormed(base));
}

/** @param {unknown} input @param {unknown} [base] */
function parseOrThrow(input, base) {
  const parts = parse(input, base);
  if (parts) return parts;
  throw Object.assign(new TypeError("Invalid URL"), { code: "ERR_INVALID_URL", input: `${input}` });
}

class URL {
  #parts;
  #parameters = new URLSearchParams();

  static {
    for (const part of PARTS) {
      /** @this {URL} */
      function get() {
        return this.#parts[part];
      }
      /** @this {URL} @param {unknown} value */
      function set(value) {
        this.#change(part, wellFormed(value));
        this.#refreshParameters();
      }
      const accessors = part === "origin" ? { get } : { get, set };
      Object.defineProperty(this.prototype, part, {
        ...accessors,
        enumerable: true,
        configurable: true,
      });
    }
  }

  /** @param {unknown} input @param {unknown} [base] */
  constructor(input, base) {
    this.#parts = parseOrThrow(input, base);
    this.#refreshParameters();
  }

  /** @param {unknown} input @param {unknown} [base] */
  static canParse(input, base) {
    return parse(input, base) !== undefined;
  }

  /** @param {unknown} input @param {unknown} [base] */
  static parse(input, base) {
    return URL.canParse(input, base) ? new URL(input, base) : null;
  }

  /** @param {string} part @param {string} value */
  #change(part, value) {
    this.#parts = parseOrThrow(
      part === "href" ? value : native.changeUrl(this.#parts.href, part, value),
    );
  }

  #refreshParameters() {
    attach(this.#parameters, this.#parts.search, (query) => this.#change("search", query));
  }

  get searchParams() {
    return this.#parameters;
  }

  toString() {
    return this.#parts.href;
  }

  toJSON() {
    return this.#parts.href;
  }

  /**
   * @param {number} _depth
   * @param {object} options
   * @param {Inspect} inspect
   */
  [INSPECT](_depth, options, inspect) {
    const { hash, ...parts } = this.#parts;
    return `URL ${inspect({ ...parts, searchParams: this.#parameters, hash }, options)}`;
  }
}

for (const { name, prototype } of [URL, URLSearchParams]) {
  Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
}

/** @param {unknown} url */
function fileURLToPath(url) {
  const { protocol, pathname } = parseOrThrow(url);
  if (protocol === "file:") return decodeURIComponent(pathname);
  throw Object.assign(new TypeError("The URL must be of scheme file"), {
    code: "ERR_INVALID_URL_SCHEME",
  });
}

module.exports = { URL, URLSearchParams, fileURLToPath };
