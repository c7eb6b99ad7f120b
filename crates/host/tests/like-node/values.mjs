import { inspect } from "node:util";
import * as namespace from "./support/module.mjs";

const range = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index));
const withoutStack = (error) => Object.assign(error, { stack: `${error.name}: ${error.message}` });
class Point { x = 1; y = 2; }
class Tagged { get [Symbol.toStringTag]() { return "T"; } }
class Stack extends Array {}
class Table extends Map {}
class ParseError extends Error {}
const cycle = { name: "a", list: [] };
cycle.list.push(cycle, { inner: cycle });
const rejected = Promise.reject(3);
rejected.catch(() => {});

for (const value of [
  -0, 1e21, 12n, Symbol("s"), null, undefined, [], {}, [[]], [-0, NaN, 1n, "a", Symbol.iterator],
  ["it's", `'"`, "'\"`", "\n\t\x00\x7f\\\v", "\ud800", "😀"],
  { a: { b: { c: { d: 1 } } } }, [[[[1]]]], [[[[]]]], { a: { b: { c: new Point(), d: new Map([[1, 2]]), e() {} } } },
  { "a-b": 1, 2: 2, $: 3, _x: 4, é: 5, [Symbol("k")]: 6, ["__proto__"]: 7 },
  { get a() { return 1; }, set b(_) {}, get c() { return 1; }, set c(_) {} },
  range(7), range(16), range(27), range(100), range(101), range(500, (index) => index * index),
  range(30, (index) => "x".repeat(index % 7)), range(12, (index) => "漢字".repeat(index % 3)),
  range(8, (index) => ({ index })), range(9, (index) => [index, index]), range(10, (index) => index / 7),
  [1, , , 4], Array(5), Object.assign([1], { extra: true }), Object.assign(range(9), { extra: 1 }),
  { text: "line\n".repeat(30) }, ["x".repeat(100)], ["x".repeat(10_005)],
  new Point(), Point, class extends Point {}, class Child extends Point { static a = 1; }, new Tagged(),
  Stack.of(1, 2), new Table([[1, 2]]), new Map(), new Set(), new Set(range(30)), new Set(range(120)),
  new Map([[{ a: 1 }, new Set([1])], ["k", [1]]]), new WeakMap(), new WeakSet(), new WeakRef(Point),
  function named() {}, () => {}, async () => {}, function* steps() {}, async function* flow() {},
  Object.assign(() => {}, { a: 1 }), Math.max, Point.bind(null), (function* () {})(), [].values(),
  new Map([[1, 2]]).keys(), new Map([[1, 2]]).values(), new Map([[1, 2]]).entries(), new Set("ab").values(),
  new Set().values(), Object.create(null), Object.assign(Object.create(null), { a: 1 }), { a: { b: { c: { __proto__: null, d: 1 } } } },
  Object.create({ inherited: 1 }), Object.create(Object.create(null)), { [Symbol.toStringTag]: "own" },
  new Number(1), new String("ab"), new Boolean(false), Object(1n), Object(Symbol("b")),
  new Date(0), new Date(NaN), /a\/b/gi, Object.assign(/a/, { b: 1 }), Math, JSON,
  new Uint8Array(3), new Float64Array([0.5, -0]), new BigInt64Array(2), new Uint8Array(0), new Int16Array(200),
  new ArrayBuffer(3), new DataView(new ArrayBuffer(2)), (function () { return arguments; })(1, 2),
  Promise.resolve({ a: 1 }), new Promise(() => {}), rejected, cycle, new Proxy({ a: 1 }, { ownKeys: () => [] }),
  withoutStack(new TypeError("t")), withoutStack(new ParseError("p")), [withoutStack(new Error("in\nlines"))],
  withoutStack(Object.assign(new Error("e", { cause: 1 }), { code: "E" })),
  withoutStack(new AggregateError([1], "many")), namespace,
  { [inspect.custom]: () => "custom\ntext" }, { a: { [inspect.custom]: (depth) => ({ depth }) } },
]) console.log(value);

for (let width = 50; width < 75; width++) {
  const text = "x".repeat(width);
  console.log({ a: text, b: 1 }, [[text]], Object.assign(() => {}, { text }), new Map([[1, text]]));
}

let seed = 1;
const random = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
function anything(depth) {
  const several = () => range(random(depth > 1 ? 5 : 12), () => anything(depth - 1));
  switch (random(depth > 0 ? 8 : 3)) {
    case 0: return random(10 ** random(7));
    case 1: return "s".repeat(random(14));
    case 2: return random(2) > 0;
    case 3: return range(random(40), () => random(10 ** random(5)));
    case 4: return new Set(several());
    case 5: return several();
    default: return Object.fromEntries(several().map((item, index) => [`key${index}`, item]));
  }
}
for (let count = 0; count < 300; count++) console.log(anything(1 + random(4)));

const nested = { b: [1, { c: { d: { e: "x" } } }], a: null };
for (const options of [
  { depth: null }, { depth: 0 }, { colors: true }, { compact: false }, { sorted: true },
  { breakLength: Infinity, depth: 9 }, { maxArrayLength: 1 }, { showHidden: true },
]) console.log(inspect(nested, options));
