// Long calls of built-ins, made so that the engine asks as they go whether to stop. Each function
// gets the engine's own method, its `this` and its arguments.

/** The engine asks at each call, and so at each trap. */
const TRAPS = { get: Reflect.get, has: Reflect.has };

/** @type {(method: Function, list: unknown, ...values: unknown[]) => unknown} */
function throughProxy(method, list, ...values) {
  const paced = (/** @type {unknown} */ it) => (Array.isArray(it) ? new Proxy(it, TRAPS) : it);
  const proxy = paced(list);
  // Any other method stores its arguments, or reads only numbers and functions from them.
  const result = method.apply(proxy, method.name === "concat" ? values.map(paced) : values);
  return result === proxy ? list : result;
}

/** @type {(method: Function, list: unknown[], depth?: number) => unknown[]} */
function flat(_, list, depth = 1) {
  /** @type {unknown[]} */
  const items = [];
  /** @type {(inner: unknown[], left: number) => void} */
  const add = (inner, left) =>
    Array.prototype.forEach.call(inner, (item) =>
      left >= 1 && Array.isArray(item) ? add(item, left - 1) : items.push(item),
    );
  add(list, Number(depth));
  return items;
}

/** A pattern for just this text. The engine asks while it matches one. */
const patternOf = (/** @type {string} */ text, flags = "") =>
  new RegExp(text.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&"), flags);

/** @typedef {(method: Function, text: string, sought: string, other: any) => unknown} Search */

/** @type {Search} */
function indexOf(_, text, sought, start) {
  const pattern = Object.assign(patternOf(sought, "g"), { lastIndex: start });
  return pattern.exec(text)?.index ?? -1;
}

/** @type {Search} */
function lastIndexOf(_, text, sought, start) {
  let at = Math.min(Number.isNaN(+start) ? Infinity : Math.max(Math.trunc(start), 0), text.length);
  while (at >= 0 && !text.startsWith(sought, at)) at--;
  return at;
}

/** @type {(flags: string) => Search} */
const byPattern = (flags) => (method, text, sought, other) =>
  method.call(text, patternOf(sought, flags), other);

module.exports = {
  flat,
  /** @type {Search} */
  includes: (...values) => indexOf(...values) !== -1,
  indexOf,
  lastIndexOf,
  replace: byPattern(""),
  replaceAll: byPattern("g"),
  split: byPattern(""),
  throughProxy,
};
