import type { Plugin } from "rollup";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets Rollup import modules in Lather and in its other languages. */
export default function lather(options?: PluginOptions): Plugin;
