// Map and Set iterators whose collection and progress `inspect` can see.
//
// A `next` that noted each step would need a result object for each, which makes a loop ten times
// slower. So a tracked iterator is `Iterator.concat(source, source)` under a prototype like the
// real one's. The engine steps it without running any JavaScript, and opens the source just twice:
// at the first step, and when the items run out.

/**
 * @typedef {object} Source
 * @property {Map<unknown, unknown> | Set<unknown>} collection
 * @property {Function} original The engine's method that made `iterator`.
 * @property {Iterator<unknown>} iterator The engine's own.
 * @property {number} openings 0 before the first step, 2 after the last, and 1 in between.
 */

const { defineProperty, getOwnPropertyDescriptors, getPrototypeOf, setPrototypeOf } = Object;
const ITERATOR = Symbol.iterator;

/**
 * The source of each tracked iterator.
 * @type {WeakMap<object, Source>}
 */
const sources = new WeakMap();

/** @this {Source} */
function open() {
  this.openings++;
  return this.iterator;
}

/**
 * The prototype of tracked iterators, for each of the engine's.
 * @type {Map<object, object>}
 */
const prototypes = new Map();

/**
 * A copy of the iterator's prototype with another `next`. Like the original it has no `return`, so
 * leaving a loop early does not close the iterator.
 * @param {object} iterator
 * @param {Function} next
 */
function prototypeLike(iterator, next) {
  const real = getPrototypeOf(iterator);
  if (!prototypes.has(real)) {
    const copy = Object.create(getPrototypeOf(real), getOwnPropertyDescriptors(real));
    prototypes.set(real, defineProperty(copy, "next", { value: next }));
  }
  return prototypes.get(real) ?? real;
}

/**
 * A method like `original` whose iterators are tracked.
 * @param {Function} original
 * @param {(...sources: object[]) => Iterator<unknown>} concat
 */
function tracking(original, concat) {
  const iterate = Function.prototype.call.bind(original);
  /** @type {object} */
  let prototype;
  /** @this {Source["collection"]} */
  return function () {
    const iterator = iterate(this);
    const source = { collection: this, original, iterator, openings: 0, [ITERATOR]: open };
    const tracked = concat(source, source);
    sources.set(tracked, source);
    return setPrototypeOf(tracked, (prototype ??= prototypeLike(iterator, tracked.next)));
  };
}

module.exports = { sources, tracking };
