// What stands in for `Date` and `process` at macro time: no clock, and local time is UTC.

const { EngineDate, now, unavailable } = require("./native.cjs");

/** @type {(name: string) => never} */
function refuse(name) {
  throw new Error(unavailable(name));
}

const { parse: engineParse, UTC } = EngineDate;
const prototype = EngineDate.prototype;

/**
 * Reads a text that names no time zone as UTC.
 * @param {unknown} value
 */
function parse(value) {
  const text = String(value).trim();
  if (/^([+-]\d\d)?\d{4}(-\d\d){0,2}$/.test(text)) return engineParse(text);
  if (/^[+-]?[\d-]+T[\d:.,]+$/i.test(text)) return engineParse(`${text}Z`);
  const hasZone = /(\b|\d)(Z|UTC?|GMT|[ECMP][SD]T|[CEW]ES?T)\b|:\d\d(\.\d+)?\s*([AP]M\s*)?[+-]\d/i;
  return engineParse(hasZone.test(text) ? text : `${text} GMT`);
}

/**
 * The time that `new Date(value)` stands for.
 * @param {any} value
 */
function timeOf(value) {
  if (value instanceof EngineDate) return value;
  let primitive = value;
  if (Object(primitive) === primitive) {
    primitive = value[Symbol.toPrimitive]?.("default") ?? value.valueOf?.();
  }
  if (Object(primitive) === primitive) primitive = String(value);
  return typeof primitive === "string" ? parse(primitive) : primitive;
}

/** @param {...any} parts */
function SealedDate(...parts) {
  if (!new.target) refuse("Date()");
  if (parts.length === 0) refuse("new Date()");
  const time = parts.length === 1 ? timeOf(parts[0]) : Reflect.apply(UTC, null, parts);
  return Reflect.construct(EngineDate, [time], new.target);
}

/** @type {(target: object, members: object) => void} */
function defineHidden(target, members) {
  for (const [key, value] of Object.entries(members)) {
    Object.defineProperty(target, key, { value, writable: true, configurable: true });
  }
}

defineHidden(SealedDate, { name: "Date", length: 7, parse, UTC, now });
SealedDate.prototype = prototype;

for (const unit of "FullYear Month Date Day Hours Minutes Seconds Milliseconds".split(" ")) {
  for (const verb of unit === "Day" ? ["get"] : ["get", "set"]) {
    defineHidden(prototype, { [verb + unit]: Reflect.get(prototype, `${verb}UTC${unit}`) });
  }
}

/**
 * A method that builds its text from the fields of `toUTCString`.
 * @param {(fields: Record<string, string>, date: Date) => string} write
 */
function writer(write) {
  return /** @this {Date} */ function () {
    if (Number.isNaN(this.getTime())) return "Invalid Date";
    const [weekday, day, month, year, time] = this.toUTCString().split(/,? /);
    return write({ weekday, day, month, year, time }, this);
  };
}

const toDateString = writer(
  ({ weekday, month, day, year }) => `${weekday} ${month} ${day} ${year}`,
);
const toTimeString = writer(({ time }) => `${time} GMT+0000 (Coordinated Universal Time)`);

defineHidden(prototype, {
  constructor: SealedDate,
  toDateString,
  toTimeString,
  toString: writer((_, date) => `${date.toDateString()} ${date.toTimeString()}`),
  /** @this {Date} */
  getTimezoneOffset() {
    return Number.isNaN(this.getTime()) ? NaN : 0;
  },
  /** @this {Date} */
  getYear() {
    return this.getFullYear() - 1900;
  },
  /** @this {Date} @param {number} year */
  setYear(year) {
    return this.setFullYear(year >= 0 && year < 100 ? year + 1900 : year);
  },
});

module.exports = {
  Date: SealedDate,
  emptyProcess: { env: { NODE_ENV: "production" }, argv: [], versions: {}, browser: true },
  noProcess: new Proxy({}, { get: (_, key) => refuse(`process.${String(key)}`) }),
};
