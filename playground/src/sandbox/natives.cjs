// Stand-ins for the Rust functions that the embedded engine's `console` calls. A browser does not
// show what is inside a promise or behind a proxy.

const TypedArray = Object.getPrototypeOf(Uint8Array.prototype);

/** The classes that are printed in a way of their own. */
const CLASSES = [
  [Map, Set, WeakMap, WeakSet, Promise, RegExp, Date, Error, ArrayBuffer, DataView],
  [String, Number, Boolean, BigInt, Symbol],
].flat();

const UNKNOWN = { [Symbol.for("nodejs.util.inspect.custom")]: () => "<state unknown>" };

module.exports = {
  isMacroTime: false,

  /** @type {(stream: number, line: string) => void} */
  printLine() {},

  /** @param {object} value */
  className(value) {
    if (Array.isArray(value)) return "Array";
    if (ArrayBuffer.isView(value) && !(value instanceof DataView)) {
      return Reflect.get(TypedArray, Symbol.toStringTag, value);
    }
    const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
    if (typeof value === "function" || /^(Arguments|(Map|Set) Iterator)$/.test(tag)) return tag;
    return CLASSES.find((each) => value instanceof each)?.name ?? "Object";
  },

  /** @param {object} value */
  namedKeys: (value) =>
    Reflect.ownKeys(value).filter((key) => typeof key === "symbol" || !/^(0|[1-9]\d*)$/.test(key)),

  promiseState: () => ({ state: "fulfilled", value: UNKNOWN }),
  proxyTarget: () => undefined,
};
