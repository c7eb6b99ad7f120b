// `AbortController`, and as much of events as its signal needs: there is no tree to bubble through.

class Event {
  /** @type {EventTarget | null} */
  target = null;
  defaultPrevented = false;

  /** @param {string} type @param {{ cancelable?: boolean }} [options] */
  constructor(type, options) {
    this.type = `${type}`;
    this.cancelable = Boolean(options?.cancelable);
  }

  preventDefault() {
    this.defaultPrevented = this.cancelable;
  }
}

/** @typedef {((event: Event) => void) | { handleEvent(event: Event): void }} Listener */

class EventTarget {
  /** @type {Set<{ type: string, listener: Listener, once?: boolean }>} */
  #entries = new Set();

  /** @param {string} type @param {Listener} listener */
  #find(type, listener) {
    return [...this.#entries].find((entry) => entry.type === type && entry.listener === listener);
  }

  /**
   * @param {string} type
   * @param {Listener} listener
   * @param {{ once?: boolean, signal?: AbortSignal }} [options]
   */
  addEventListener(type, listener, options) {
    if (!listener || this.#find(type, listener) || options?.signal?.aborted) return;
    this.#entries.add({ type, listener, once: options?.once });
    options?.signal?.addEventListener("abort", () => this.removeEventListener(type, listener));
  }

  /** @param {string} type @param {Listener} listener */
  removeEventListener(type, listener) {
    const entry = this.#find(type, listener);
    if (entry) this.#entries.delete(entry);
  }

  /** @param {Event} event */
  dispatchEvent(event) {
    event.target = this;
    for (const entry of Array.from(this.#entries)) {
      if (entry.type !== event.type || !this.#entries.has(entry)) continue;
      if (entry.once) this.#entries.delete(entry);
      try {
        if (typeof entry.listener === "function") entry.listener.call(this, event);
        else entry.listener.handleEvent(event);
      } catch (error) {
        // It is uncaught, but must not keep the other listeners from running.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
    return !event.defaultPrevented;
  }
}

/** @type {(signal: AbortSignal, reason: unknown) => void} */
let abort;

class AbortSignal extends EventTarget {
  #aborted = false;
  /** @type {unknown} */
  #reason;
  /** @type {((event: Event) => void) | null} */
  onabort = null;

  static {
    abort = (signal, reason) => {
      if (signal.#aborted) return;
      signal.#aborted = true;
      signal.#reason =
        reason === undefined
          ? new DOMException("This operation was aborted", "AbortError")
          : reason;
      if (signal.onabort) signal.addEventListener("abort", signal.onabort);
      signal.dispatchEvent(new Event("abort"));
    };
  }

  /** @param {unknown} [reason] */
  static abort(reason) {
    const signal = new AbortSignal();
    abort(signal, reason);
    return signal;
  }

  /** @param {number} delay */
  static timeout(delay) {
    const signal = new AbortSignal();
    const reason = new DOMException("The operation was aborted due to timeout", "TimeoutError");
    require("./timers.cjs").setTimeout(abort, delay, signal, reason).unref();
    return signal;
  }

  /** @param {Iterable<AbortSignal>} sources */
  static any(sources) {
    const signal = new AbortSignal();
    for (const source of sources) {
      if (source.aborted) abort(signal, source.reason);
      else source.addEventListener("abort", () => abort(signal, source.reason));
    }
    return signal;
  }

  get aborted() {
    return this.#aborted;
  }

  get reason() {
    return this.#reason;
  }

  throwIfAborted() {
    if (this.#aborted) throw this.#reason;
  }

  [Symbol.for("nodejs.util.inspect.custom")]() {
    return `AbortSignal { aborted: ${this.#aborted} }`;
  }
}

class AbortController {
  signal = new AbortSignal();

  /** @param {unknown} [reason] */
  abort(reason) {
    abort(this.signal, reason);
  }
}

/**
 * The error with which Node's own functions give up.
 * @param {{ reason: unknown }} signal
 */
function abortError(signal) {
  const error = new Error("The operation was aborted", { cause: signal.reason });
  return Object.assign(error, { code: "ABORT_ERR", name: "AbortError" });
}

module.exports = { AbortController, AbortSignal, Event, EventTarget, abortError };
