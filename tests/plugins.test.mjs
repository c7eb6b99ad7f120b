// The plugins, in real builds by Rollup, esbuild and Vite.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import * as esbuild from "esbuild";
import * as rollup from "rollup";
import * as vite from "vite";
import { Folder, LOUD, Project, eventually } from "./support/project.mjs";

const project = new Project();

/** @type {typeof import("../npm/types/rollup.js")} */
const { default: forRollup } = await project.import("lather-lang/rollup");
/** @type {typeof import("../npm/types/esbuild.js")} */
const { default: forEsbuild } = await project.import("lather-lang/esbuild");
/** @type {typeof import("../npm/types/vite.js")} */
const { default: forVite } = await project.import("lather-lang/vite");

/**
 * @typedef {import("../npm/types/plugin.js").PluginOptions} PluginOptions
 * @typedef {{file: string, line: number, column: number}} Place
 * @typedef {object} Bundler Each writes `out/bundle.mjs` and its map.
 * @property {(entry: string, options?: PluginOptions) => Promise<unknown>} build
 * @property {(entry: string, failed: () => void) => Promise<() => Promise<void>>} watch
 * @property {(error: any) => Place} placeOf
 */

const BUNDLE = project.path("out/bundle.mjs");
const ROLLUP_OUTPUT = { file: BUNDLE, sourcemap: true };

/** @type {(entry: string, options?: PluginOptions) => esbuild.BuildOptions} */
const esbuildOptions = (entry, options) => ({
  entryPoints: [entry],
  outfile: BUNDLE,
  bundle: true,
  format: "esm",
  sourcemap: true,
  logLevel: "silent",
  plugins: [forEsbuild(options)],
});

/** @type {(entry: string, options?: PluginOptions, watch?: {}) => vite.InlineConfig} */
const viteOptions = (entry, options, watch) => ({
  root: project.root,
  configFile: false,
  logLevel: "silent",
  plugins: [forVite(options)],
  resolve: { alias: { "@": project.path("lib") } },
  build: {
    lib: { entry, formats: ["es"], fileName: () => "bundle.mjs" },
    outDir: "out",
    minify: false,
    sourcemap: true,
    watch,
  },
});

/** @type {Record<string, Bundler>} */
const bundlers = {
  Rollup: {
    async build(input, options) {
      const onwarn = (/** @type {rollup.RollupLog} */ warning) => assert.fail(warning.message);
      const resolveId = (/** @type {string} */ id) =>
        id.startsWith("@/") ? project.path(`lib/${id.slice(2)}`) : null;
      const plugins = [forRollup(options), { name: "alias", resolveId }];
      const bundle = await rollup.rollup({ input, plugins, onwarn });
      await bundle.write(ROLLUP_OUTPUT);
    },
    async watch(input, failed) {
      const watcher = rollup.watch({ input, plugins: [forRollup()], output: ROLLUP_OUTPUT });
      watcher.on("event", (event) => void (event.code === "ERROR" && failed()));
      return () => watcher.close();
    },
    placeOf: (error) => error.loc,
  },
  esbuild: {
    build: (entry, options) => esbuild.build(esbuildOptions(entry, options)),
    async watch(entry, failed) {
      const options = esbuildOptions(entry);
      options.plugins?.push({
        name: "failures",
        setup: (build) => build.onEnd(({ errors }) => void (errors.length > 0 && failed())),
      });
      const context = await esbuild.context(options);
      await context.watch();
      return () => context.dispose();
    },
    placeOf: (error) => error.errors[0].location,
  },
  Vite: {
    build: (entry, options) => vite.build(viteOptions(entry, options)),
    async watch(entry, failed) {
      const watcher = await vite.build(viteOptions(entry, {}, {}));
      assert.ok("on" in watcher);
      watcher.on("event", (event) => void (event.code === "ERROR" && failed()));
      return () => watcher.close();
    },
    placeOf: (error) => error.errors[0].loc,
  },
};

