// `console`. Printing strings and numbers does not load the inspector.

const native = require("./native.cjs");

const STDOUT = 1;
const STDERR = 2;

let indent = "";
/** @type {Map<string, number>} */
const counts = new Map();
/** @type {Map<string, number>} */
const starts = new Map();

/** @param {1 | 2} stream @param {unknown[]} values */
function print(stream, values) {
  const text =
    plain(values) ?? require("./format.cjs").formatWithOptions(options(stream), ...values);
  native.printLine(stream, indent ? indent + text.replaceAll("\n", `\n${indent}`) : text);
}

/** @param {1 | 2} stream */
function options(stream) {
  return { colors: native.hasColors?.(stream) ?? false };
}

const isColored = options(STDOUT).colors || options(STDERR).colors;

/**
 * The text of values that need no inspector, if all are such.
 * @param {unknown[]} values
 */
function plain(values) {
  let text = "";
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (index > 0) text += " ";
    if (typeof value === "string") {
      if (index === 0 && values.length > 1 && value.includes("%")) return undefined;
      text += value;
    } else if (isColored) {
      return undefined;
    } else if (typeof value === "number") {
      text += value === 0 && 1 / value < 0 ? "-0" : value;
    } else if (typeof value === "boolean" || value === null || value === undefined) {
      text += value;
    } else {
      return undefined;
    }
  }
  return text;
}

function now() {
  if (native.isMacroTime) throw new Error(native.unavailable("console.time"));
  return performance.now();
}

/** @param {number} milliseconds */
function duration(milliseconds) {
  if (milliseconds < 1000) return `${Number(milliseconds.toFixed(3))}ms`;
  if (milliseconds < 60_000) return `${(milliseconds / 1000).toFixed(3)}s`;
  const seconds = ((milliseconds % 60_000) / 1000).toFixed(3).padStart(6, "0");
  return `${Math.floor(milliseconds / 60_000)}:${seconds} (m:ss.mmm)`;
}

/**
 * @param {string} method
 * @param {string} label
 * @param {unknown[]} values
 */
function printTime(method, label, values) {
  const start = starts.get(label);
  if (start === undefined)
    print(STDERR, [`Warning: No such label '${label}' for console.${method}()`]);
  else print(STDOUT, ["%s: %s", label, duration(now() - start), ...values]);
}

/** @param {...unknown} values */
function group(...values) {
  if (values.length > 0) print(STDOUT, values);
  indent += "  ";
}

/** @type {Record<string, (...values: any[]) => void>} */
const console = {
  log: (...values) => print(STDOUT, values),
  info: (...values) => print(STDOUT, values),
  debug: (...values) => print(STDOUT, values),
  dirxml: (...values) => print(STDOUT, values),
  warn: (...values) => print(STDERR, values),
  error: (...values) => print(STDERR, values),
  dir(value, settings) {
    const all = { customInspect: false, ...options(STDOUT), ...settings };
    print(STDOUT, [require("./inspect.cjs").inspect(value, all)]);
  },
  table(data, columns) {
    const isTabular = typeof data === "object" && data !== null;
    print(STDOUT, [isTabular ? require("./table.cjs").table(data, columns) : data]);
  },
  trace(...values) {
    const error = new Error(require("./format.cjs").formatWithOptions({}, ...values));
    error.name = "Trace";
    print(STDERR, [error.stack]);
  },
  assert(condition, ...values) {
    if (condition) return;
    if (values.length === 0) print(STDERR, ["Assertion failed"]);
    else print(STDERR, [`Assertion failed: ${values[0]}`, ...values.slice(1)]);
  },
  group,
  groupCollapsed: group,
  groupEnd() {
    indent = indent.slice(2);
  },
  count(label = "default") {
    const count = (counts.get(`${label}`) ?? 0) + 1;
    counts.set(`${label}`, count);
    print(STDOUT, [`${label}: ${count}`]);
  },
  countReset(label = "default") {
    counts.delete(`${label}`);
  },
  time(label = "default") {
    if (!starts.has(`${label}`)) starts.set(`${label}`, now());
  },
  timeLog: (label = "default", ...values) => printTime("timeLog", `${label}`, values),
  timeEnd(label = "default") {
    printTime("timeEnd", `${label}`, []);
    starts.delete(`${label}`);
  },
  clear() {
    if (native.hasColors?.(STDOUT)) native.write?.(STDOUT, "\x1b[1;1H\x1b[0J");
  },
};

Object.defineProperty(console, Symbol.toStringTag, { value: "console", configurable: true });

module.exports = { console };
