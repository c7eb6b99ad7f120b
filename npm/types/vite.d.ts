import type { Plugin } from "vite";
import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** Lets Vite import modules in Lather and in its other languages. */
export default function lather(options?: PluginOptions): Plugin;
