// What `inspect` knows of a Map or Set iterator: its collection, and how far it has been stepped.
// The wrappers in `src/iterators.rs` pass each new iterator to `track`.

/**
 * @typedef {Map<unknown, unknown> | Set<unknown>} Collection
 * @typedef {"keys" | "values" | "entries"} Method
 */

/** A base whose subclass adds its private fields to an object that already exists. */
class Existing {
  /** @param {object} object */
  constructor(object) {
    return object;
  }
}

class Tracked extends Existing {
  #collection;
  #method;

  /**
   * The `done` of the latest step, if there has been one.
   * @type {boolean | undefined}
   */
  #isDone;

  /** @param {object} iterator @param {Collection} collection @param {Method} method */
  constructor(iterator, collection, method) {
    super(iterator);
    this.#collection = collection;
    this.#method = method;
  }

  /**
   * A prototype that inherits from the engine's own, and notes each step.
   * @param {Iterator<unknown>} original
   */
  static prototypeAbove(original) {
    const step = Function.prototype.call.bind(original.next);
    /** @this {Tracked} */
    function next() {
      const result = step(this);
      if (#isDone in this) this.#isDone = result.done;
      return result;
    }
    return Object.create(original, { next: { value: next, writable: true, configurable: true } });
  }

  /** @param {object} iterator */
  static stateOf(iterator) {
    if (!(#collection in iterator)) return undefined;
    const [collection, method] = [iterator.#collection, iterator.#method];
    return { collection, method, isDone: iterator.#isDone };
  }
}

/**
 * The tracking prototype for each of the engine's.
 * @type {Map<object, object>}
 */
const prototypes = new Map();

/** @param {object} iterator @param {Collection} collection @param {Method} method */
function track(iterator, collection, method) {
  const original = Object.getPrototypeOf(iterator);
  if (!prototypes.has(original)) prototypes.set(original, Tracked.prototypeAbove(original));
  const tracked = new Tracked(iterator, collection, method);
  return Object.setPrototypeOf(tracked, prototypes.get(original) ?? original);
}

module.exports = { stateOf: Tracked.stateOf, track };
