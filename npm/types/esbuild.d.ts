import type { Plugin } from "esbuild";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets esbuild import `.lath` and `.hql` files. */
export default function lather(options?: PluginOptions): Plugin;
