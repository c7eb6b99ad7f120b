// `process`, and the calls by which the event loop tells its listeners what happens.

const native = require("./native.cjs");

/** @type {Map<string, Function[]>} */
const listeners = new Map();
let isExiting = false;

/**
 * Says whether anything was listening.
 * @param {string} event
 * @param {...unknown} values
 */
function emit(event, ...values) {
  const called = listeners.get(event) ?? [];
  for (const listener of called) listener.apply(process, values);
  return called.length > 0;
}

/**
 * Gives the exit status, once the `exit` listeners have had their say.
 * @param {boolean} hasFailed
 */
function finish(hasFailed) {
  if (hasFailed) process.exitCode = 1;
  if (!isExiting) {
    isExiting = true;
    emit("exit", Number(process.exitCode ?? 0));
  }
  return Number(process.exitCode ?? 0) & 0xff;
}

/**
 * Offers an uncaught error to the listeners, and says whether there are any.
 * @param {unknown} error
 * @param {boolean} isRejection
 */
function offer(error, isRejection) {
  const origin = isRejection ? "unhandledRejection" : "uncaughtException";
  emit("uncaughtExceptionMonitor", error, origin);
  return emit("uncaughtException", error, origin);
}

/** @param {string} event @param {Function[]} all */
function setListeners(event, all) {
  const isSignal = typeof event === "string" && /^SIG[A-Z\d]+$/.test(event);
  const isHeard = all.length > 0;
  const isPossible = isSignal ? native.listenFor(event, isHeard) : event !== "rejectionHandled";
  if (isHeard && !isPossible) throw new Error(native.unavailable(`process.on("${event}")`));
  listeners.set(event, all);
}

/** Fails as Node does, on a later turn, when a write finds that its reader has left. */
function failForLackOfReader() {
  const error = Object.assign(new Error("write EPIPE"), { code: "EPIPE", syscall: "write" });
  process.nextTick(() => {
    throw error;
  });
}

/** @param {1 | 2} fd */
function stream(fd) {
  return {
    fd,
    isTTY: native.isTerminal(fd) || undefined,
    /** @param {unknown} data @param {...unknown} rest An encoding, a callback, or both. */
    write(data, ...rest) {
      if (typeof data !== "string" && !(data instanceof Uint8Array)) {
        const error = new TypeError('The "chunk" argument must be a string or a Uint8Array');
        throw Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
      }
      const isEncoded = typeof data === "string" && typeof rest[0] === "string";
      const chunk = isEncoded
        ? require("./bytes.cjs").encodingNamed(`${rest[0]}`).encode(data)
        : data;
      if (!native.write(fd, chunk)) failForLackOfReader();
      if (typeof rest.at(-1) === "function") process.nextTick(rest.at(-1));
      return true;
    },
  };
}

/** @param {[number, number]} [since] */
function hrtime(since = [0, 0]) {
  const nanoseconds = Math.round(performance.now() * 1e6) - since[0] * 1e9 - since[1];
  return [Math.floor(nanoseconds / 1e9), nanoseconds % 1e9];
}
hrtime.bigint = () => BigInt(Math.round(performance.now() * 1e6));

const process = {
  arch: native.architecture,
  argv: native.argv,
  env: new Proxy(native.environment(), {
    set: (all, name, value) => Reflect.set(all, name, `${value}`),
  }),
  execPath: native.argv[0],
  /** @type {number | string | undefined} */
  exitCode: undefined,
  pid: native.processId,
  platform: native.platform,
  stderr: stream(2),
  stdout: stream(1),
  // With no `node` here, packages take their portable paths.
  versions: {},
  cwd: () => native.currentFolder(),
  emit,
  /** @param {number | string} [status] */
  exit(status) {
    process.exitCode = status ?? process.exitCode;
    native.exit(finish(false));
  },
  hrtime,
  /** @type {(callback: unknown, ...values: unknown[]) => void} */
  nextTick: (callback, ...values) => require("./timers.cjs").nextTick(callback, ...values),
  /** @param {string} event @param {Function} listener */
  on(event, listener) {
    setListeners(event, [...(listeners.get(event) ?? []), listener]);
    return this;
  },
  /** @param {string} event @param {Function} listener */
  once(event, listener) {
    const first = (/** @type {unknown[]} */ ...values) => {
      this.off(event, first);
      listener.apply(this, values);
    };
    return this.on(event, Object.assign(first, { listener }));
  },
  /** @param {string} event @param {Function} listener */
  off(event, listener) {
    const all = listeners.get(event) ?? [];
    const last = all.findLastIndex((it) => it === listener || Object(it).listener === listener);
    if (last >= 0) setListeners(event, all.toSpliced(last, 1));
    return this;
  },
  uptime: () => performance.now() / 1000,
};

Object.assign(process, { addListener: process.on, removeListener: process.off });

for (const name of ["stdin", "chdir", "cpuUsage", "kill", "memoryUsage", "umask"]) {
  Object.defineProperty(process, name, {
    configurable: true,
    get() {
      throw new Error(native.unavailable(`process.${name}`));
    },
  });
}
Object.defineProperty(process, Symbol.toStringTag, { value: "process" });

module.exports = {
  emit,
  finish,
  offer,
  process,
  idle: () => void emit("beforeExit", Number(process.exitCode ?? 0)),
  signal: (/** @type {string} */ name, /** @type {number} */ number) =>
    void emit(name, name, number),
};
