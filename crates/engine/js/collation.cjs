// `localeCompare`, in the order of the locale en-US. Texts differ first by their letters, then by
// their accents, and last by their case. If the order would rest on a character whose place is not
// known here, the comparison is refused.

const { accepted, isBoolean, refuse } = require("./locale.cjs");

/** The characters whose places are known, in order. Hangul and the common ideographs follow. */
const ALPHABET =
  "\t\n\v\f\r _-–—,;:!¡?¿.·'‘’\"“”«»()[]{}§¶@*/\\&#%`^°©®+±÷×<=>¬|~¤¢$£¥€" +
  "0123456789abcdefghijklmnopqrstuvwxyzþαβγδεζηθικλμνξοπρστυφχψω" +
  "абвгдеєжзиійклмнопрстуфхцчшщъыьэюя";

/** The accents whose places are known, in order. */
const ACCENTS =
  "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304\u0335";

/** Characters that count as others, though Unicode does not take them apart. */
const SPELLED_OUT = new Map(
  Object.entries({ ø: "o\u0338", Ø: "O\u0338", ł: "l\u0335", Ł: "L\u0335", ß: "s\u20dds" }),
);

const SENSITIVITIES = new Map([
  ["base", ["letters"]],
  ["accent", ["letters", "accents"]],
  ["case", ["letters", "cases"]],
  ["variant", ["letters", "accents", "cases"]],
]);

const OPTIONS = {
  numeric: isBoolean,
  sensitivity: (/** @type {string} */ name) => SENSITIVITIES.has(name),
  usage: (/** @type {unknown} */ usage) => usage === "sort",
};

/** A place in an order, or a character whose place is unknown. @typedef {number | string} Weight */

/** @type {(letter: string) => Weight} */
function placeOf(letter) {
  const index = ALPHABET.indexOf(letter);
  if (index >= 0) return index;
  return /^[\u1100-\u1112\u1161-\u1175\u11a8-\u11c2\u4e00-\u9fa5]$/.test(letter)
    ? letter.charCodeAt(0)
    : letter;
}

/**
 * The weights of a text at each level.
 * @param {string} text
 * @param {boolean} isNumeric Whether a run of digits counts as one number.
 * @returns {Record<string, Weight[]>}
 */
function weigh(text, isNumeric) {
  /** @type {Weight[][]} */
  const [letters, accents, cases] = [[], [], []];
  const parts = text
    .normalize("NFD")
    .replace(/[øØłŁß]/g, (letter) => SPELLED_OUT.get(letter) ?? letter)
    .replace(/[иИ]\u0306/g, (letter) => letter.normalize("NFC"))
    .match(isNumeric ? /\d+|[^]/gu : /[^]/gu);
  for (const part of parts ?? []) {
    if (/[\u0300-\u036f\u20dd]/.test(part)) {
      accents.push(ACCENTS.indexOf(part) + 1 || part);
      continue;
    }
    const lower = part.toLowerCase();
    if (isNumeric && /\d/.test(part)) {
      const digits = part.replace(/^0+/, "");
      letters.push(placeOf("0"), digits.length, ...Array.from(digits, Number));
    } else {
      letters.push(placeOf(lower));
    }
    accents.push(0);
    cases.push(Number(lower !== part));
  }
  return { letters, accents, cases };
}

/** @type {(left: Weight[], right: Weight[], isAccents: boolean) => number} */
function compareLevel(left, right, isAccents) {
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [first = -1, second = -1] = [left[index], right[index]];
    if (first === second) continue;
    if (typeof first === "number" && typeof second === "number") return first < second ? -1 : 1;
    const [unknown, other] = typeof first === "string" ? [first, second] : [second, first];
    // Any accent comes after none, and any letter after the end of a text.
    const isPlain = isAccents ? Number(other) <= 0 : other === -1 && /\p{L}/u.test(`${unknown}`);
    if (isPlain && typeof other === "number") return unknown === first ? 1 : -1;
    refuse(`localeCompare\` of \`${unknown}`);
  }
  return 0;
}

const PRINTABLE_ASCII = /^[ -~]*$/;
const ASCII_PLACES = Array.from({ length: 128 }, (_, code) =>
  ALPHABET.indexOf(String.fromCharCode(code).toLowerCase()),
);

/**
 * The usual comparison, which a sort makes many times, without the lists of weights.
 * @type {(left: string, right: string) => number}
 */
function compareAscii(left, right) {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const difference = ASCII_PLACES[left.charCodeAt(index)] - ASCII_PLACES[right.charCodeAt(index)];
    if (difference !== 0) return Math.sign(difference);
  }
  // A small letter comes before its capital, which is the reverse of their codes.
  return Math.sign(left.length - right.length) || Number(left < right) - Number(left > right);
}

/** @type {(first: unknown, second: unknown, locales?: unknown, options?: object) => number} */
function compare(first, second, locales, options) {
  if (first === undefined || first === null) {
    throw new TypeError("String.prototype.localeCompare called on null or undefined");
  }
  const [left, right] = [`${first}`, `${second}`];
  const isUsual = locales === undefined && options === undefined;
  if (isUsual && PRINTABLE_ASCII.test(left + right)) return compareAscii(left, right);

  const { numeric, sensitivity = "variant" } = accepted("localeCompare", locales, options, OPTIONS);
  const [lefts, rights] = [weigh(left, numeric), weigh(right, numeric)];
  for (const level of SENSITIVITIES.get(sensitivity) ?? []) {
    const order = compareLevel(lefts[level], rights[level], level === "accents");
    if (order !== 0) return order;
  }
  return 0;
}

module.exports = { compare };
