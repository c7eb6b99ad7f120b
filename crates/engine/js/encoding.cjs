// `TextEncoder` and `TextDecoder`, for UTF-8.

const native = require("./native.cjs");

class TextEncoder {
  get encoding() {
    return "utf-8";
  }

  encode(text = "") {
    return native.encodeUtf8(`${text}`);
  }

  /** @param {string} text @param {Uint8Array} target */
  encodeInto(text, target) {
    const bytes = this.encode(text);
    const fitting = bytes.subarray(0, target.length);
    const written = wholeLength(fitting);
    target.set(fitting.subarray(0, written));
    return { read: native.decodeUtf8(fitting.subarray(0, written), false)?.length, written };
  }
}

/**
 * How many of the bytes come before a character that is cut off at the end.
 * @param {Uint8Array} bytes
 */
function wholeLength(bytes) {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte >> 6 === 0b10) continue;
    const needed = Math.clz32(~(byte << 24));
    return needed > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

class TextDecoder {
  #held = new Uint8Array(0);
  #hasStarted = false;

  /** @param {string} [label] @param {{ fatal?: boolean, ignoreBOM?: boolean }} [options] */
  constructor(label = "utf-8", options) {
    if (!/^utf-?8$/i.test(label.trim()))
      throw new RangeError(native.unavailable(`TextDecoder("${label}")`));
    this.encoding = "utf-8";
    this.fatal = Boolean(options?.fatal);
    this.ignoreBOM = Boolean(options?.ignoreBOM);
  }

  /** @param {ArrayBufferView | ArrayBuffer} [input] @param {{ stream?: boolean }} [options] */
  decode(input = new ArrayBuffer(0), options) {
    const fresh = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
    const bytes = new Uint8Array(this.#held.length + fresh.length);
    bytes.set(this.#held);
    bytes.set(fresh, this.#held.length);
    const end = options?.stream ? wholeLength(bytes) : bytes.length;
    this.#held = bytes.slice(end);
    const text = native.decodeUtf8(bytes.subarray(0, end), this.fatal);
    const dropsMark = !this.#hasStarted && !this.ignoreBOM;
    this.#hasStarted = Boolean(options?.stream) && (this.#hasStarted || end > 0);
    if (text === undefined) {
      const error = new TypeError("The encoded data was not valid for encoding utf-8");
      throw Object.assign(error, { code: "ERR_ENCODING_INVALID_ENCODED_DATA" });
    }
    return dropsMark && text.startsWith("\ufeff") ? text.slice(1) : text;
  }
}

module.exports = { TextDecoder, TextEncoder };
