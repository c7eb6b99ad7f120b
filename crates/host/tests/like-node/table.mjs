// A row for every function and option of the host. Each runs in an empty folder, `at()`, that has
// only `a.txt` and `d/b.txt`. A row of `SAME` gives what it gives on Node. A row of `REFUSED` throws
// the error that points to Node.

import fs from "node:fs";
import promises from "node:fs/promises";
import module from "node:module";
import path from "node:path";
import url from "node:url";
import util from "node:util";

const at = (name = "") => path.join(process.argv[2], "row", name);
const mode = (name) => (fs.statSync(at(name)).mode & 0o7777).toString(8);
const text = (name) => fs.readFileSync(at(name), "utf8");
const bytes = () => fs.readFileSync(at("a.txt"));
const called = (start) => new Promise((resolve) => start((...values) => resolve(values)));
const after = (action, look) => [action(), look()];
const ENCODINGS = "utf8 UTF-8 latin1 binary ascii utf16le ucs-2 hex base64 base64url".split(" ");
const KINDS = "File Directory SymbolicLink FIFO Socket BlockDevice CharacterDevice".split(" ");
const kinds = (entry) => KINDS.filter((kind) => entry[`is${kind}`]());
const date = new Date(2020, 0, 2, 15, 4, 5);
const sorted = (words, ...rest) => words.split(" ").sort((a, b) => a.localeCompare(b, ...rest));
const characters = (all) => [...all].sort((a, b) => a.localeCompare(b, "en")).join("");
const ascii = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));

