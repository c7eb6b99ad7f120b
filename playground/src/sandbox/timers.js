// Knowing when a program has finished. A worker never ends by itself, so its timers are counted.

/** How often to look whether timers remain, in milliseconds. */
const PERIOD = 20;

/** Replaces the global timers, and returns a function that waits until none is pending. */
export function watchTimers() {
  const { setTimeout, setInterval, clearTimeout } = self;
  /** @type {Set<number>} */
  const pending = new Set();

  /** @param {(callback: () => void, delay?: number) => number} start */
  const watched =
    (start) =>
    (/** @type {Function} */ callback, delay = 0, /** @type {unknown[]} */ ...values) => {
      const id = start(() => {
        if (start === setTimeout) pending.delete(id);
        callback(...values);
      }, delay);
      pending.add(id);
      return id;
    };

  const clear = (/** @type {number} */ id) => {
    pending.delete(id);
    clearTimeout(id);
  };

  Object.assign(self, {
    setTimeout: watched(setTimeout),
    setInterval: watched(setInterval),
    clearTimeout: clear,
    clearInterval: clear,
  });

  return async () => {
    do {
      await new Promise((wake) => setTimeout(wake, PERIOD));
    } while (pending.size > 0);
  };
}
