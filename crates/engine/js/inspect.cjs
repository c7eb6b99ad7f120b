// `util.inspect`: any value in, the text that Node 20 shows for it out.
// No getter or proxy trap runs, except a custom inspector or where the options ask.

const native = require("./native.cjs");
const { enclose, escape, intoRows, quote } = require("./layout.cjs");

const CUSTOM = Symbol.for("nodejs.util.inspect.custom");

const defaultOptions = {
  breakLength: 80,
  colors: false,
  /** @type {number | boolean} */
  compact: 3,
  customInspect: true,
  /** @type {number | null} */
  depth: 2,
  getters: false,
  /** @type {number | null} */
  maxArrayLength: 100,
  /** @type {number | null} */
  maxStringLength: 10_000,
  showHidden: false,
  /** @type {boolean | ((left: string, right: string) => number)} */
  sorted: false,
};

/** @typedef {typeof defaultOptions} Options */

/**
 * The engine's class of an object. A tracked iterator has that of the one that it stands for.
 * @param {object} value
 */
function kindOf(value) {
  const kind = native.className(value);
  const source = kind === "Iterator Concat" && require("./iterators.cjs").sources.get(value);
  return source ? native.className(source.iterator) : kind;
}

/**
 * How one kind of object is drawn, apart from its properties.
 * @typedef {object} Shape
 * @property {string} [base] Text that stands alone when there are no properties.
 * @property {string} [open]
 * @property {boolean} [isList] It has square brackets, and its items may form columns.
 * @property {() => string[]} [items]
 */

/** @type {Record<string, [number, number]>} */
const STYLES = {
  bigint: [33, 39],
  boolean: [33, 39],
  date: [35, 39],
  null: [1, 22],
  number: [33, 39],
  regexp: [31, 39],
  special: [36, 39],
  string: [32, 39],
  symbol: [32, 39],
  undefined: [90, 39],
};

/** @type {Record<string, { prototype: { valueOf(): unknown } }>} */
const BOXES = { BigInt, Boolean, Number, String, Symbol };

const TypedArray = Object.getPrototypeOf(Uint8Array.prototype);
const { getOwnPropertyDescriptor, getPrototypeOf, hasOwn } = Object;
const { propertyIsEnumerable } = Object.prototype;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string | symbol} key */
const isIndex = (key) => typeof key === "string" && `${Number(key) >>> 0}` === key;

/** One call of `inspect`. */
class Inspector {
  /** The objects that enclose the one being drawn. @type {object[]} */
  path = [];
  /** The number of each object that contains itself. @type {Map<object, number>} */
  cycles = new Map();
  indent = 0;
  /** The level of the object that was opened last. */
  lastLevel = 0;

  /** @param {Options} options */
  constructor(options) {
    this.options = options;
    this.breakLength = options.breakLength;
    this.compact = options.compact === true ? Infinity : options.compact;
    this.depth = options.depth ?? Infinity;
    this.maxItems = Math.max(0, options.maxArrayLength ?? Infinity);
  }

  /** @param {string} text @param {string} style */
  paint(text, style) {
    const codes = this.options.colors && STYLES[style];
    return codes ? `\x1b[${codes[0]}m${text}\x1b[${codes[1]}m` : text;
  }

  /**
   * @param {any} value
   * @param {number} level
   * @returns {string}
   */
  show(value, level) {
    if (typeof value === "string") return this.string(value);
    if (Object(value) !== value)
      return this.paint(primitive(value), value === null ? "null" : typeof value);
    let target = value;
    for (let inner; (inner = native.proxyTarget(target));) target = inner;
    const custom = this.options.customInspect && target[CUSTOM];
    if (
      typeof custom === "function" &&
      custom !== inspect &&
      target.constructor?.prototype !== target
    ) {
      const depth = this.options.depth === null ? null : this.depth - level;
      const stylize = this.paint.bind(this);
      const result = custom.call(value, depth, { ...this.options, depth, stylize }, inspect);
      if (result !== value)
        return typeof result === "string" ? this.hang(result) : this.show(result, level);
    }
    if (!this.path.includes(target)) return this.object(target, level);
    if (!this.cycles.has(target)) this.cycles.set(target, this.cycles.size + 1);
    return this.paint(`[Circular *${this.cycles.get(target)}]`, "special");
  }

