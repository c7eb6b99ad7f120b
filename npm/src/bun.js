// The plugin for Bun, which serves both `Bun.build` and `Bun.plugin`.

import { dirname } from "node:path";
import { extensionsIn } from "./extensions.js";
import { ModuleCompiler } from "./module-compiler.js";
import { VIRTUAL, withSourceMap } from "./modules.js";
import { productOf, render } from "./native.js";

/** @type {{resolveSync(specifier: string, folder: string): string}} */
const bun = Reflect.get(globalThis, "Bun");

/** @type {typeof import("../types/bun.js").default} */
export default function lather(options) {
  const compiler = new ModuleCompiler(options);

  /**
   * @param {string} path
   * @param {boolean} isBundling
   */
  async function load(path, isBundling) {
    const reply = await compiler.compile(path, {
      resolve: async (specifier, importer) => bun.resolveSync(specifier, dirname(importer)),
    });
    const module = productOf(reply);
    if (reply.messages.length > 0) console.warn(`${render(reply.messages)}\n`);
    const contents = withSourceMap(isBundling ? module : readyToRun(module));
    return { contents, loader: /** @type {const} */ ("js") };
  }

  return {
    name: "lather",
    setup(build) {
      const isBundling = build.config !== undefined;
      if (build.config) build.config.conditions = ["lather", build.config.conditions ?? []].flat();
      // Bun's runtime takes the `lather:` of a piece of the library for a namespace by itself.
      build.onResolve({ filter: VIRTUAL }, ({ path }) => ({
        path: path.replace(/^lather:/, ""),
        namespace: "lather",
      }));
      build.onLoad({ filter: /./, namespace: "lather" }, ({ path }) =>
        load(path.replace(/^library\//, "lather:$&"), isBundling),
      );
      // The runtime does not let a plugin decline a file, so the filter must be exact.
      const sources = new RegExp(`\\${extensionsIn(process.cwd()).join("$|\\")}$`);
      build.onLoad({ filter: sources }, ({ path }) => load(path, isBundling));
    },
  };
}

/**
 * Bun's runtime follows a source map only for code that is marked as needing no transpiling. It
 * reads such code as Latin-1, so only ASCII can be marked.
 * @param {import("./native.js").Module} module
 */
function readyToRun(module) {
  if (/\P{ASCII}/u.test(module.code)) return module;
  const map = JSON.parse(module.sourceMap);
  const sourceMap = JSON.stringify({ ...map, mappings: `;${map.mappings}` });
  return { ...module, code: `// @bun\n${module.code}`, sourceMap };
}
