import { ModuleCompiler } from "./module-compiler.js";
import { buildPlugin } from "./plugin.js";

/** @type {typeof import("../types/rollup.js").default} */
export default function lather(options) {
  return buildPlugin(new ModuleCompiler(options));
}
