// How forms behave at macro time. The compiler evaluates this file once, and uses
// the object that it gives.

(() => {
  const INSPECT = Symbol.for("nodejs.util.inspect.custom");
  const SEQ = Symbol.for("hql.seq");
  const TOKEN = Symbol.for("lather.token");

  /** @this {unknown} */
  function toString() {
    return helpers.textOf(this);
  }

  /**
   * @param {object} parent
   * @param {Record<PropertyKey, unknown>} members
   */
  function prototype(parent, members) {
    const object = Object.create(parent);
    for (const key of Reflect.ownKeys(members)) {
      Object.defineProperty(object, key, { value: members[key], writable: true });
    }
    return object;
  }

  /**
   * @param {unknown[]} items
   * @param {number} depth
   * @returns {unknown[]}
   */
  function flatten(items, depth) {
    return Array.prototype.flatMap.call(items, (item) =>
      depth >= 1 && Array.isArray(item) ? flatten(item, depth - 1) : [item],
    );
  }

  const symbol = prototype(Object.prototype, { toString, toJSON: toString, [INSPECT]: toString });
  const sequence = prototype(Array.prototype, {
    toString,
    /** @this {unknown[]} */
    toJSON() {
      return this.slice();
    },
    // The methods of arrays flatten only true arrays.
    /** @this {unknown[]} */
    flat(depth = 1) {
      return flatten(this, depth);
    },
    /**
     * @this {unknown[]}
     * @param {(item: unknown, index: number, all: unknown[]) => unknown} transform
     * @param {unknown} [receiver]
     */
    flatMap(transform, receiver) {
      return flatten(this.map(transform, receiver), 1);
    },
    [INSPECT]: toString,
    [Symbol.isConcatSpreadable]: true,
  });

  // The global of a top-level variable ends in a number, which is no part of a function's text.
  const sourceOf = Function.prototype.toString;
  Function.prototype.toString = function () {
    return sourceOf.call(this).replace(/\$\$\d+/g, "");
  };

  const isTrueArray = Array.isArray;
  const isSequence = Object.prototype.isPrototypeOf.bind(sequence);
  /** @type {any} */ (Array).isArray = (/** @type {any} */ value) =>
    isTrueArray(value) || isSequence(value);

  /**
   * The form behind each Map and Set that stands for one, and all its items, since a form may repeat
   * a key.
   * @type {WeakMap<object, [form: unknown, items: unknown[]]>}
   */
  const forms = new WeakMap();

  /**
   * Makes the prototype of the collections that stand for forms.
   * @param {object} parent
   */
  function readOnly(parent) {
    const refuse = () => {
      throw new TypeError("a form is read-only");
    };
    const itemsOf = (/** @type {object} */ collection) => forms.get(collection)?.[1] ?? [];
    const members = {
      toString,
      [INSPECT]: toString,
      /** @this {object} */
      [Symbol.iterator]() {
        return itemsOf(this).values();
      },
    };
    const changes = { set: refuse, add: refuse, delete: refuse, clear: refuse };
    return Object.defineProperty(prototype(parent, { ...members, ...changes }), "size", {
      get() {
        return itemsOf(this).length;
      },
    });
  }

  const [mapPrototype, setPrototype] = [Map.prototype, Set.prototype].map(readOnly);

  /**
   * @param {Map<unknown, unknown> | Set<unknown>} collection
   * @param {object} parent
   * @param {unknown} form
   * @param {unknown[]} items
   * @param {object} [parts] what the form's kind has found in it
   */
  function standFor(collection, parent, form, items, parts) {
    forms.set(collection, [form, items]);
    if (parts) Object.defineProperties(collection, Object.getOwnPropertyDescriptors(parts));
    return Object.preventExtensions(Object.setPrototypeOf(collection, parent));
  }

  const helpers = {
    /**
     * Prints a form. The compiler puts its own in this place.
     * @type {(form: unknown) => string}
     */
    textOf: String,

    symbol,
    sequence,
    objectPrototype: Object.prototype,
    seqBrand: SEQ,

    /**
     * @param {unknown} form
     * @param {unknown[]} items keys and values in turn
     * @param {object} [parts]
     */
    map(form, items, parts) {
      /** @type {[unknown, unknown][]} */
      const entries = [];
      const map = new Map();
      for (let index = 0, { length } = items; index < length; index += 2) {
        const key = items[index];
        const value = items[index + 1];
        entries.push([key, value]);
        map.set(key, value);
      }
      return standFor(map, mapPrototype, form, entries, parts);
    },

    /**
     * @param {unknown} form
     * @param {unknown[]} items
     * @param {object} [parts]
     */
    set: (form, items, parts) => standFor(new Set(items), setPrototype, form, items, parts),

    /**
     * The form that an object stands for, the bracket that it would get, or what else it is.
     * @param {any} value
     */
    classify(value) {
      if (forms.has(value)) return forms.get(value)?.[0];
      if (value[SEQ] === true) return "(";
      if (value instanceof Set) return "#[";
      const parent = Object.getPrototypeOf(value);
      if (parent === Object.prototype || parent === null) return "{";
      return `an instance of ${value.constructor?.name || "a class"}`;
    },

    /**
     * The items of an iterable or a seq, or nothing for any other value.
     * @param {any} value
     */
    items(value) {
      if (typeof value[Symbol.iterator] === "function") return [...value];
      if (value[SEQ] !== true) return undefined;
      const items = [];
      for (let rest = value.seq(); rest; rest = rest.rest().seq()) items.push(rest.first());
      return items;
    },

    /**
     * The same, reading no more than `most` of them.
     * @param {any} value
     * @param {number} most
     */
    firstItems(value, most) {
      if (typeof value[Symbol.iterator] !== "function") return helpers.items(value);
      const items = [];
      for (const item of value) if (items.push(item) === most) break;
      return items;
    },

    /**
     * Where a token came from: a form, or a form and the index of a literal in it.
     * @param {any} value
     */
    tokenSource(value) {
      const origin = value[TOKEN];
      return origin && (origin.parent ? [origin.parent, origin.index] : [origin.form]);
    },
  };
  return helpers;
})();
