// Projects as npm and pnpm lay them out, and the manual's recipe for Turborepo.

import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { LATHER } from "./support/command.mjs";
import { Folder, ROOT } from "./support/project.mjs";
import { TOOLS } from "./support/tools.mjs";

const env = { ...TOOLS, PATH: [dirname(LATHER), TOOLS.PATH].join(delimiter) };
const INSTALL = {
  npm: ["install", "--offline", "--no-audit", "--no-fund"],
  pnpm: ["install", "--offline", "--no-frozen-lockfile"],
};

// Each folder is removed by a listener of its own.
process.setMaxListeners(0);

const shelf = new Folder();

/** Packs a package, and returns the specifier by which another can depend on it. */
function publish(manifest, files) {
  const name = `${manifest.name}-${manifest.version}`;
  const all = { "package.json": JSON.stringify(manifest), ...files };
  for (const [path, text] of Object.entries(all)) {
    shelf.write({ [`${name}/package/${path}`]: text });
  }
  shelf.output("tar", ["-czf", `${name}.tgz`, "-C", name, "package"]);
  return `file:${shelf.path(`${name}.tgz`)}`;
}

const [upper1, upper2] = [1, 2].map((major) =>
  publish(
    { name: "upper", version: `${major}.0.0`, type: "module", exports: "./index.js" },
    { "index.js": `export const up = (text) => text.toUpperCase() + ${major};` },
  ),
);

/** A Lather package with a dependency, a subpath import, and a file that its macro loads. */
const LOUD = {
  manifest: {
    name: "loud",
    version: "1.0.0",
    type: "module",
    exports: { lather: "./src/index.lath" },
    imports: { "#mark": "./src/mark.js" },
    dependencies: { upper: upper2 },
  },
  files: {
    "src/index.lath": `
      (import [up] from "upper")
      (import [mark] from "#mark")
      (export (macro shout [text] \`(+ (up ~text) mark ~(contextual-load "./tail.json"))))`,
    "src/mark.js": 'export const mark = "!";',
    "src/tail.json": '"?"',
  },
};

const MAIN = `
  (import [shout] from "loud")
  (import [up] from "upper")
  (print (shout "a") (up "b"))`;

/** Checks the application in `app` in each way of running it, and once the project has moved. */
function assertRuns(project, app) {
  const options = { cwd: project.path(app), env };
  const lather = (...parameters) =>
    project.output(LATHER, ["--deny-warnings", ...parameters], options);
  assert.equal(lather("run", "src/main.lath"), "A2!? B1\n");
  lather("build", "src", "--out-dir", "dist");
  for (const runtime of ["node", "bun", "deno"]) {
    assert.equal(lather("run", "--runtime", runtime, "src/main.lath"), "A2!? B1\n");
    const leading = runtime === "deno" ? ["run", "--allow-all"] : [];
    assert.equal(project.output(runtime, [...leading, "dist/main.mjs"], options), "A2!? B1\n");
  }

  const moved = new Folder();
  cpSync(project.root, moved.root, { recursive: true, verbatimSymlinks: true });
  rmSync(project.root, { recursive: true });
  assert.equal(moved.node(join(app, "dist/main.mjs")), "A2!? B1\n");
}

function workspace(manager) {
  const project = new Folder();
  const version = project.output(manager, ["--version"], { env }).trim();
  project.write({
    "package.json": JSON.stringify({
      name: "root",
      packageManager: `${manager}@${version}`,
      workspaces: ["packages/*"],
    }),
    "packages/loud/package.json": JSON.stringify(LOUD.manifest),
    "packages/app/package.json": JSON.stringify({
      name: "app",
      scripts: { build: "lather build src --out-dir dist" },
      dependencies: { loud: manager === "pnpm" ? "workspace:*" : "*", upper: upper1 },
    }),
    "packages/app/src/main.lath": MAIN,
    ".gitignore": "node_modules\ndist\n.turbo\n",
  });
  if (manager === "pnpm") {
    project.write({ "pnpm-workspace.yaml": "packages: [packages/*]\npmOnFail: ignore\n" });
  }
  for (const [path, text] of Object.entries(LOUD.files)) {
    project.write({ [`packages/loud/${path}`]: text });
  }
  project.output(manager, INSTALL[manager], { env });
  return project;
}

for (const manager of ["npm", "pnpm"]) {
  test(`${manager}: an installed Lather package finds its own dependency`, () => {
    const project = new Folder();
    const dependencies = { loud: publish(LOUD.manifest, LOUD.files), upper: upper1 };
    project.write({ "package.json": JSON.stringify({ dependencies }), "src/main.lath": MAIN });
    project.output(manager, INSTALL[manager], { env });
    assertRuns(project, ".");
  });

  test(`${manager}: so does a package of the workspace`, () => {
    assertRuns(workspace(manager), "packages/app");
  });
}

test("an output folder that is out of a package's reach is a warning", () => {
  const project = workspace("pnpm");
  const call = ["build", "packages/app/src", "--out-dir", "dist"];
  const { status, stderr } = project.attempt(LATHER, call);
  assert.equal(status, 0);
  assert.match(stderr, /warning.*the package `upper` is not found from the output folder/);
});

test("Turborepo: a build is cached until a macro library changes", () => {
  const manual = readFileSync(join(ROOT, "docs/reference/command.md"), "utf8");
  const project = workspace("npm");
  project.write({ "turbo.json": manual.match(/```json\n(\{\n {2}"tasks"[^`]*)```/)[1] });
  const build = () => project.output("turbo", ["run", "build", "--cache=local:rw"], { env });
  const run = () => project.node("packages/app/dist/main.mjs");

  assert.match(build(), /app:build: cache miss/);
  rmSync(project.path("packages/app/dist"), { recursive: true });
  assert.match(build(), /app:build: cache hit/);
  assert.equal(run(), "A2!? B1\n");

  project.edit("packages/loud/src/index.lath", "mark ~", "mark mark ~");
  assert.match(build(), /app:build: cache miss/);
  assert.equal(run(), "A2!!? B1\n");

  project.write({ "packages/loud/src/tail.json": '"."' });
  assert.match(build(), /app:build: cache miss/);
  assert.equal(run(), "A2!!. B1\n");
});
