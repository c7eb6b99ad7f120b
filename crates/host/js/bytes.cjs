// The bytes that `node:fs` gives, which act as Node's Buffer does, and Node's encodings. There is
// no global `Buffer`, so packages that look for one take their portable paths.

const native = require("./native.cjs");

/** @type {(codes: Uint8Array | Uint16Array) => string} */
const fromCodes = (codes) => Array.from(codes, (code) => String.fromCharCode(code)).join("");

/** @type {(text: string) => number[]} */
const codesOf = (text) => Array.from({ length: text.length }, (_, at) => text.charCodeAt(at));

/** @param {string} text */
function fromBase64(text) {
  const [body] = text.replaceAll("-", "+").replaceAll("_", "/").split("=");
  const digits = body.replace(/[^A-Za-z\d+/]/g, "");
  return Uint8Array.from(codesOf(atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits)));
}

/** @typedef {{ decode(bytes: Uint8Array): string, encode(text: string): Uint8Array }} Encoding */

/** @type {Record<string, Encoding>} */
const ENCODINGS = {
  utf8: { decode: (bytes) => native.decodeUtf8(bytes, false) ?? "", encode: native.encodeUtf8 },
  latin1: { decode: fromCodes, encode: (text) => Uint8Array.from(codesOf(text)) },
  ascii: {
    decode: (bytes) => fromCodes(Uint8Array.from(bytes, (byte) => byte & 0x7f)),
    encode: (text) => Uint8Array.from(codesOf(text)),
  },
  utf16le: {
    decode: (bytes) =>
      fromCodes(new Uint16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1)),
    encode: (text) => new Uint8Array(Uint16Array.from(codesOf(text)).buffer),
  },
  hex: {
    decode: (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(""),
    encode: (text) => Uint8Array.from(text.match(/[\da-f]{2}/giy) ?? [], (it) => parseInt(it, 16)),
  },
  base64: { decode: (bytes) => btoa(fromCodes(bytes)), encode: fromBase64 },
  base64url: {
    decode: (bytes) =>
      btoa(fromCodes(bytes)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""),
    encode: fromBase64,
  },
};
Object.assign(ENCODINGS, { binary: ENCODINGS.latin1, ucs2: ENCODINGS.utf16le });

/** @param {string | null} [name] */
function encodingNamed(name) {
  const key = `${name ?? "utf8"}`.toLowerCase().replace("-", "");
  if (Object.hasOwn(ENCODINGS, key)) return ENCODINGS[key];
  throw Object.assign(new TypeError(`Unknown encoding: ${name}`), { code: "ERR_UNKNOWN_ENCODING" });
}

/** @typedef {string | number | Uint8Array} Content */

/** @type {(content: Content, encoding?: string) => Uint8Array} */
function bytesOf(content, encoding) {
  if (typeof content === "string") return encodingNamed(encoding).encode(content);
  return typeof content === "number" ? Uint8Array.of(content) : content;
}

/**
 * @param {Uint8Array} bytes
 * @param {1 | -1} step
 * @param {Content} content
 * @param {number | string} [from] Where to start, or else the encoding.
 * @param {string} [encoding]
 */
function search(bytes, step, content, from, encoding) {
  const sought = bytesOf(content, typeof from === "string" ? from : encoding);
  const last = bytes.length - sought.length;
  const given = typeof from === "number" ? Math.trunc(from) : step > 0 ? 0 : last;
  const start = given < 0 ? given + bytes.length : given;
  if (sought.length === 0) return Math.min(Math.max(start, 0), last);
  let at = step > 0 ? Math.max(start, 0) : Math.min(start, last);
  for (; at >= 0 && at <= last; at += step) {
    if (bytes[at] === sought[0] && sought.every((byte, index) => bytes[at + index] === byte)) {
      return at;
    }
  }
  return -1;
}

const MOST_SHOWN = 50;

class Buffer extends Uint8Array {
  /** @override @param {string} [encoding] @param {number} [start] @param {number} [end] */
  toString(encoding, start = 0, end = this.length) {
    return encodingNamed(encoding).decode(this.subarray(Math.max(start, 0), Math.max(end, 0)));
  }

  /** @override */
  toLocaleString() {
    return this.toString();
  }

