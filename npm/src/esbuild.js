import { plugin } from "./plugin.js";

/** @type {typeof import("../types/esbuild.js").default} */
export default plugin.esbuild;
