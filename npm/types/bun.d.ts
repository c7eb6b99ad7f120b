import type { PluginOptions } from "./plugin.js";

export type { PluginOptions };

/** The part of Bun's `PluginBuilder` that the plugin uses. */
interface Builder {
  config?: { conditions?: string | string[] };
  onResolve(
    constraints: { filter: RegExp; namespace?: string },
    resolve: (request: { path: string }) => { path: string; namespace: string },
  ): unknown;
  onLoad(
    constraints: { filter: RegExp; namespace?: string },
    load: (module: { path: string }) => Promise<{ contents: string; loader: "js" }>,
  ): unknown;
}

/** Lets Bun import `.lath` and `.hql` files. Give it to `Bun.build` or to `Bun.plugin`. */
export default function lather(options?: PluginOptions): {
  name: string;
  setup(build: Builder): void;
};