  toJSON() {
    return { type: "Buffer", data: Array.from(this) };
  }

  /** @override @param {number} [start] @param {number} [end] */
  slice(start, end) {
    return this.subarray(start, end);
  }

  /** @override @param {Content} content @param {number | string} [from] @param {string} [encoding] */
  indexOf(content, from, encoding) {
    return search(this, 1, content, from, encoding);
  }

  /** @override @param {Content} content @param {number | string} [from] @param {string} [encoding] */
  lastIndexOf(content, from, encoding) {
    return search(this, -1, content, from, encoding);
  }

  /** @override @param {Content} content @param {number | string} [from] @param {string} [encoding] */
  includes(content, from, encoding) {
    return this.indexOf(content, from, encoding) >= 0;
  }

  /** @override @param {Content} content @param {...any} range */
  fill(content, ...range) {
    if (typeof content !== "number") throw new Error(native.unavailable("fill` with a `string"));
    return super.fill(content, ...range);
  }

  /** @param {Uint8Array} other @param {...number} ranges */
  compare(other, ...ranges) {
    const theirs = other.subarray(ranges[0], ranges[1]);
    const ours = this.subarray(ranges[2], ranges[3]);
    const at = ours.findIndex((byte, index) => byte !== theirs[index]);
    return Math.sign(at < 0 ? ours.length - theirs.length : ours[at] - (theirs[at] ?? -1));
  }

  /** @param {Uint8Array} other */
  equals(other) {
    return this.compare(other) === 0;
  }

  /** @param {Uint8Array} target @param {number} [start] @param {number} [end] */
  copy(target, at = 0, start, end) {
    const copied = this.subarray(start, end).subarray(0, Math.max(target.length - at, 0));
    target.subarray(at).set(copied);
    return copied.length;
  }

  [Symbol.for("nodejs.util.inspect.custom")]() {
    const shown = this.toString("hex", 0, MOST_SHOWN).replace(/..(?!$)/g, "$& ");
    const more = this.length - MOST_SHOWN;
    return `<Buffer ${shown}${more > 0 ? ` ... ${more} more byte${more > 1 ? "s" : ""}` : ""}>`;
  }
}

/** @type {(name: string, method: (this: Buffer, ...values: any[]) => unknown) => void} */
function addMethod(name, method) {
  for (const spelling of [name, name.replace("UInt", "Uint")]) {
    const descriptor = { value: method, writable: true, configurable: true };
    Object.defineProperty(Buffer.prototype, spelling, descriptor);
  }
}

/** @param {string} name */
function addRefusal(name) {
  addMethod(name, function refusal() {
    throw new Error(native.unavailable(`${name}\` of \`Buffer`));
  });
}

/** For each kind of number: its name in a Buffer's methods, that in a DataView's, and its size. */
const NUMBERS = /** @type {const} */ ([
  ["Int8", "Int8", 1],
  ["UInt8", "Uint8", 1],
  ["Int16", "Int16", 2],
  ["UInt16", "Uint16", 2],
  ["Int32", "Int32", 4],
  ["UInt32", "Uint32", 4],
  ["BigInt64", "BigInt64", 8],
  ["BigUInt64", "BigUint64", 8],
  ["Float", "Float32", 4],
  ["Double", "Float64", 8],
]);

for (const [name, viewed, size] of NUMBERS) {
  for (const order of size === 1 ? [""] : ["LE", "BE"]) {
    addRefusal(`write${name}${order}`);
    addMethod(`read${name}${order}`, function (at = 0) {
      if (!Number.isInteger(at) || at < 0 || at + size > this.length) {
        const error = new RangeError('The value of "offset" is out of range.');
        throw Object.assign(error, { code: "ERR_OUT_OF_RANGE" });
      }
      return new DataView(this.buffer, this.byteOffset)[`get${viewed}`](at, order === "LE");
    });
  }
}
for (const name of ["IntLE", "IntBE", "UIntLE", "UIntBE"]) {
  addRefusal(`read${name}`);
  addRefusal(`write${name}`);
}
["swap16", "swap32", "swap64", "write"].forEach(addRefusal);

module.exports = { Buffer, encodingNamed };
