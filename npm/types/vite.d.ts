import type { Plugin } from "vite";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets Vite import `.lath` and `.hql` files. */
export default function lather(options?: PluginOptions): Plugin;
