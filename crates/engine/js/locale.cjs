// The `toLocale…` methods, as Node has them in the locale en-US. Any other locale, and any option
// that is not carried out here, is refused.

const native = require("./native.cjs");

/** @typedef {Record<string, any>} Options */

/** @type {(what: string) => never} */
function refuse(what) {
  throw new Error(
    native.isMacroTime
      ? `\`${what}\` is not available at macro time, which has only part of the locale en-US`
      : native.unavailable(what),
  );
}

/** @type {(locales: unknown) => string | undefined} */
const firstLocale = (locales) => [locales].flat().map((it) => it?.toString())[0];

/**
 * The options that are given, once it is sure that they and the locale can be carried out.
 * @param {string} method
 * @param {unknown} locales
 * @param {Options | undefined} options
 * @param {Record<string, (value: any) => boolean>} known
 * @returns {Options}
 */
function accepted(method, locales, options, known) {
  const locale = firstLocale(locales);
  if (locale !== undefined && !/^en(-US)?$/i.test(locale)) refuse(`${method}("${locale}")`);
  const given = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(known, key) || !known[key](value)) {
      refuse(`${method}\` with \`${key}: ${JSON.stringify(value)}`);
    }
  }
  return Object.fromEntries(given);
}

/** @type {(value: unknown) => boolean} */
const isBoolean = (value) => typeof value === "boolean";

/** @type {(value: any) => boolean} */
const isDigitCount = (value) => Number.isInteger(value) && value >= 0 && value <= 20;

const NUMBER_OPTIONS = {
  maximumFractionDigits: isDigitCount,
  minimumFractionDigits: isDigitCount,
  style: (/** @type {unknown} */ style) => style === "decimal",
  useGrouping: isBoolean,
};

/**
 * The digits of a number times ten to the power of `places`, rounded half up. What is rounded is
 * the number as it prints, so 1.005 gives 101.
 * @param {number | bigint} magnitude
 * @param {number} places
 */
function scaled(magnitude, places) {
  if (typeof magnitude === "bigint") return `${magnitude}${"0".repeat(places)}`;
  const [mantissa, exponent] = magnitude.toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const kept = Number(exponent) + 1 + places;
  if (kept < 0) return "0";
  const truncated = BigInt(digits.slice(0, kept).padEnd(kept, "0"));
  return String(digits[kept] >= "5" ? truncated + 1n : truncated);
}

/** @type {(boxed: number | bigint, locales?: unknown, options?: Options) => string} */
function numberText(boxed, locales, options) {
  const given = accepted("toLocaleString", locales, options, NUMBER_OPTIONS);
  const least = given.minimumFractionDigits ?? 0;
  const most = given.maximumFractionDigits ?? Math.max(least, 3);
  if (most < least) throw new RangeError("maximumFractionDigits value is out of range.");
  const value = boxed.valueOf();
  if (Number.isNaN(value)) return "NaN";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const magnitude = sign ? -value : value;
  if (magnitude === Infinity) return `${sign}∞`;

  const digits = scaled(magnitude, most).padStart(most + 1, "0");
  const whole = digits.slice(0, digits.length - most);
  const fraction = digits.slice(whole.length).replace(/0+$/, "").padEnd(least, "0");
  const grouped = given.useGrouping === false ? whole : whole.replace(/\B(?=(\d{3})+$)/g, ",");
  return sign + grouped + (fraction && `.${fraction}`);
}

/** @typedef {(unit: string) => number} Fields */

/** @param {Fields} field */
function calendarDate(field) {
  const year = field("FullYear");
  return `${field("Month") + 1}/${field("Date")}/${year > 0 ? year : 1 - year}`;
}

/** @param {Fields} field */
function clockTime(field) {
  const hours = field("Hours");
  const rest = ["Minutes", "Seconds"].map((unit) => `${field(unit)}`.padStart(2, "0"));
  return `${hours % 12 || 12}:${rest.join(":")} ${hours < 12 ? "AM" : "PM"}`;
}

const DATE_OPTIONS = { timeZone: (/** @type {unknown} */ zone) => zone === "UTC" };

/**
 * @param {string} method
 * @param {...(field: Fields) => string} parts
 * @returns {(date: any, locales?: unknown, options?: Options) => string}
 */
function dateWriter(method, ...parts) {
  return (date, locales, options) => {
    if (Number.isNaN(date.getTime())) return "Invalid Date";
    const { timeZone = "" } = accepted(method, locales, options, DATE_OPTIONS);
    return parts.map((part) => part((unit) => date[`get${timeZone}${unit}`]())).join(", ");
  };
}

/** The languages whose letters change case by rules of their own. */
const OWN_CASING = /^(az|el|hy|lt|tr)\b/i;

/**
 * @param {"Lower" | "Upper"} which
 * @returns {(text: unknown, locales?: unknown) => string}
 */
function caseChanger(which) {
  return (text, locales) => {
    const locale = firstLocale(locales) ?? "en";
    if (OWN_CASING.test(locale)) refuse(`toLocale${which}Case("${locale}")`);
    return String.prototype[`to${which}Case`].call(text);
  };
}

module.exports = {
  accepted,
  isBoolean,
  refuse,
  numberText,
  dateText: dateWriter("toLocaleDateString", calendarDate),
  timeText: dateWriter("toLocaleTimeString", clockTime),
  dateAndTimeText: dateWriter("toLocaleString", calendarDate, clockTime),
  lowerCase: caseChanger("Lower"),
  upperCase: caseChanger("Upper"),
  /** @type {(list: ArrayLike<any>, locales?: unknown, options?: Options) => string} */
  listText: (list, locales, options) =>
    Array.from(list, (item) => item?.toLocaleString(locales, options)).join(","),
};
