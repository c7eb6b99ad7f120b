// `build --dts`, judged by the real tsc. LATHER names a binary to test; without it, one is built.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Folder, ROOT } from "./support/project.mjs";

const folder = new Folder();
const LATHER = process.env.LATHER ?? buildLather();

function buildLather() {
  const call = ["build", "-p", "lather", "--bin", "lather", "--message-format", "json"];
  const messages = folder.output("cargo", call, { cwd: ROOT }).trim().split("\n");
  return messages.map((line) => JSON.parse(line).executable).findLast(Boolean);
}

/**
 * Fails unless tsc accepts these files, with nothing but ECMAScript's own types.
 * @param {string[]} include
 */
function typecheck(...include) {
  const environment = { module: "nodenext", lib: ["es2020"], types: [] };
  const compilerOptions = { strict: true, noEmit: true, ...environment };
  folder.write({ "tsconfig.json": JSON.stringify({ compilerOptions, include }) });
  folder.node(join(ROOT, "node_modules/typescript/bin/tsc"));
}

fs.cpSync(join(ROOT, "tests/declarations"), folder.path("src"), { recursive: true });
folder.output(LATHER, ["build", "src", "--out-dir", "out", "--dts"]);

const IMPORTS = `
  import main, * as m from "./out/main.mjs";
  import { "ok?" as isOk, ok_QMARK_, Point, type Id } from "./out/main.mjs";
  import { Animal, Box, Shape, type Json, type Pet } from "./out/shapes.mjs";
`;

test("a consumer gets the types that the program states or shows", () => {
  const consumer = `${IMPORTS}
    type Probe<A> = <T>() => T extends A ? 1 : 2;
    type Proof<A, B> = (<T>() => T extends A ? 1 : 2) extends Probe<B> ? [] : [never];
    const is = <Wanted,>() => <Found,>(_: Found, ..._proof: Proof<Found, Wanted>) => {};
    // @ts-expect-error: \`any\` passes for no other type.
    is<string>()(JSON.parse(""));

    is<string>()(main());
    is<number>()(m.area({ w: 1, h: 2 }));
    is<string>()(m.greet("a", undefined, "b", "c"));
    is<boolean>()(m.pick<boolean>([true], 0));
    is<string>()(m.prop({ a: "x" }, "a"));
    is<number>()(m.sum_pair([1, 2]) + m["sum-pair"](new Set([1, 2])));
    is<string>()(m.connect() + m.connect({ port: 1 }));
    is<number>()(m.scale(1));
    is<string>()(m.scale("a", 2));
    is<Promise<Id>>()(m.fetch_id());
    is<boolean | undefined>()(m.count_up().next().done);
    is<[boolean, number[]]>()(isOk(1, null));
    is<typeof isOk>()(ok_QMARK_);
    is<number>()(m.hide().code);
    is<Box<string>>()(m.boxed());
    is<number>()(m.twice(1));
    is<string[]>()(m.limits.names);
    const color: m.Color = m.Color.red;
    const high: 5 = m.Level.High;
    is<m.Payment>()(m.Payment.cash(1));

    const point = new Point(1, 2).shifted(1);
    is<Point>()(Point.origin());
    is<boolean>()(point.equals(m.shapes.Point(1, 2)));
    is<number>()(point.compare(point));
    is<string>()(point.toString());
    is<number>()(Box(1).item);

    for (const shape of [Shape.Circle(1), new Shape.Square(2), Shape.Empty] as Shape[]) {
      is<number>()(m.radius(shape));
      if (shape instanceof Shape.Circle) is<Shape.Circle>()(shape);
    }
    const anything: unknown = 1;
    if (anything instanceof Shape) m.radius(anything);

    const dog = new m.Dog("Rex");
    const animal: Animal = dog;
    is<string>()(dog.speak(1) + dog.loud + dog.name + dog.tricks[0]);
    is<number>()(m.Dog.count);
    is<number>()(new m.Fish("Cod").speak());
    is<string>()(new m.Fish("Cod").loud);
    const failure: Error = new m.Failure(1);
    is<number>()(new m.Failure(1).code);
    const json: Json = { a: [1, null, { b: "c" }] };
    const pet: Pet = { name: "Rex", legs: 4 };
  `;
  folder.write({ "consumer.mts": consumer });
  typecheck("consumer.mts");
});