  /**
   * Shows a value that is part of an object at `level`.
   * @param {unknown} value
   * @param {number} level
   */
  inner(value, level) {
    this.indent += 2;
    const text = this.show(value, level + 1);
    this.indent -= 2;
    return text;
  }

  /**
   * Indents all lines but the first.
   * @param {string} text
   */
  hang(text) {
    return text.replaceAll("\n", `\n${" ".repeat(this.indent)}`);
  }

  /** @param {string} whole */
  string(whole) {
    const text = whole.slice(0, this.options.maxStringLength ?? Infinity);
    const rest = whole.length - text.length;
    const isLong = text.length > 16 && text.length > this.breakLength - this.indent - 4;
    const lines = isLong && this.options.compact !== true ? text.split(/(?<=\n)/) : [text];
    const quoted = lines.map((line) => this.paint(quote(line), "string"));
    const more = rest > 0 ? `... ${counted(rest, "more character")}` : "";
    return quoted.join(` +\n${" ".repeat(this.indent + 2)}`) + more;
  }

  /** @param {any} value @param {number} level */
  object(value, level) {
    const kind = kindOf(value);
    const name = this.constructorName(value, level);
    const tag = this.tagOf(value, name);
    /** @type {(fallback: string, size?: string) => string} */
    const label = (fallback, size = "") => {
      const head = name === null ? `[${fallback}${size}: null prototype]` : name + size;
      return tag && (name !== null || tag !== fallback) ? `${head} [${tag}]` : head;
    };
    const keys = this.keysOf(value, kind);
    const shape = this.shapeOf(value, level, { kind, name, tag, keys, label });
    const { base = "", isList = false, open = "{", items } = shape;
    const close = isList ? "]" : "}";
    if (keys.length === 0 && !items) return base || open + close;
    if (level > this.depth) {
      const text = label(Array.isArray(value) ? "Array" : kind);
      return this.paint(name === null ? text : `[${text}]`, "special");
    }

    this.path.push(value);
    this.lastLevel = level;
    let entries = items ? items() : [];
    const hasMore = entries.length > this.maxItems;
    const properties = keys.map((key) => this.property(value, key, level));
    const { sorted } = this.options;
    const order = typeof sorted === "function" ? sorted : undefined;
    entries = entries.concat(sorted ? properties.sort(order) : properties);
    if (sorted && !isList) entries.sort(order);
    this.path.pop();

    const cycle = this.cycles.get(value);
    const before = cycle
      ? `${this.paint(`<ref *${cycle}>`, "special")}${base && " "}${base}`
      : base;
    let mayShareLine = this.lastLevel - level < Number(this.compact);
    if (isList && entries.length > 6 && this.compact && this.compact !== Infinity) {
      const isNumeric = entries.every((_, index) =>
        ["number", "bigint"].includes(typeof value[index]),
      );
      const rows = intoRows(entries, entries.length - Number(hasMore), isNumeric, this);
      mayShareLine &&= rows.length === entries.length;
      entries = rows;
    }
    const opening = before ? `${before} ${open}` : open;
    return enclose(opening, entries, close, mayShareLine, this, before.length + open.length);
  }

  /**
   * @param {object} value
   * @param {number} level
   * @returns {string | null}
   */
  constructorName(value, level) {
    for (let holder = value; holder; holder = getPrototypeOf(holder)) {
      const maker = getOwnPropertyDescriptor(holder, "constructor")?.value;
      if (
        typeof maker === "function" &&
        maker.name &&
        {}.isPrototypeOf.call(maker.prototype ?? {}, value)
      ) {
        return String(maker.name);
      }
    }
    const prototype = getPrototypeOf(value);
    if (prototype === null) return null;
    const parent =
      level > this.depth
        ? "Complex prototype"
        : inspect(prototype, { depth: -1, customInspect: false });
    return `${kindOf(value)} <${parent}>`;
  }

