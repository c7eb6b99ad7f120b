// JavaScript's own namespaces and global functions, for an editor's hover and completion. A project
// that has TypeScript or `@types/node` installed gets their declarations of all other globals.

/** Constants and functions of numbers. Angles are in radians. */
declare namespace Math {
  /** The base of the natural logarithm, about 2.718. */
  const E: number;
  /** The natural logarithm of 10. */
  const LN10: number;
  /** The natural logarithm of 2. */
  const LN2: number;
  /** The logarithm of `E` to the base 10. */
  const LOG10E: number;
  /** The logarithm of `E` to the base 2. */
  const LOG2E: number;
  /** A circle's circumference over its diameter, about 3.142. */
  const PI: number;
  /** The square root of a half. */
  const SQRT1_2: number;
  /** The square root of 2. */
  const SQRT2: number;
  /** The number without its sign. */
  function abs(x: number): number;
  /** The angle whose cosine is `x`. */
  function acos(x: number): number;
  /** The inverse hyperbolic cosine. */
  function acosh(x: number): number;
  /** The angle whose sine is `x`. */
  function asin(x: number): number;
  /** The inverse hyperbolic sine. */
  function asinh(x: number): number;
  /** The angle whose tangent is `x`. */
  function atan(x: number): number;
  /** The inverse hyperbolic tangent. */
  function atanh(x: number): number;
  /** The cube root. */
  function cbrt(x: number): number;
  /** Rounds up to an integer. */
  function ceil(x: number): number;
  /** How many zero bits a 32-bit integer starts with. */
  function clz32(x: number): number;
  /** The cosine of an angle. */
  function cos(x: number): number;
  /** The hyperbolic cosine. */
  function cosh(x: number): number;
  /** `E` to the power `x`. */
  function exp(x: number): number;
  /** `E` to the power `x`, less 1. It is accurate near 0. */
  function expm1(x: number): number;
  /** Rounds down to an integer. */
  function floor(x: number): number;
  /** The nearest 32-bit float. */
  function fround(x: number): number;
  /** The natural logarithm. */
  function log(x: number): number;
  /** The logarithm to the base 10. */
  function log10(x: number): number;
  /** The natural logarithm of 1 + `x`. It is accurate near 0. */
  function log1p(x: number): number;
  /** The logarithm to the base 2. */
  function log2(x: number): number;
  /** Rounds to the nearest integer, and a half up. */
  function round(x: number): number;
  /** -1, 0 or 1, by the sign of `x`. */
  function sign(x: number): number;
  /** The sine of an angle. */
  function sin(x: number): number;
  /** The hyperbolic sine. */
  function sinh(x: number): number;
  /** The square root. */
  function sqrt(x: number): number;
  /** The tangent of an angle. */
  function tan(x: number): number;
  /** The hyperbolic tangent. */
  function tanh(x: number): number;
  /** Rounds towards zero. */
  function trunc(x: number): number;
  /** The angle from the x axis to the point (x, y). */
  function atan2(y: number, x: number): number;
  /** The square root of the sum of the squares. */
  function hypot(...values: number[]): number;
  /** Multiplies as 32-bit integers do. */
  function imul(a: number, b: number): number;
  /** The largest value, or `-Infinity` for none. */
  function max(...values: number[]): number;
  /** The smallest value, or `Infinity` for none. */
  function min(...values: number[]): number;
  /** Raises to a power. */
  function pow(base: number, exponent: number): number;
  /** A random number from 0 up to, but not, 1. It is not for secrets. */
  function random(): number;
}

/** Reads and writes JSON. */
declare namespace JSON {
  /** The value that a text spells. It throws a SyntaxError if that is not JSON. */
  function parse(text: string, reviver?: Function): any;
  /** The JSON text of a value. */
  function stringify(value: any, replacer?: Function | string[], indent?: number | string): string;
}

/** The value as an object. */
declare function Object(value?: any): object;
declare namespace Object {
  /** Copies the sources' own properties into the target, and gives that. */
  function assign(target: object, ...sources: object[]): object;
  /** A new object with this prototype. */
  function create(prototype: object | null, descriptors?: object): object;
  /** Defines a property for each descriptor. */
  function defineProperties(object: object, descriptors: object): object;
  /** Defines a property by its descriptor. */
  function defineProperty(object: object, key: PropertyKey, descriptor: object): object;
  /** The key and value of each own enumerable property. */
  function entries(object: object): [string, any][];
  /** Stops all changes to an object's own properties, and gives it. */
  function freeze(object: object): object;
  /** An object with these keys and values. */
  function fromEntries(entries: Iterable<[PropertyKey, any]>): object;
  /** The descriptor of an own property. */
  function getOwnPropertyDescriptor(object: object, key: PropertyKey): object | undefined;
  /** The descriptors of all own properties. */
  function getOwnPropertyDescriptors(object: object): object;
  /** The own keys that are strings, enumerable or not. */
  function getOwnPropertyNames(object: object): string[];
  /** The own keys that are symbols. */
  function getOwnPropertySymbols(object: object): symbol[];
  /** The object's prototype. */
  function getPrototypeOf(object: object): object | null;
  /** An object with an array of items for each key. */
  function groupBy(items: Iterable<any>, keyOf: Function): object;
  /** Whether the object itself has the key. */
  function hasOwn(object: object, key: PropertyKey): boolean;
  /** Like `===`, but NaN is itself, and 0 is not -0. */
  function is(a: any, b: any): boolean;
  /** Whether properties can be added. */
  function isExtensible(object: object): boolean;
  /** Whether no property can be added, removed or changed. */
  function isFrozen(object: object): boolean;
  /** Whether no property can be added or removed. */
  function isSealed(object: object): boolean;
  /** The keys of the own enumerable properties. */
  function keys(object: object): string[];
  /** Stops properties from being added. */
  function preventExtensions(object: object): object;
  /** What plain objects inherit. */
  const prototype: object;
  /** Stops properties from being added or removed. */
  function seal(object: object): object;
  /** Changes the object's prototype. */
  function setPrototypeOf(object: object, prototype: object | null): object;
  /** The values of the own enumerable properties. */
  function values(object: object): any[];
}