project.write({
  "loud.lath": LOUD.source,
  "main.js": `
    import { evens } from "./lib/evens 100%.lath";
    import { odds } from "./lib/odds.hql";
    console.log(evens, odds);`,
  "lib/step.js": "export const step = 2;",
  "lib/evens 100%.lath": `
    (import [join] from "@hlvm/string")
    (import [step] from "./step.js")
    (export (let evens (join (Array.from (take 3 (iterate (fn [n] (+ n step)) 0))) "-")))`,
  "lib/odds.hql": Buffer.from(
    `\ufeff(import [evens] from "./evens 100%.lath")
     (export (let odds (+ evens.length ":" (Array.from (take 3 (filter odd? (range)))))))`,
    "utf16le",
  ),
  "aliased.lath": `
    (import [html] from "@lather/html")
    (import [two-steps] from "@/steps.lath")
    (print (two-steps) (String (html [p (.trim "<")])))`,
  "lib/steps.lath": '(import [step] from "@/step.js") (export (macro two-steps [] (* 2 step)))',
  "tsconfig.json": '{"compilerOptions": {"paths": {"@/*": ["./lib/*"]}}}',
  "throws.lath": '(import "./lib/odds.hql")\n\n(when true\n  (throw (new Error "no")))',
  "mistaken.js": 'import "./lib/mistaken.lath";',
  "lib/mistaken.lath": "(print 1)\n(when true (print slip))\n(print other-slip)",
  "deep.lath": "(macro down [n] (if (=== n 0) 0 `(down ~(- n 1)))) (print (down 20))",
});

/** Runs the bundle where no package is installed. */
function runBundle() {
  elsewhere.write({ "bundle.mjs": project.read("out/bundle.mjs") });
  return elsewhere.node("bundle.mjs");
}
const elsewhere = new Folder();