const SAME = [
  // node:fs
  () => ENCODINGS.map((encoding) => fs.readFileSync(at("a.txt"), encoding)),
  () => fs.readFileSync(url.fileURLToPath(`file://${at("a.txt")}`), { encoding: null, flag: "r" }),
  () => fs.readFileSync(new TextEncoder().encode(at("a.txt")), "utf8"),
  () => fs.readFileSync(at("none")),
  () => fs.readFileSync(at("d")),
  () => fs.readFileSync({}),
  () => ENCODINGS.map((it) => after(() => fs.writeFileSync(at("a.txt"), "6869", it), bytes)),
  () => after(() => fs.writeFileSync(at("a.txt"), new Uint16Array([1, 2]).subarray(1)), bytes),
  () =>
    after(
      () => fs.writeFileSync(at("k"), "", { mode: 0o600, flush: true }),
      () => mode("k"),
    ),
  () =>
    after(
      () => fs.writeFileSync(at("a.txt"), "", { mode: "600" }),
      () => mode("a.txt"),
    ),
  () => fs.writeFileSync(at("k"), "", { mode: "rw" }),
  () => fs.writeFileSync(at("k"), 1),
  () =>
    ["w", "w+", "a", "a+"].map((flag) =>
      after(() => fs.writeFileSync(at("a.txt"), "x", { flag }), bytes),
    ),
  () => ["wx", "wx+", "ax", "ax+"].map((flag) => fs.writeFileSync(at(flag), "x", { flag })),
  () => fs.writeFileSync(at("a.txt"), "", { flag: "wx" }),
  () => fs.writeFileSync(1, "to a descriptor\n"),
  () =>
    after(
      () => fs.appendFileSync(at("k"), "x", { mode: 0o640 }),
      () => [text("k"), mode("k")],
    ),
  () =>
    after(
      () => fs.copyFileSync(at("d/b.txt"), at("a.txt")),
      () => [bytes(), mode("a.txt")],
    ),
  () => after(() => fs.copyFileSync(at("a.txt"), at("a.txt")), bytes),
  () => fs.copyFileSync(at("a.txt"), at("d/b.txt"), fs.constants.COPYFILE_EXCL),
  () => fs.copyFileSync(at("none"), at("k")),
  () => [fs.accessSync(at("a.txt"), fs.constants.F_OK), fs.existsSync(at("d")), fs.existsSync(1)],
  () => fs.accessSync(at("none")),
  () => [fs.statSync(at("a.txt")), fs.lstatSync(at("d")), fs.statSync("/dev/null")].map(kinds),
  () => [{ ...fs.statSync(import.meta.filename), atime: 0, atimeMs: 0 }],
  () => fs.statSync(at("none"), { throwIfNoEntry: false }),
  () => fs.lstatSync(at("none")),
  () => [fs.statSync(at()) instanceof fs.Stats, fs.readdirSync(at(), "utf8")],
  () => fs.readdirSync(at(), { recursive: true }).sort(),
  () =>
    fs
      .readdirSync(at(), { withFileTypes: true })
      .map((it) => [Object.entries(it), kinds(it), it instanceof fs.Dirent]),
  () => fs.readdirSync(at(), { withFileTypes: true, recursive: true }).map((it) => it.parentPath),
  () =>
    after(
      () => fs.mkdirSync(at("e"), 0o700),
      () => mode("e"),
    ),
  () =>
    after(
      () => fs.mkdirSync(at("e/f"), { recursive: true, mode: 0o750 }),
      () => mode("e"),
    ),
  () => fs.mkdirSync(at("d"), { recursive: true }),
  () => fs.mkdirSync(at("e/f")),
  () =>
    after(
      () => fs.rmSync(at("d"), { recursive: true }),
      () => fs.readdirSync(at()),
    ),
  () => fs.rmSync(at("none"), { force: true }),
  () => fs.rmdirSync(at("d")),
  () =>
    after(
      () => fs.rmdirSync(at("d"), { recursive: true }),
      () => fs.readdirSync(at()),
    ),
  () =>
    after(
      () => fs.unlinkSync(at("a.txt")),
      () => fs.readdirSync(at()),
    ),
  () => fs.realpathSync(`${at("d")}/../a.txt`),
  () =>
    after(
      () => fs.renameSync(at("a.txt"), at("k")),
      () => text("k"),
    ),
  () => fs.renameSync(at("none"), at("k")),
  () => called((done) => fs.readFile(at("a.txt"), "utf8", done)),
  () => called((done) => fs.unlink(at("a.txt"), done)),
  () => fs.readFile(at("a.txt"), "utf8"),
  () => promises.readFile(at("a.txt"), { signal: AbortSignal.abort() }),
  () => promises.writeFile(at("k"), "x", { mode: 0o600 }).then(() => mode("k")),
  () => fs.promises.readdir(at()),

  // The bytes of a file
  () => [bytes(), bytes() instanceof Uint8Array, `${bytes()}`, bytes().toLocaleString()],
  () => after(() => fs.writeFileSync(at("a.txt"), "x".repeat(52)), bytes),
  () => [
    bytes().toString("utf8", 0, 3),
    bytes().toString("hex", 4),
    bytes().toString(undefined, -1, 1),
  ],
  () => bytes().toString("utf32"),
  () => [JSON.stringify(bytes()), bytes().toJSON(), bytes().subarray(1, 2)],
  () => [bytes()].map((all) => [all.slice(1, 3).fill(33), all]),
  () => [bytes().includes("lo"), bytes().includes("lo", 5), bytes().includes("6c6f", "hex")],
  () =>
    [108, "l", "", bytes().slice(3)].map((it) => [bytes().indexOf(it), bytes().indexOf(it, -6)]),
  () => [108, "l", "", "z"].map((it) => [bytes().lastIndexOf(it), bytes().lastIndexOf(it, 3)]),
  () => [
    bytes().equals(bytes()),
    bytes().compare(bytes().slice(1)),
    bytes().compare(bytes(), 0, 2),
  ],
  () => [new Uint8Array(4)].map((target) => [bytes().copy(target, 1, 3), target]),
  () => ["Int8", "UInt8", "Uint8"].map((kind) => bytes()[`read${kind}`](1)),
  () =>
    "Int16 UInt16 Int32 Uint32 BigInt64 BigUInt64 Float Double"
      .split(" ")
      .map((kind) => [bytes()[`read${kind}LE`](1), bytes()[`read${kind}BE`]()]),
  () => bytes().readUInt32LE(8),

  // node:path, node:url and node:module
  () => [path.sep, path.delimiter, path.posix.join("a", "..", "b"), path.isAbsolute("/a")],
  () => [path.normalize("a//b/../"), path.resolve("/a", "b"), path.relative("/a/b", "/a/c")],
  () => [path.dirname("/a/b"), path.basename("/a/b.c", ".c"), path.extname("a.b.c")],
  () => [path.parse("/a/b.c"), path.format({ root: "/", name: "a", ext: ".b" })],
  () => path.join(1),
  () => [
    url.fileURLToPath("file:///a%20b"),
    url.URL === URL,
    url.URLSearchParams === URLSearchParams,
  ],
  () => url.fileURLToPath("http://a.test/"),
  () =>
    module
      .createRequire(import.meta.url)("./support/old.cjs")
      .twice(2),

  // node:util
  () => [util.format("%s %d %j", "a", 1.5, [1]), util.formatWithOptions({ depth: 0 }, "%O", [[1]])],
  () =>
    [{ depth: 0 }, { breakLength: 1 }, { compact: false }, { sorted: true }, { colors: true }].map(
      (options) => util.inspect({ b: [1], a: "text" }, options),
    ),
  () =>
    [{ maxArrayLength: 1 }, { maxStringLength: 1 }, { showHidden: true }].map((options) =>
      util.inspect(["ab", 2], options),
    ),
  () =>
    util.inspect(
      {
        get a() {
          return 1;
        },
      },
      { getters: true },
    ),
  () => util.inspect({ [util.inspect.custom]: () => "own" }, { customInspect: true }),
  () =>
    [function Child() {}].map((it) =>
      after(
        () => util.inherits(it, Map),
        () => it.super_.name,
      ),
    ),
  () => util.promisify((value, done) => done(null, value))(1),
  () => util.promisify(Object.assign(() => {}, { [util.promisify.custom]: async () => 2 }))(),
  () => util.promisify(1),
  () => util.promisify(setTimeout)(1, "value"),
  () => util.promisify(setTimeout)(1e6, "value", { signal: AbortSignal.timeout(1), ref: true }),
  () => util.promisify(setImmediate)("value"),
  () => new util.TextDecoder("utf-8", { fatal: true }).decode(new util.TextEncoder().encode("é")),

  // Timers and process
  () => called((done) => setTimeout(done, 1, "a", "b")),
  () => called((done) => setImmediate(done, "a")),
  () => called((done) => process.nextTick(done, "a")),
  () => [
    clearTimeout(setTimeout(() => {})),
    clearInterval(setInterval(() => {})),
    clearImmediate(setImmediate(() => {})),
  ],
  () => setTimeout("code"),
  () => [process.arch, process.platform, process.cwd(), process.argv.slice(2), process.env.PATH],
  () =>
    [process.pid, process.uptime(), process.hrtime()[0], process.hrtime.bigint()].map(
      (it) => typeof it,
    ),
  () => called((done) => process.stdout.write("68690a", "hex", () => done())),
  () => called((done) => process.once("own", done).emit("own", 1)),
  () => process.once("own", console.log).off("own", console.log).emit("own"),
  () =>
    process
      .on("own", console.log)
      .addListener("own", console.log)
      .removeListener("own", console.log)
      .emit("own", "once"),

  // Locales
  () =>
    [0, -0, 1234.5678, -1e21, 1e-7, 0.9996, NaN, -Infinity, 12345n].map((it) =>
      it.toLocaleString(),
    ),
  () =>
    [1.005, 1234, 0.5].map((it) =>
      it.toLocaleString("en-US", { maximumFractionDigits: 2, minimumFractionDigits: 1 }),
    ),
  () =>
    (1234.5).toLocaleString(["en"], {
      useGrouping: false,
      maximumFractionDigits: 0,
      style: "decimal",
    }),
  () => [date.toLocaleString(), date.toLocaleDateString("en-US"), date.toLocaleTimeString()],
  () => [new Date(0).toLocaleString("en", { timeZone: "UTC" }), new Date(NaN).toLocaleString()],
  () => [[1000, null, date].toLocaleString(), new Int32Array([1000]).toLocaleString("en")],
  () => ["Iß".toLocaleUpperCase("de"), "Iß".toLocaleLowerCase()],
  () => ascii.toSorted((a, b) => a.localeCompare(b)).join(""),
  () => characters(`${ascii.join("")}\t\n\v\f\r–—¡¿·‘’“”«»§¶°©®±÷×¬¤¢£¥€`),
  () => characters("zþωαβάЯяйиёежієыь中一각가éèĕêěëėȩęēẽåőöøoółlñç"),
  () => sorted("b A a B ab Ab aB a10 a2 a_b"),
  () => sorted("côte coté Cote cote côté Äpfel zebra Straße Strasse Strast"),
  () => sorted("a10 a2 a02b A1 1 b", undefined, { numeric: true, usage: "sort" }),
  () =>
    ["base", "accent", "case", "variant"].map((sensitivity) =>
      ["á", "A", "b"].map((it) => "a".localeCompare(it, "en", { sensitivity })),
    ),

  // Specifiers, and errors
  () => import("./support/modul%65.mjs").then(Object.keys),
  () =>
    Promise.all(["?a", "?a", "#b/c"].map((it) => import(`./support/place.mjs${it}`))).then(
      ([first, second, third]) => [first === second, first === third, third.url],
    ),
  () => import(new URL("./support/place.mjs?v=1", import.meta.url).href).then((it) => it.url),
  () => import("./support/order/main.mjs").then(() => globalThis.order),
  () => import("./support/order/failing.mjs").catch((error) => [error.message, globalThis.hasRun]),
  () => date.missing(date, 1),
  () => console.log(date.getTime.missing(text("a.txt"))),
  () => ENCODINGS(),
  () => [{}].map((it, key) => it[key]()),
];