/** An array of this length, with no elements in it. */
declare function Array(length?: number): any[];
declare namespace Array {
  /** A new array of the items of an iterable, or of an object with a length. */
  function from(items: Iterable<any>, transform?: Function): any[];
  /** A promise of an array of the awaited items. */
  function fromAsync(items: AsyncIterable<any>, transform?: Function): Promise<any[]>;
  /** Whether the value is an array. */
  function isArray(value: any): boolean;
  /** A new array of the arguments. */
  function of(...items: any[]): any[];
  /** What arrays inherit. */
  const prototype: object;
}

/** The value as a number, or NaN if it spells none. */
declare function Number(value?: any): number;
declare namespace Number {
  /** The gap between 1 and the next number above it. */
  const EPSILON: number;
  /** The largest integer that no other rounds to: 2 ** 53 - 1. */
  const MAX_SAFE_INTEGER: number;
  /** The largest finite number. */
  const MAX_VALUE: number;
  /** The negative of `MAX_SAFE_INTEGER`. */
  const MIN_SAFE_INTEGER: number;
  /** The smallest number above zero. */
  const MIN_VALUE: number;
  /** The same as `-Infinity`. */
  const NEGATIVE_INFINITY: number;
  /** The result of arithmetic that has none. */
  const NaN: number; // oxlint-disable-line no-shadow-restricted-names
  /** The same as `Infinity`. */
  const POSITIVE_INFINITY: number;
  /** Whether the value is a number other than NaN and the infinities. */
  function isFinite(value: any): boolean;
  /** Whether the value is a whole number. */
  function isInteger(value: any): boolean;
  /** Whether the value is NaN itself. */
  function isNaN(value: any): boolean;
  /** Whether the value is a whole number that no other rounds to. */
  function isSafeInteger(value: any): boolean;
  /** The number that a text starts with, or NaN. */
  function parseFloat(text: string): number;
  /** The integer that a text starts with, or NaN. */
  function parseInt(text: string, radix?: number): number;
}

/** The value as a string. */
declare function String(value?: any): string;
declare namespace String {
  /** The string of these UTF-16 code units. */
  function fromCharCode(...units: number[]): string;
  /** The string of these code points. */
  function fromCodePoint(...codes: number[]): string;
  /** A template's tag that leaves backslashes as they are. */
  function raw(texts: TemplateStringsArray, ...values: any[]): string;
}

/** The value as an integer of any size. */
declare function BigInt(value: number | string | boolean): bigint;
declare namespace BigInt {
  /** Wraps the value to a signed integer of that many bits. */
  function asIntN(bits: number, value: bigint): bigint;
  /** Wraps the value to an unsigned integer of that many bits. */
  function asUintN(bits: number, value: bigint): bigint;
}

/** A new key that is like no other. */
declare const Symbol: {
  (description?: string): symbol;
  /** The key of the method that `await-using` calls. */
  asyncDispose: symbol;
  /** The key of the method that `for-await-of` calls. */
  asyncIterator: symbol;
  /** The key of the method that `using` calls. */
  dispose: symbol;
  /** The symbol that all code shares under this text. */
  for(key: string): symbol;
  /** The key of the method that `instanceof` calls. */
  hasInstance: symbol;
  /** The key of the method that makes an object iterable. */
  iterator: symbol;
  /** The text under which `Symbol.for` has a symbol. */
  keyFor(symbol: symbol): string | undefined;
  /** The key of the method that converts an object to a primitive. */
  toPrimitive: symbol;
  /** The key of the name in `[object Name]`. */
  toStringTag: symbol;
};

