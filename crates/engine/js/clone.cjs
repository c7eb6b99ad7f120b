// `structuredClone`: a deep copy that keeps shared parts shared, and cycles cyclic.

const native = require("./native.cjs");

/** @type {Record<string, ErrorConstructor>} */
const ERRORS = { Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };

/** @type {(value: unknown) => never} */
function refuse(value) {
  const text =
    typeof value === "object" ? `#<${value?.constructor?.name ?? "Object"}>` : String(value);
  throw new DOMException(`${text} could not be cloned.`, "DataCloneError");
}

/** @type {(target: object, key: string, value: unknown, enumerable: boolean) => void} */
function define(target, key, value, enumerable) {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/**
 * @param {any} value
 * @param {Map<object, unknown>} copies
 * @returns {any}
 */
function clone(value, copies) {
  if (typeof value === "symbol" || typeof value === "function") refuse(value);
  if (Object(value) !== value) return value;
  if (copies.has(value)) return copies.get(value);
  const kind = native.proxyTarget(value) ? refuse(value) : native.className(value);
  const copy = shell(value, kind, copies);
  copies.set(value, copy);
  if (kind === "Map") {
    for (const [key, item] of value) copy.set(clone(key, copies), clone(item, copies));
  } else if (kind === "Set") {
    for (const item of value) copy.add(clone(item, copies));
  } else if (kind === "Error") {
    for (const key of ["stack", "cause"]) {
      if (key in value) define(copy, key, clone(value[key], copies), false);
    }
  } else if (kind === "Object" || kind === "Array") {
    for (const key of Object.keys(value)) define(copy, key, clone(value[key], copies), true);
  }
  return copy;
}

/**
 * A copy without the parts that may refer back to it.
 * @param {any} value
 * @param {string} kind
 * @param {Map<object, unknown>} copies
 */
function shell(value, kind, copies) {
  if (ArrayBuffer.isView(value)) {
    const View = Reflect.get(globalThis, kind);
    return new View(
      clone(value.buffer, copies),
      value.byteOffset,
      value.byteLength / (View.BYTES_PER_ELEMENT ?? 1),
    );
  }
  switch (kind) {
    case "Object":
      return {};
    case "Array":
      return Object.assign([], { length: value.length });
    case "Map":
      return new Map();
    case "Set":
      return new Set();
    case "Date":
      return new Date(value.getTime());
    case "RegExp":
      return new RegExp(value.source, value.flags);
    case "ArrayBuffer":
      return value.slice(0);
    case "Error":
      return new (Object.hasOwn(ERRORS, value.name) ? ERRORS[value.name] : Error)(value.message);
    case "BigInt":
    case "Boolean":
    case "Number":
    case "String":
      return Object(value.valueOf());
    default:
      return refuse(value);
  }
}

/** @param {unknown} value @param {{ transfer?: ArrayBuffer[] }} [options] */
function structuredClone(value, options) {
  const copy = clone(value, new Map());
  for (const buffer of options?.transfer ?? []) buffer.transfer(0);
  return copy;
}

module.exports = { structuredClone };