  /**
   * The string tag, unless the name or a listed property says it.
   * @param {any} value
   * @param {string | null} name
   */
  tagOf(value, name) {
    const tag = value[Symbol.toStringTag];
    const isListed = (this.options.showHidden ? {}.hasOwnProperty : propertyIsEnumerable).call(
      value,
      Symbol.toStringTag,
    );
    return typeof tag === "string" && tag !== name && !isListed ? tag : "";
  }

  /** @param {object} value @param {string} kind */
  keysOf(value, kind) {
    const isIndexed = kind === "String" || kind.endsWith("Array");
    const keys = isIndexed ? native.namedKeys(value) : Reflect.ownKeys(value);
    if (this.options.showHidden) return keys;
    // Asking a module about an export that is not yet initialised would throw.
    if (Reflect.get(value, Symbol.toStringTag) === "Module")
      return keys.filter((key) => typeof key === "string");
    return keys.filter((key) => propertyIsEnumerable.call(value, key));
  }

  /**
   * @param {any} value
   * @param {number} level
   * @param {Facts} facts
   * @returns {Shape}
   * @typedef {object} Facts
   * @property {string} kind The engine's class.
   * @property {string | null} name The constructor's name; null when there is no prototype.
   * @property {string} tag
   * @property {(string | symbol)[]} keys The properties to list, which a shape may add to.
   * @property {(fallback: string, size?: string) => string} label
   */
  shapeOf(value, level, facts) {
    const { kind, name, tag, keys, label } = facts;
    if (typeof value === "function")
      return { base: this.paint(functionText(value, facts), "special") };
    if (kind.endsWith("Array")) {
      const length = kind === "Array" ? value.length : Reflect.get(TypedArray, "length", value);
      const isPlain = name === "Array" && !tag;
      const prefix = isPlain ? "" : `${label(kind, `(${length})`)} `;
      const items = length > 0 ? () => this.listItems(value, length, level) : undefined;
      return { open: `${prefix}[`, isList: true, items };
    }
    const prefixed = (/** @type {string} */ text) =>
      name === kind && !tag ? text : `${label(kind)} ${text}`;
    const open = `${label(kind)} {`;
    switch (kind) {
      case "Map":
      case "Set": {
        const { prototype } = kind === "Map" ? Map : Set;
        const size = Reflect.get(prototype, "size", value);
        const items = () => {
          const shown = [];
          for (const [key, item] of prototype.entries.call(value)) {
            if (shown.length >= this.maxItems) break;
            const first = this.inner(key, level);
            shown.push(kind === "Map" ? `${first} => ${this.inner(item, level)}` : first);
          }
          return withRemainder(shown, size - shown.length);
        };
        return { open: `${label(kind, `(${size})`)} {`, items: size > 0 ? items : undefined };
      }
      case "Map Iterator":
      case "Set Iterator": {
        const source = require("./iterators.cjs").sources.get(value);
        // `Iterator.from(collection)` gives the engine's own iterator, which has no source.
        const isEntries = source ? source.original.name === "entries" : kind === "Map Iterator";
        const title = isEntries ? kind.replace("Iterator", "Entries") : kind;
        const items = () => {
          if (source?.openings === 2) return [];
          if (source?.openings !== 0) return [this.paint("<items unknown>", "special")];
          const all = [...source.original.call(source.collection)];
          return this.listItems(all, all.length, level);
        };
        return { open: `[${title}] {`, items };
      }
      case "WeakMap":
      case "WeakSet":
        return { open, items: () => [this.paint("<items unknown>", "special")] };
      case "Arguments":
        return { open: "[Arguments] {" };
      case "Promise":
        return { open, items: () => [this.promiseItem(value, level)] };
      case "RegExp":
        return { base: this.paint(prefixed(String(new RegExp(value))), "regexp") };
      case "Date": {
        const { getTime, toISOString } = Date.prototype;
        const text = Number.isNaN(getTime.call(value)) ? "Invalid Date" : toISOString.call(value);
        return { base: this.paint(prefixed(text), "date") };
      }
      case "ArrayBuffer":
      case "SharedArrayBuffer":
        keys.unshift("byteLength");
        return { open, items: () => [this.bufferItem(value)] };
      case "DataView":
        keys.unshift("byteLength", "byteOffset", "buffer");
        return { open };
    }
    if (hasOwn(BOXES, kind)) {
      const boxed = BOXES[kind].prototype.valueOf.call(value);
      const subclass = name === kind ? "" : ` (${name ?? "null prototype"})`;
      const text = typeof boxed === "string" ? quote(boxed) : primitive(boxed);
      return {
        base: this.paint(`[${kind}${subclass}: ${text}]${tag && ` [${tag}]`}`, typeof boxed),
      };
    }
    if (kind === "Error" || value instanceof Error)
      return { base: this.hang(errorText(value, facts)) };
    if (name === "Object" && !tag) return {};
    // Node's iterators have no constructor of their own.
    if (tag && (name === "Iterator" || name?.startsWith(`${kind} <`)))
      return { open: `Object [${tag}] {` };
    return { open: `${label(tag === "Module" ? tag : "Object")} {` };
  }

