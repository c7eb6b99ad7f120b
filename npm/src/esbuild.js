// The plugin for esbuild. Built-in packages and the pieces of the library are in a namespace of
// their own, so a bundle has each once.

import { dirname } from "node:path";
import { loadResultOf } from "./esbuild-result.js";
import { POSSIBLE_MODULE, isModule } from "./extensions.js";
import { ModuleCompiler } from "./module-compiler.js";
import { VIRTUAL } from "./modules.js";

/** @type {typeof import("../types/esbuild.js").default} */
export default function lather(options) {
  const compiler = new ModuleCompiler(options);
  return {
    name: "lather",
    setup(build) {
      const settings = build.initialOptions;
      // esbuild has the condition `module` only until it is given others.
      const implied = settings.platform === "neutral" ? [] : ["module"];
      settings.conditions = ["lather", ...(settings.conditions ?? implied)];

      /** @type {import("./module-compiler.js").Bundler} */
      const bundler = {
        development: settings.jsxDev,
        async resolve(specifier, importer) {
          const from = { importer, resolveDir: dirname(importer), namespace: "file" };
          const found = await build.resolve(specifier, { ...from, kind: "import-statement" });
          return found.namespace === "file" && !found.external ? found.path : undefined;
        },
      };
      const load = async (/** @type {{path: string}} */ { path }) =>
        loadResultOf(path, await compiler.compile(path, bundler));

      build.onResolve({ filter: VIRTUAL }, ({ path }) => ({ path, namespace: "lather" }));
      build.onLoad({ filter: VIRTUAL, namespace: "lather" }, load);
      build.onLoad({ filter: POSSIBLE_MODULE, namespace: "file" }, (file) =>
        isModule(file.path) ? load(file) : undefined,
      );
    },
  };
}
