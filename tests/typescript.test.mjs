// TypeScript importing Lather, through the declarations that the command and the plugins write.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Project, ROOT, eventually } from "./support/project.mjs";

const project = new Project("@types/node", "esbuild", "hono", "rollup", "vite");

const SOURCES = {
  "src/user.ts": `
    import type { Role } from "./role";
    export interface User { name: string; role: Role }
    export const guest: User = { name: "guest", role: "reader" };`,
  "src/role.ts": 'export type Role = "reader" | "writer";',
  "src/shapes.lath": "(export (record Point x:number y:number))",
  "src/main.lath": `
    (import [User] from "./user.ts")
    (import [Context] from "hono")
    (import * as fs from "node:fs")
    (import [Point] from "./shapes.lath")
    (export [guest] from "./user.ts")
    (export (interface Page
      {title: string tags: Array<string> root?: HTMLElement
       onLoad: (at: Date) => void}))
    (export (interface Owned extends Page owner:User size:number))
    (export (fn owner-of [page:Owned] :User page.owner))
    (export (fn path-of [c:Context] :string c.req.path))
    (export (fn corner [] :Point (Point 1 2)))
    (export (fn Event [] 1))
    (export (fn sizes [stats:fs.Stats data:Buffer timer:NodeJS.Timeout event:Event]
      :Promise<Response>
      (fetch (str stats data timer event))))`,
  "src/unloaded.lath": "(export (type Id number))",
};

const consumer = (main) => `
  import type { Stats } from "node:fs";
  import type { Context } from "hono";
  import * as m from "${main}";

  type Same<A, B> =
    (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  const same = <A, B>(_proof: Same<A, B>) => {};
  // @ts-expect-error: \`any\` passes for no other type.
  same<any, string>(true);

  same<m.Page["tags"], string[]>(true);
  same<m.Page["root"], HTMLElement | undefined>(true);
  same<m.Page["onLoad"], (at: Date) => void>(true);
  same<m.Owned["size"], number>(true);
  same<ReturnType<typeof m.owner_of>["role"], "reader" | "writer">(true);
  same<typeof m.guest.name, string>(true);
  same<Parameters<typeof m.path_of>[0], Context>(true);
  same<ReturnType<typeof m.corner>["x"], number>(true);
  same<Parameters<typeof m.sizes>, [Stats, Buffer, NodeJS.Timeout, Event]>(true);
  same<ReturnType<typeof m.sizes>, Promise<Response>>(true);
`;

/** Makes a package in the project, and returns its folder. */
function make(name, settings) {
  const manifest = { type: "module", lather: { edition: 2, ...settings } };
  const files = { ...SOURCES, "package.json": JSON.stringify(manifest) };
  for (const [path, text] of Object.entries(files)) project.write({ [`${name}/${path}`]: text });
  return project.path(name);
}

function typecheck(name, main, options) {
  const compilerOptions = { strict: true, noEmit: true, types: ["node"], ...options };
  project.write({
    [`${name}/consumer.ts`]: consumer(main),
    [`${name}/tsconfig.json`]: JSON.stringify({ compilerOptions, files: ["consumer.ts"] }),
  });
  project.node(join(ROOT, "node_modules/typescript/bin/tsc"), "-p", name);
}

const typecheckSources = (name) =>
  typecheck(name, "./src/main.lath", { module: "preserve", allowArbitraryExtensions: true });
const declares = (module, pattern) => eventually(() => assert.match(project.read(module), pattern));
const lacks = (name) => eventually(() => assert.ok(!existsSync(project.path(name))));

test("after `lather types`, tsc accepts an import of a .lath file, with its true types", () => {
  project.output(project.command, ["types", "--deny-warnings"], { cwd: make("types") });
  typecheckSources("types");
});

test("`build --dts` keeps the same types, and declares the TypeScript that it builds", () => {
  const cwd = make("dts");
  project.output(project.command, ["build", "src", "--out-dir", "out", "--dts"], { cwd });
  assert.ok(!existsSync(project.path("dts/src/main.d.lath.ts")));
  rmSync(project.path("dts/src"), { recursive: true });
  typecheck("dts", "./out/main.mjs", { module: "nodenext" });
});

test("`build` keeps them current for a project that asks", () => {
  const cwd = make("build", { declarations: true });
  project.output(project.command, ["build", "src", "--out-dir", "out"], { cwd });
  typecheckSources("build");
});

test("`types --watch` follows changes, and spares a handwritten file", async (context) => {
  const cwd = make("watch");
  const handwritten = { "watch/src/shapes.d.lath.ts": "export class Point {}" };
  project.write({ ...handwritten, "watch/src/gone.d.lath.ts": "export {};" });
  const child = spawn(project.command, ["types", "--watch"], { cwd, stdio: "ignore" });
  context.after(() => child.kill());

  await declares("watch/src/unloaded.d.lath.ts", /Id = number/);
  project.edit("watch/src/unloaded.lath", "number", "string");
  await declares("watch/src/unloaded.d.lath.ts", /Id = string/);
  rmSync(project.path("watch/src/unloaded.lath"));
  await lacks("watch/src/unloaded.d.lath.ts");
  assert.equal(project.read("watch/src/shapes.d.lath.ts"), "export class Point {}");
  assert.equal(project.read("watch/src/gone.d.lath.ts"), "export {};");
});

test("the esbuild plugin writes what the command writes, if the project asks", async () => {
  const { build } = await project.import("esbuild");
  const { default: lather } = await project.import("lather-lang/esbuild");
  const bundle = (folder) => {
    const entryPoints = [join(folder, "src/main.lath")];
    const plugins = [lather()];
    return build({ entryPoints, plugins, bundle: true, write: false, platform: "node" });
  };
  await bundle(make("unasked"));
  assert.ok(!existsSync(project.path("unasked/src/main.d.lath.ts")));

  const cwd = make("esbuild", { declarations: true });
  await bundle(cwd);
  typecheckSources("esbuild");
  const texts = () => ["main", "unloaded"].map((it) => project.read(`esbuild/src/${it}.d.lath.ts`));
  const written = texts();
  project.output(project.command, ["types"], { cwd });
  assert.deepEqual(texts(), written);
});

test("Vite keeps them current, even for a module that no page loads", async (context) => {
  const { createServer } = await project.import("vite");
  const { default: lather } = await project.import("lather-lang/vite");
  const server = await createServer({
    root: make("vite", { declarations: true }),
    plugins: [lather()],
    logLevel: "silent",
    optimizeDeps: { noDiscovery: true },
    server: { middlewareMode: true, ws: false },
  });
  context.after(() => server.close());

  await server.transformRequest("/src/shapes.lath");
  typecheckSources("vite");
  await eventually(() => assert.ok(server.watcher.getWatched()[project.path("vite/src")]));
  project.edit("vite/src/unloaded.lath", "number", "string");
  await declares("vite/src/unloaded.d.lath.ts", /Id = string/);
  rmSync(project.path("vite/src/unloaded.lath"));
  await lacks("vite/src/unloaded.d.lath.ts");
});
