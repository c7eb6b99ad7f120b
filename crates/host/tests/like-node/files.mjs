import fs from "node:fs";
import { readFile, rm } from "node:fs/promises";
import path from "path";
import { argv } from "node:process";
import data from "./support/data.json" with { type: "json" };
import old, { twice } from "./support/old.cjs";

const folder = argv[2];
const at = (name) => path.join(folder, name);
const attempt = (action) => {
  try {
    return action();
  } catch (error) {
    return error.message;
  }
};
fs.mkdirSync(at("a/b"), { recursive: true });
fs.writeFileSync(at("a/x.txt"), "é");
fs.appendFileSync(at("a/x.txt"), "!");
fs.renameSync(at("a/x.txt"), at("a/y.txt"));
console.log(fs.readdirSync(at("a")), fs.statSync(at("a/y.txt")).size, fs.existsSync(at("a/x.txt")));
console.log(fs.readdirSync(at("a"), { withFileTypes: true }).map((entry) => entry.isDirectory()));
console.log(await readFile(at("a/y.txt"), "utf8"), `${fs.readFileSync(at("a/y.txt"))}`);
console.log(await readFile(at("none")).catch((error) => ({ ...error })));
for (const action of [
  () => fs.readFileSync(at("none")),
  () => fs.readFileSync(at("a")),
  () => fs.mkdirSync(at("a")),
  () => fs.rmdirSync(at("a")),
  () => fs.rmSync(at("a")),
  () => fs.readdirSync(at("a/y.txt")),
  () => fs.renameSync(at("none"), at("other")),
  () => fs.writeFileSync(at("a/y.txt"), "", { flag: "wx" }),
])
  console.log(attempt(action));
await rm(at("a"), { recursive: true });
console.log(fs.readdirSync(folder), data, old, twice(2));
console.log(
  import.meta.url,
  fs.readFileSync(new URL("./support/data.json", import.meta.url), "utf8"),
);

for (const text of ["", ".", "/", "a/", "/a/b.c.d", "../a/./../..", "/../.x", "a//b/..", "a."]) {
  console.log(
    path.normalize(text),
    path.dirname(text),
    path.basename(text, ".d"),
    path.extname(text),
  );
  console.log(path.join(text, "x"), path.resolve("/r", text), path.relative("/a/z", `/${text}`));
}
console.log(path.parse("/a/b.c"), path.format({ dir: "d", name: "n", ext: "e" }));
