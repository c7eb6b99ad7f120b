// The plugin for Vite. A build works as Rollup's does, and the folder `vite` has what the dev
// server and Vitest need besides.

import { ModuleCompiler } from "./module-compiler.js";
import { buildPlugin, virtualId } from "./plugin.js";
import { DevServer } from "./vite/dev-server.js";
import { FastRefresh } from "./vite/refresh.js";
import { markEntries, workerMarker } from "./vite/requests.js";
import { scanOptions } from "./vite/scan.js";
import { Vitest } from "./vite/vitest.js";

/** @type {typeof import("../types/vite.js").default} */
export default function lather(options) {
  const compiler = new ModuleCompiler(options);
  let isDevelopment = false;
  const build = buildPlugin(compiler, () => isDevelopment);
  const vitest = new Vitest();
  const dev = new DevServer(compiler, vitest);
  const refresh = new FastRefresh();

  /** @type {import("vite").Plugin & {configureVitest: Vitest["configure"]}} */
  const plugin = {
    name: build.name,
    enforce: "pre",

    config(config) {
      vitest.noteSettings(config);
      // A worker is bundled apart, with plugins of its own.
      const worker = { plugins: () => [lather(options)] };
      const hasRolldown = this?.meta.rolldownVersion !== undefined;
      return { worker, optimizeDeps: hasRolldown ? scanOptions(config, dev) : undefined };
    },

    configResolved(config) {
      isDevelopment = !config.isProduction;
      // JavaScript then gets the same copy of a package that Lather gets.
      for (const { resolve } of Object.values(config.environments)) {
        resolve.conditions = ["lather", ...resolve.conditions];
      }
    },

    configureServer(server) {
      dev.start(server);
      server.middlewares.use(workerMarker(server.config.root));
    },

    configureVitest: (context) => vitest.configure(context),

    resolveId: (specifier) =>
      virtualId(specifier) ?? refresh.resolveId(specifier) ?? vitest.resolveId(specifier),

    async load(id) {
      const { environment } = this;
      if (environment?.mode !== "dev") return build.load.call(/** @type {any} */ (this), id);
      return vitest.load(id) ?? (await refresh.load(id, environment)) ?? dev.load(this, id);
    },

    transform(code, id) {
      const { environment } = this;
      return environment?.mode === "dev" ? refresh.transform(code, id, environment) : undefined;
    },

    async transformIndexHtml(html, { server }) {
      if (!server) return undefined;
      const tags = await refresh.tags(server.environments.client);
      return { html: markEntries(html, server.config.root), tags };
    },

    watchChange(file) {
      dev.dependents.invalidate(file);
      if (vitest.isRunning) dev.dependents.passOn(file);
      return compiler.declarations.follow(file);
    },

    hotUpdate(change) {
      return dev.affectedBy(change, this.environment);
    },

    closeBundle: () => dev.dependents.close(),
    closeWatcher: build.closeWatcher,
  };
  return plugin;
}