/** A value that may come later. */
declare class Promise {
  constructor(start: (resolve: Function, reject: Function) => void);
  /** Waits for all, and fails as soon as one does. */
  static all(promises: Iterable<any>): Promise<any[]>;
  /** Waits for all, and tells how each has ended. */
  static allSettled(promises: Iterable<any>): Promise<object[]>;
  /** The first to succeed. It fails if all do. */
  static any(promises: Iterable<any>): Promise<any>;
  /** The first to succeed or fail. */
  static race(promises: Iterable<any>): Promise<any>;
  /** A promise that has failed. */
  static reject(reason?: any): Promise<never>;
  /** A promise of this value. */
  static resolve(value?: any): Promise<any>;
  /** A new `promise`, with its `resolve` and `reject`. */
  static withResolvers(): object;
}

/** A moment, to the millisecond. Months count from 0. */
declare class Date {
  constructor(time?: number | string);
  constructor(year: number, month: number, ...dayAndTime: number[]);
  /** The milliseconds since 1970 at a time in UTC. */
  static UTC(year: number, month?: number, ...dayAndTime: number[]): number;
  /** The milliseconds since 1970. */
  static now(): number;
  /** The milliseconds since 1970 at the time that a text spells, or NaN. */
  static parse(text: string): number;
}

/** Values by keys of any kind, in the order in which they were added. */
declare class Map {
  constructor(entries?: Iterable<[any, any]>);
  /** A Map with an array of items for each key. */
  static groupBy(items: Iterable<any>, keyOf: Function): Map<any, any[]>;
}

/** The operations on objects, as functions. */
declare namespace Reflect {
  /** Calls a function with this `this`. */
  function apply(target: Function, receiver: any, values: any[]): any;
  /** Calls a constructor, as `new` does. */
  function construct(target: Function, values: any[], newTarget?: Function): object;
  /** Defines a property, and tells whether it could. */
  function defineProperty(object: object, key: PropertyKey, descriptor: object): boolean;
  /** Removes a property, and tells whether it could. */
  function deleteProperty(object: object, key: PropertyKey): boolean;
  /** Reads a property. */
  function get(object: object, key: PropertyKey, receiver?: any): any;
  /** The descriptor of an own property. */
  function getOwnPropertyDescriptor(object: object, key: PropertyKey): object | undefined;
  /** The object's prototype. */
  function getPrototypeOf(object: object): object | null;
  /** Whether the object has or inherits the key. */
  function has(object: object, key: PropertyKey): boolean;
  /** Whether properties can be added. */
  function isExtensible(object: object): boolean;
  /** All own keys, symbols too. */
  function ownKeys(object: object): PropertyKey[];
  /** Stops properties from being added. */
  function preventExtensions(object: object): boolean;
  /** Assigns a property, and tells whether it could. */
  function set(object: object, key: PropertyKey, value: any, receiver?: any): boolean;
  /** Changes the prototype, and tells whether it could. */
  function setPrototypeOf(object: object, prototype: object | null): boolean;
}

/** Writes to the terminal, or to a browser's console. */
declare namespace console {
  /** Writes an error if the test is falsy. */
  function assert(test: any, ...values: any[]): void;
  /** Clears the console. */
  function clear(): void;
  /** Writes how often it has been called with this label. */
  function count(label?: string): void;
  /** Writes the values as detail. */
  function debug(...values: any[]): void;
  /** Writes an object's properties. */
  function dir(value: any, options?: object): void;
  /** Writes the values to standard error. */
  function error(...values: any[]): void;
  /** Indents what follows, up to `groupEnd`. */
  function group(...values: any[]): void;
  /** Ends the innermost `group`. */
  function groupEnd(): void;
  /** Writes the values as information. */
  function info(...values: any[]): void;
  /** Writes the values on one line. */
  function log(...values: any[]): void;
  /** Writes objects as the rows of a table. */
  function table(rows: any, columns?: string[]): void;
  /** Starts a timer. */
  function time(label?: string): void;
  /** Stops a timer, and writes its time. */
  function timeEnd(label?: string): void;
  /** Writes the values with a stack trace. */
  function trace(...values: any[]): void;
  /** Writes the values as a warning. */
  function warn(...values: any[]): void;
}

/** Stops what `setInterval` started. */
declare function clearInterval(timer: any): void;
/** Stops what `setTimeout` started. */
declare function clearTimeout(timer: any): void;
/** Undoes the `%` escapes in a part of a URL. */
declare function decodeURIComponent(text: string): string;
/** Escapes a text for use as a part of a URL. */
declare function encodeURIComponent(text: string): string;
/** Makes an HTTP request. */
declare function fetch(resource: string | URL | Request, options?: object): Promise<Response>;
/** Whether the value converts to a finite number. */
declare function isFinite(value: any): boolean;
/** Whether the value converts to NaN. */
declare function isNaN(value: any): boolean;
/** The number that a text starts with, or NaN. */
declare function parseFloat(text: string): number;
/** The integer that a text starts with, or NaN. */
declare function parseInt(text: string, radix?: number): number;
/** Calls the function as soon as the running code is done. */
declare function queueMicrotask(callback: Function): void;
/** Calls the function again and again. */
declare function setInterval(callback: Function, milliseconds?: number): any;
/** Calls the function once, later. */
declare function setTimeout(callback: Function, milliseconds?: number): any;
/** A deep copy of the value. */
declare function structuredClone(value: any): any;
