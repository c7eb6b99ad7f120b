import type { Plugin } from "esbuild";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets esbuild import modules in Lather and in its other languages. */
export default function lather(options?: PluginOptions): Plugin;