for (const [name, bundler] of Object.entries(bundlers)) {
  describe(name, () => {
    test("bundles modules with one copy of what they use of the library", async () => {
      await bundler.build(project.path("main.js"));
      assert.equal(runBundle(), "0-2-4 5:1,3,5\n");
      const code = project.read("out/bundle.mjs");
      assert.equal(code.match(/"hql\.seq"/g)?.length, 1);
      assert.equal(code.match(/function take\w*\(/g)?.length, 1);
      assert.doesNotMatch(code, /lather\.delay|groupBy/);
    });

    test("takes macros from an npm package", async () => {
      await bundler.build(project.path("loud.lath"));
      assert.equal(runBundle(), LOUD.output);
    });

    test("takes a macro, and its helper in JavaScript, by an alias", async () => {
      await bundler.build(project.path("aliased.lath"));
      assert.equal(runBundle(), "4 <p>&lt;</p>\n");
    });

    test("maps the bundle to the Lather source", async () => {
      await bundler.build(project.path("throws.lath"));
      const { stderr } = project.attempt(process.execPath, ["--enable-source-maps", BUNDLE]);
      assert.ok(stderr.includes(`${project.path("throws.lath")}:4:`), stderr);
    });

    test("reports every mistake, at the user's position", async () => {
      await assert.rejects(bundler.build(project.path("mistaken.js")), (error) => {
        const { file, line, column } = bundler.placeOf(error);
        assert.match(file, /lib[\\/]mistaken\.lath$/);
        assert.deepEqual([line, column], [2, 18]);
        assert.match(String(error), /`slip`[^]*`other-slip`/);
        return true;
      });
    });

    test("keeps to maxExpandDepth", async () => {
      const building = bundler.build(project.path("deep.lath"), { maxExpandDepth: 10 });
      await assert.rejects(building, /limit of 10 calls/);
    });

    test("follows a macro, its helper and its file, and outlives a mistake", async (context) => {
      project.write({
        [`${name}/main.lath`]: '(import [greeting] from "./macros.lath") (print (greeting))',
        [`${name}/helper.lath`]: '(export (fn mark [] "."))',
        [`${name}/who.txt`]: "world",
        [`${name}/macros.lath`]: `
          (import [mark] from "./helper.lath")
          (export (macro greeting [] (+ "hello " (contextual-load "./who.txt") (mark))))`,
      });
      let failures = 0;
      context.after(await bundler.watch(project.path(`${name}/main.lath`), () => failures++));
      await eventually(() => assert.equal(runBundle(), "hello world.\n"));

      for (const [file, before, after, printed] of [
        ["macros.lath", "hello", "goodbye", "goodbye world.\n"],
        ["helper.lath", '"."', '"!"', "goodbye world!\n"],
        ["who.txt", "world", "moon", "goodbye moon!\n"],
      ]) {
        project.edit(`${name}/${file}`, before, after);
        await eventually(() => assert.equal(runBundle(), printed));
      }

      project.edit(`${name}/helper.lath`, '"!"', "slip");
      await eventually(() => assert.ok(failures > 0));
      project.edit(`${name}/helper.lath`, "slip", '"?"');
      await eventually(() => assert.equal(runBundle(), "goodbye moon?\n"));
    });

    test("follows a retargeted link to a file or to a folder", async (context) => {
      const folder = `${name}-links`;
      project.write({
        [`${folder}/main.lath`]: '(macro word [] (contextual-load "./word.txt")) (print (word))',
        [`${folder}/v1/a.txt`]: "one",
        [`${folder}/v2/a.txt`]: "two",
        [`${folder}/v2/b.txt`]: "three",
      });
      project.link(`${folder}/current`, "v1");
      project.link(`${folder}/word.txt`, "current/a.txt");
      context.after(await bundler.watch(project.path(`${folder}/main.lath`), () => {}));
      await eventually(() => assert.equal(runBundle(), "one\n"));
      project.link(`${folder}/current`, "v2");
      await eventually(() => assert.equal(runBundle(), "two\n"));
      project.link(`${folder}/word.txt`, "current/b.txt");
      await eventually(() => assert.equal(runBundle(), "three\n"));
    });
  });
}

test("esbuild is given the line at fault, and columns in bytes", async () => {
  project.write({ "accents.lath": '(print "é" slïp)' });
  await assert.rejects(bundlers.esbuild.build(project.path("accents.lath")), (error) => {
    const { lineText, column, length } = /** @type {any} */ (error).errors[0].location;
    assert.deepEqual([lineText, column, length], ['(print "é" slïp)', 12, 5]);
    return true;
  });
});

for (const name of ["esbuild", "Vite"]) {
  test(`${name} gives JavaScript and Lather one copy of a package that serves both`, async () => {
    project.write({
      "node_modules/both/package.json":
        '{"exports": {".": {"lather": "./index.lath", "default": "./index.mjs"}}}',
      "node_modules/both/index.lath": "(export (const one {}))",
      "node_modules/both/index.mjs": "export const one = {};",
      "other.js": 'export { one as other } from "both";',
      "same.lath":
        '(import [one] from "both") (import [other] from "./other.js") (print (=== one other))',
    });
    await bundlers[name].build(project.path("same.lath"));
    assert.equal(runBundle(), "true\n");
  });
}

test("`development` chooses the runtime of `jsx`", async () => {
  project.write({ "element.lath": '(import [jsx] from "@lather/jsx") (print (jsx [p]))' });
  const built = async (settings, options) => {
    const all = { ...esbuildOptions(project.path("element.lath"), options), ...settings };
    await esbuild.build({ ...all, external: ["react"] });
    return project.read("out/bundle.mjs").match(/"react\/(.*)"/)?.[1];
  };
  assert.equal(await built({}), "jsx-runtime");
  assert.equal(await built({ jsxDev: true }), "jsx-dev-runtime");
  assert.equal(await built({}, { development: true }), "jsx-dev-runtime");
});

test("a plugin refuses options of the wrong type", () => {
  assert.throws(() => forRollup(/** @type {any} */ ({ maxExpandDepth: "9" })), TypeError);
  assert.throws(() => forRollup(/** @type {any} */ ({ development: "yes" })), TypeError);
});
