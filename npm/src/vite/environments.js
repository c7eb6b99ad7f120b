// What the plugin asks of one of the dev server's environments, such as the browser's or SSR's.

import { createRequire } from "node:module";
import { isAbsolute, join } from "node:path";

/** @import { DevEnvironment } from "vite" */

/**
 * Resolves an import as the dependency scan does. Otherwise Vite would take each package that only
 * a macro uses for a new dependency of the page, bundle it, and reload.
 * @param {DevEnvironment} environment
 * @param {string} specifier
 * @param {string | undefined} importer
 */
export async function resolveQuietly({ pluginContainer }, specifier, importer) {
  const options = /** @type {{}} */ ({ scan: true });
  const found = await pluginContainer.resolveId(specifier, importer, options);
  return found && !found.external ? found.id : undefined;
}

/**
 * Vite's functions. This package may be linked into the project from a folder that has no Vite.
 * @param {DevEnvironment} environment
 * @returns {Promise<typeof import("vite") | undefined>}
 */
export function viteOf({ config }) {
  const ofProject = () => createRequire(join(config.root, "index.js"))("vite");
  return import("vite").catch(ofProject).catch(() => undefined);
}

/**
 * Whether `server.fs` lets a browser have a file. Vite checks that only for the files that it reads
 * itself.
 * @param {DevEnvironment} environment
 * @param {string} path
 */
export async function mayServe(environment, path) {
  const { config } = environment;
  // Vitest turns these rules off for the files that it asks for.
  if (config.consumer !== "client" || !isAbsolute(path) || process.env.VITEST) return true;
  const vite = await viteOf(environment);
  return vite?.isFileLoadingAllowed?.(config, vite.normalizePath(path)) ?? true;
}
