// Timers and ticks. The event loop, in Rust, asks when the next timer is due and then fires it.

const now = performance.now.bind(performance);
const LONGEST_DELAY = 2 ** 31 - 1;

/** How long code may run before the timers that it sets count from a later moment. */
const SAME_MOMENT = 20;

/** @typedef {{ timer: Timeout, order: number, due: number, sequence: number }} Entry */

/** A binary heap. An entry is stale once its timer has let go of it. @type {Entry[]} */
const heap = [];
/** @type {Map<number, Timeout>} */
const active = new Map();
/** @type {(() => void)[]} */
let ticks = [];
let nextTickIndex = 0;
let lastId = 0;
let lastSequence = 0;
let referenced = 0;
// Timers set together are ordered by their delays alone, however slowly the code between ran.
let moment = now();

class Timeout {
  #id = ++lastId;
  #isReferenced = true;
  #isCleared = false;
  /** @type {Entry | undefined} */
  #entry;
  #callback;
  #delay;
  #repeats;

  /**
   * @param {() => void} callback
   * @param {number} delay
   * @param {boolean} repeats
   */
  constructor(callback, delay, repeats) {
    this.#callback = callback;
    this.#delay = delay;
    this.#repeats = repeats;
    this.refresh();
  }

  refresh() {
    if (this.#isCleared) return this;
    const start = now();
    if (start - moment > SAME_MOMENT) moment = start;
    const delay = this.#delay;
    this.#schedule({
      timer: this,
      order: moment + delay,
      due: start + delay,
      sequence: ++lastSequence,
    });
    return this;
  }

  close() {
    this.#isCleared = true;
    this.#schedule(undefined);
    return this;
  }

  ref() {
    return this.#reference(true);
  }

  unref() {
    return this.#reference(false);
  }

  hasRef() {
    return this.#isReferenced;
  }

  [Symbol.toPrimitive]() {
    return this.#id;
  }

  /** @param {boolean} isReferenced */
  #reference(isReferenced) {
    if (this.#entry) referenced += Number(isReferenced) - Number(this.#isReferenced);
    this.#isReferenced = isReferenced;
    return this;
  }

  /** @param {Entry | undefined} entry */
  #schedule(entry) {
    if (this.#isReferenced) referenced += Number(!!entry) - Number(!!this.#entry);
    this.#entry = entry;
    if (entry) {
      active.set(this.#id, this);
      push(entry);
    } else {
      active.delete(this.#id);
    }
  }

  /** @param {Entry} entry */
  static isLive(entry) {
    return entry.timer.#entry === entry;
  }

  /** @param {Timeout} timer */
  static fire(timer) {
    timer.#schedule(undefined);
    if (timer.#repeats) timer.refresh();
    timer.#callback();
  }
}

/** @type {(left: Entry, right: Entry) => boolean} */
const isBefore = (left, right) => (left.order - right.order || left.sequence - right.sequence) < 0;

/** @param {Entry} entry */
function push(entry) {
  let index = heap.length;
  while (index > 0 && isBefore(entry, heap[(index - 1) >> 1])) {
    heap[index] = heap[(index - 1) >> 1];
    index = (index - 1) >> 1;
  }
  heap[index] = entry;
}

function pop() {
  const last = heap.pop();
  if (!last || heap.length === 0) return;
  let index = 0;
  for (let child = 1; child < heap.length; child = index * 2 + 1) {
    if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
    if (!isBefore(heap[child], last)) break;
    heap[index] = heap[child];
    index = child;
  }
  heap[index] = last;
}

/**
 * @param {unknown} callback
 * @param {unknown[]} values
 * @returns {() => void}
 */
function bound(callback, values) {
  if (typeof callback !== "function") {
    const error = new TypeError('The "callback" argument must be of type function');
    throw Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
  }
  return /** @this {unknown} */ function () {
    callback.apply(this, values);
  };
}

/** @param {unknown} delay */
function clamp(delay) {
  const milliseconds = Number(delay);
  return milliseconds >= 1 && milliseconds <= LONGEST_DELAY ? Math.trunc(milliseconds) : 1;
}

/** @param {unknown} timer */
function clear(timer) {
  (timer instanceof Timeout ? timer : active.get(Number(timer)))?.close();
}

/** Runs the callbacks given to `process.nextTick`, and says whether there were any. */
function runTicks() {
  if (ticks.length === 0) return false;
  while (nextTickIndex < ticks.length) ticks[nextTickIndex++]();
  ticks = [];
  nextTickIndex = 0;
  return true;
}

/** @typedef {{ ref?: boolean, signal?: AbortSignal }} WaitOptions */

/** @type {(delay: number, value: unknown, options?: WaitOptions) => Promise<unknown>} */
function wait(delay, value, { ref = true, signal } = {}) {
  return new Promise((resolve, reject) => {
    const timer = new Timeout(() => resolve(value), delay, false);
    if (!ref) timer.unref();
    if (!signal) return;
    const giveUp = () => {
      timer.close();
      reject(require("./abort.cjs").abortError(signal));
    };
    if (signal.aborted) giveUp();
    else signal.addEventListener("abort", giveUp);
  });
}

const timers = {
  /** @type {(callback: unknown, delay?: unknown, ...values: unknown[]) => Timeout} */
  setTimeout: (callback, delay, ...values) =>
    new Timeout(bound(callback, values), clamp(delay), false),
  /** @type {(callback: unknown, delay?: unknown, ...values: unknown[]) => Timeout} */
  setInterval: (callback, delay, ...values) =>
    new Timeout(bound(callback, values), clamp(delay), true),
  /** @type {(callback: unknown, ...values: unknown[]) => Timeout} */
  setImmediate: (callback, ...values) => new Timeout(bound(callback, values), 0, false),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
  /** @type {(callback: unknown, ...values: unknown[]) => void} */
  nextTick: (callback, ...values) => void ticks.push(bound(callback, values)),
  runTicks,

  /** Milliseconds until the next timer, or nothing when none keeps the program alive. */
  nextDelay() {
    if (referenced === 0) return undefined;
    while (!Timeout.isLive(heap[0])) pop();
    return Math.max(0, heap[0].due - now());
  },

  /** Fires the timer that `nextDelay` found. */
  fireNext() {
    const { timer, order } = heap[0];
    pop();
    // Counting from when it was meant to fire keeps nested timers in order on a busy machine.
    // An immediate moves the clock on too, or a chain of them would starve every timeout.
    moment = order > moment ? order : Math.min(moment + 0.01, now());
    Timeout.fire(timer);
    runTicks();
  },

  countDue() {
    const time = now();
    return heap.filter((entry) => Timeout.isLive(entry) && entry.due <= time).length;
  },
};

const PROMISIFIED = Symbol.for("nodejs.util.promisify.custom");
Object.defineProperty(timers.setTimeout, PROMISIFIED, {
  /** @type {(delay: unknown, value: unknown, options?: WaitOptions) => Promise<unknown>} */
  value: (delay, value, options) => wait(clamp(delay), value, options),
});
Object.defineProperty(timers.setImmediate, PROMISIFIED, { value: wait.bind(null, 0) });

module.exports = timers;
