console.log();
console.log("100%", "%s");
console.log("%%");
console.log("%s|%d|%i|%f|%j|%O|%c|%%|%x|%s", "a", "0x10", 1.9, "1.5e", { a: 1 }, [1], "css");
console.log(
  "%s %s %s %s %s",
  -0,
  1n,
  { a: { b: 1 } },
  { toString: () => "own" },
  Symbol("s"),
  "more",
  [1],
);
console.log("%o", [1, { a: 2 }]);
console.log(1, "%s", true, null);
console.group("group");
console.info("two\nlines", { a: 1 });
console.groupEnd();
console.count();
console.count();
console.countReset();
console.count();
console.dir({ a: { b: 1 } }, { depth: 0 });
console.table([{ a: 1, b: "漢" }, { a: [1, 2, 3, 4], c: { x: 1, y: 2, z: 3 } }, 5]);
console.table({ first: { a: 1, b: 2 } }, ["b"]);
console.table([[1, 2], [3]]);
console.table(new Map([["k", 1]]));
console.table(new Set(["v"]));
console.table([]);
console.warn("warning %d", 1);
console.assert(true, "unseen");
console.assert(false, "seen %s", "here");
console.assert(false);
process.stdout.write("no newline \ud800");
process.stdout.write(new Uint8Array([33, 10]));
