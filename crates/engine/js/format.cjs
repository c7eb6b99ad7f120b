// `util.format`: the `%` directives of a first string, then the other values with spaces between.

const { inspect } = require("./inspect.cjs");

/** @typedef {import("./inspect.cjs").Options} Options */

/**
 * Whether `toString` was written by the program, not the language.
 * @param {any} value
 */
function hasOwnText(value) {
  const method = value[Symbol.toPrimitive] ?? value.toString;
  return typeof method === "function" && !/\[native code\]/.test(`${method}`);
}

/** @param {unknown} value */
function json(value) {
  try {
    return `${JSON.stringify(value)}`;
  } catch (error) {
    if (error instanceof TypeError && error.message.includes("circular")) return "[Circular]";
    throw error;
  }
}

/**
 * @param {string} letter
 * @param {any} value
 * @param {Partial<Options>} options
 */
function directive(letter, value, options) {
  const type = typeof value;
  switch (letter) {
    case "s":
      if (type === "number" || type === "bigint") return inspect(value);
      if (type !== "object" || value === null || hasOwnText(value)) return String(value);
      return inspect(value, { ...options, depth: 0, colors: false });
    case "d":
      return inspect(type === "bigint" ? value : type === "symbol" ? NaN : Number(value));
    case "i":
      return inspect(type === "bigint" ? value : type === "symbol" ? NaN : parseInt(value));
    case "f":
      return inspect(type === "symbol" ? NaN : parseFloat(value));
    case "j":
      return json(value);
    case "o":
      return inspect(value, { ...options, showHidden: true, depth: 4 });
    case "O":
      return inspect(value, options);
    default:
      return "";
  }
}

/** @param {Partial<Options>} options @param {...unknown} values */
function formatWithOptions(options, ...values) {
  const [first] = values;
  const parts = [];
  let next = 0;
  if (typeof first === "string" && values.length > 1) {
    next = 1;
    const filled = first.replace(/%([sdifjoOc%])/g, (whole, letter) => {
      if (letter === "%") return "%";
      return next < values.length ? directive(letter, values[next++], options) : whole;
    });
    parts.push(filled);
  }
  for (const value of values.slice(next)) {
    parts.push(typeof value === "string" ? value : inspect(value, options));
  }
  return parts.join(" ");
}

module.exports = { formatWithOptions };
