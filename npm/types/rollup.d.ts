import type { Plugin } from "rollup";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets Rollup import `.lath` and `.hql` files. */
export default function lather(options?: PluginOptions): Plugin;