  /**
   * @param {any[]} list
   * @param {number} length
   * @param {number} level
   */
  listItems(list, length, level) {
    const shown = [];
    /** @type {number[] | undefined} */
    let present;
    let index = 0;
    while (index < length && shown.length < this.maxItems) {
      const descriptor = getOwnPropertyDescriptor(list, index);
      if (descriptor) {
        shown.push(this.described(list, descriptor, level));
        index++;
      } else {
        present ??= Object.keys(list).filter(isIndex).map(Number);
        const start = index;
        index = present.find((other) => other > start) ?? length;
        shown.push(this.paint(`<${counted(index - start, "empty item")}>`, "undefined"));
      }
    }
    return withRemainder(shown, length - index);
  }

  /** @param {Promise<unknown>} promise @param {number} level */
  promiseItem(promise, level) {
    const { state, value } = native.promiseState(promise);
    if (state === "pending") return this.paint("<pending>", "special");
    const mark = state === "rejected" ? `${this.paint("<rejected>", "special")} ` : "";
    return mark + this.inner(value, level);
  }

  /** @param {ArrayBuffer} buffer */
  bufferItem(buffer) {
    if (Reflect.get(buffer, "detached")) return this.paint("(detached)", "special");
    const bytes = new Uint8Array(buffer, 0, Math.min(buffer.byteLength, this.maxItems));
    const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
    const rest = buffer.byteLength - bytes.length;
    const more = rest > 0 ? ` ... ${counted(rest, "more byte")}` : "";
    return `${this.paint("[Uint8Contents]", "special")}: <${digits}${more}>`;
  }

  /**
   * @param {any} owner
   * @param {string | symbol} key
   * @param {number} level
   */
  property(owner, key, level) {
    let descriptor;
    try {
      descriptor = getOwnPropertyDescriptor(owner, key) ?? { value: owner[key], enumerable: true };
    } catch (error) {
      if (!(error instanceof ReferenceError)) throw error;
      return `${String(key)}: ${this.paint("<uninitialized>", "special")}`;
    }
    let name;
    if (typeof key === "symbol") name = `[${this.paint(escape(key.toString(), "'"), "symbol")}]`;
    else if (key === "__proto__") name = "['__proto__']";
    else if (!descriptor.enumerable) name = `[${escape(key, "'")}]`;
    else name = /^[a-zA-Z_]\w*$/.test(key) ? key : this.paint(quote(key), "string");
    return `${name}: ${this.described(owner, descriptor, level)}`;
  }

