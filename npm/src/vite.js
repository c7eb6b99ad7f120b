import { plugin } from "./plugin.js";

/** @type {typeof import("../types/vite.js").default} */
export default plugin.vite;