const REFUSED = [
  () => fs.readFileSync(at("k"), { flag: "a+" }),
  () => fs.readFileSync(9),
  () => fs.writeFileSync(at("a.txt"), "", { flag: "r+" }),
  () => promises.writeFile(at("k"), ["a"]),
  () => fs.copyFileSync(at("a.txt"), at("k"), 4),
  () => fs.accessSync(at(), fs.constants.W_OK),
  () => fs.statSync(at(), { bigint: true }),
  () => fs.readdirSync(at(), "buffer"),
  () => fs.realpathSync(at(), "hex"),
  () => fs.chmodSync(at(), 0o700),
  () => bytes().write("x"),
  () => bytes().fill("x"),
  () => bytes().writeUInt8(1),
  () => path.toNamespacedPath("a"),
  () => url.pathToFileURL("a"),
  () => util.parseArgs({}),
  () => util.inspect(1000, { numericSeparator: true }),
  () => util.inspect({}, { showProxy: true }),
  () => new TextDecoder("latin1"),
  () => process.stdin,
  () => process.stdout.on("error", () => {}),
  () => process.on("rejectionHandled", () => {}),
  () => process.on("SIGKILL", () => {}),
  () => performance.mark("a"),
  () => (1).toLocaleString("de-DE"),
  () => (1).toLocaleString("en-US", { style: "currency", currency: "USD" }),
  () => [1].toLocaleString("de"),
  () => date.toLocaleDateString("en-GB"),
  () => date.toLocaleDateString("en-US", { month: "long" }),
  () => date.toLocaleTimeString("en-US", { timeZone: "Asia/Tokyo" }),
  () => "i".toLocaleUpperCase("tr"),
  () => "ä".localeCompare("z", "sv"),
  () => "a".localeCompare("b", "en", { caseFirst: "upper" }),
  () => "あ".localeCompare("ア"),
  () => import("data:text/javascript,1"),
];