test("each misuse is an error", () => {
  const misuses = [
    "m.area({ w: 1 })",
    "m.greet()",
    'm.greet("a", 1)',
    'm.greet("a", "b", 3)',
    'm.prop({ a: 1 }, "b")',
    'm.sum_pair(["a", "b"])',
    "m.connect({ prot: 1 })",
    'm.connect({ port: "80" })',
    'm.scale("a")',
    'isOk("1", null)',
    "m.radius({ radius: 1 })",
    'Point(1, "2")',
    "Point(1, 2).z",
    "Shape.Empty()",
    "new Shape()",
    "new m.Dog()",
    'new m.Dog("Rex").loud = "a"',
    'm.Color.red = "red"',
    'const color: m.Color = "blue"',
    "const id: Id = true",
    "const pet: Pet = { legs: 4 }",
    "const json: Json = [undefined]",
    "m.Secret",
    "type Size = m.Size",
    "m.reveal",
    "m.only_for_macros",
  ];
  const lines = misuses.map((misuse) => `// @ts-expect-error\n${misuse};\n`);
  folder.write({ "misuse.mts": IMPORTS + lines.join("") });
  typecheck("misuse.mts");
});

test("a docstring is JSDoc, and what is exported for expansions is left out", () => {
  const declarations = folder.read("out/main.d.mts");
  assert.match(declarations, /Never ends a comment: \*\\\/ \*\/\ndeclare function area\(size: /);
  assert.match(folder.read("out/main.mjs"), /__lather/);
  assert.doesNotMatch(declarations, /__lather/);
});

test("no name or annotation makes the declarations invalid", () => {
  typecheck("out/hostile.d.mts");
  assert.doesNotMatch(folder.read("out/hostile.d.mts"), /injected/);
});

/** The files of each case in the compiler's own suite that runs without an error. */
function* programs() {
  const root = join(ROOT, "crates/cli/tests/cases");
  for (const name of fs.readdirSync(root, { recursive: true, encoding: "utf8" }).toSorted()) {
    if (!name.endsWith(".cases")) continue;
    for (const text of fs.readFileSync(join(root, name), "utf8").split(/^=== .*\n/m).slice(1)) {
      const [main, ...sections] = text.split(/^--- (.*)\n/m);
      if (sections.includes("error") || sections.includes("args")) continue;
      /** @type {Record<string, string>} */
      const files = { "main.lath": main };
      for (let index = 0; index < sections.length; index += 2) {
        const [heading, body] = sections.slice(index, index + 2);
        if (heading.startsWith("file ")) files[heading.slice("file ".length)] = body;
      }
      yield files;
    }
  }
}

/**
 * A program that also exports what it plainly declares, if it exports nothing itself.
 * @param {string} source
 */
function exportingAll(source) {
  if (source.includes("(export") || source.startsWith("#lang")) return source;
  const declaration =
    /^\((?:async )?(?:fn\*?|fx|let|const|class|record|union|enum|type) ([A-Za-z][\w?!-]*)[\s<:]/gm;
  const names = new Set(Array.from(source.matchAll(declaration), (match) => match[1]));
  return names.size === 0 ? source : `${source}\n(export [${[...names].join(" ")}])\n`;
}

test("the declarations of every case are valid", () => {
  let built = 0;
  for (const files of programs()) {
    const main = exportingAll(files["main.lath"]);
    const isAltered = main !== files["main.lath"];
    if (!isAltered && !Object.values(files).some((text) => text.includes("(export"))) continue;
    const place = `cases/${built}`;
    fs.rmSync(folder.path(place), { recursive: true, force: true });
    for (const [name, text] of Object.entries({ ...files, "main.lath": main })) {
      folder.write({ [`${place}/${name}`]: text });
    }
    const call = ["build", "main.lath", "--out-dir", "out", "--dts"];
    const { status, stderr } = folder.attempt(LATHER, call, { cwd: folder.path(place) });
    // The pattern may have taken a line of a string or a comment for a declaration.
    assert.ok(status === 0 || (isAltered && stderr.includes("is not defined")), main + stderr);
    if (status === 0) built += 1;
  }
  assert.ok(built > 200, `only ${built} cases were built`);
  typecheck("cases/*/out/**/*.d.mts");
});
