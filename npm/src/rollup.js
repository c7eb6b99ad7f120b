import { plugin } from "./plugin.js";

/** @type {typeof import("../types/rollup.js").default} */
export default plugin.rollup;