async function outcome(row) {
  fs.mkdirSync(at("d"), { recursive: true });
  fs.writeFileSync(at("a.txt"), "héllo you");
  fs.writeFileSync(at("d/b.txt"), "secret", { mode: 0o600 });
  try {
    return await row();
  } catch (error) {
    // Node words its errors about arguments at great length.
    const { name, code, message, syscall, path, dest } = error;
    return code?.startsWith("ERR_") ? { name, code } : { name, code, message, syscall, path, dest };
  } finally {
    fs.rmSync(at(), { recursive: true });
  }
}

const isNode = Boolean(process.versions.node);
const titleOf = (row) => String(row).replace(/\s+/g, " ");

for (const row of SAME) {
  console.log(titleOf(row), util.inspect(await outcome(row), { depth: 9, breakLength: Infinity }));
}
for (const row of REFUSED) {
  console.log(titleOf(row), isNode || /--runtime node/.test((await outcome(row))?.message));
}

// Each function that the host has, but for those that only refuse, must be in a row. The three
// styles of one of `node:fs` share their code, and `endings.txt` has the rows of `process.exit`.
const rows = [...SAME, ...REFUSED, "process.exit"].join();
const hasRow = (name) => new RegExp(`\\.${name}(Sync)?\\b`).test(rows);
const members = [fs, promises, module, path, url, util, process].flatMap(Object.entries);
const functions = members.filter(([, it]) => typeof it === "function" && it.name !== "refusal");
console.log("no row:", isNode ? [] : functions.map(([name]) => name).filter((it) => !hasRow(it)));