  /**
   * @param {object} owner
   * @param {PropertyDescriptor} descriptor
   * @param {number} level
   */
  described(owner, { value, get, set }, level) {
    if (!get && !set) return this.inner(value, level);
    const label = get && set ? "Getter/Setter" : get ? "Getter" : "Setter";
    if (!get || !this.options.getters) return this.paint(`[${label}]`, "special");
    try {
      const result = get.call(owner);
      const text = this.inner(result, level);
      return Object(result) === result ? `[${label}] ${text}` : `[${label}: ${text}]`;
    } catch (error) {
      return `[${label}: <Inspection threw (${/** @type {Error} */ (error).message})>]`;
    }
  }
}

/** @param {unknown} value */
function primitive(value) {
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

/** @param {string[]} shown @param {number} rest */
function withRemainder(shown, rest) {
  if (rest > 0) shown.push(`... ${counted(rest, "more item")}`);
  return shown;
}

/** @param {Function} value @param {Facts} facts */
function functionText(value, { kind, name, tag }) {
  const source = Function.prototype.toString.call(value);
  if (/^class[\s{]/.test(source) && !/^class\s*\(/.test(source)) {
    const own = (hasOwn(value, "name") && value.name) || "(anonymous)";
    const parent = name === null ? "[null prototype]" : getPrototypeOf(value).name;
    return `[class ${own}${tag && ` [${tag}]`}${parent ? ` extends ${parent}` : ""}]`;
  }
  const type = /^(Async|Generator)/.test(kind) && !kind.endsWith("Resolve") ? kind : "Function";
  const own = value.name === "" ? " (anonymous)" : `: ${String(value.name)}`;
  const maker = name === null || name === type ? "" : ` ${name}`;
  return `[${type}${name === null ? " (null prototype)" : ""}${own}]${maker}${tag && ` [${tag}]`}`;
}

/**
 * The stack, or the name and message in brackets if there is none.
 * @param {any} error
 * @param {Facts} facts
 */
function errorText(error, { name: maker, keys }) {
  let text = error.stack ? String(error.stack) : "";
  // The engine's own stacks have no first line.
  if (text === "" || text.startsWith("    at "))
    text = `${Error.prototype.toString.call(error)}\n${text}`.trimEnd();
  for (const key of ["name", "message", "stack"]) {
    if (keys.includes(key) && text.includes(error[key])) keys.splice(keys.indexOf(key), 1);
  }
  if ("cause" in error && !keys.includes("cause")) keys.push("cause");
  if (Array.isArray(error.errors) && !keys.includes("errors")) keys.push("errors");

  // A subclass that does not set `name` is still shown under its own.
  const name = String(error.name ?? "Error");
  if (
    maker?.endsWith("Error") &&
    name.endsWith("Error") &&
    text.startsWith(name) &&
    !name.includes(maker)
  ) {
    text = (maker.includes(name) ? maker : `${maker} [${name}]`) + text.slice(name.length);
  }
  return text.includes("\n    at ") ? text : `[${text}]`;
}

/**
 * @param {unknown} value
 * @param {Partial<Options> | boolean} [options] Or, in the older way of calling, `showHidden`.
 * @param {number | null} [depth]
 * @param {boolean} [colors]
 * @returns {string}
 */
function inspect(value, options, depth, colors) {
  const all = {
    ...defaultOptions,
    ...(typeof options === "boolean" ? { showHidden: options } : options),
  };
  for (const name of ["numericSeparator", "showProxy"]) {
    if (Reflect.get(all, name)) throw new Error(native.unavailable(`inspect\` with \`${name}`));
  }
  if (depth !== undefined) all.depth = depth;
  if (colors !== undefined) all.colors = colors;
  return new Inspector(all).show(value, 0);
}

inspect.custom = CUSTOM;
inspect.defaultOptions = defaultOptions;

module.exports = { inspect };
