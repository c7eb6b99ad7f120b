import type { Options } from "./index.js";

export interface PluginOptions extends Pick<Options, "maxExpandDepth"> {}
