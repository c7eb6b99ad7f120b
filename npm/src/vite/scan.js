// Lets Vite's dependency scan see through Lather. A package that the scan misses is found only when
// the browser asks for it, which reloads the page.

import { extname, resolve } from "node:path";
import { extensionsIn } from "../extensions.js";
import { render } from "../native.js";
import { pathOf, virtualId } from "../plugin.js";
import { resolveQuietly } from "./environments.js";

/** @import { DepOptimizationOptions, Rolldown, UserConfig } from "vite" */
/** @import { DevServer } from "./dev-server.js" */

/** The scan follows `import.meta.glob` only in a module whose id ends as JavaScript's does. */
const AS_JAVASCRIPT = "?lang.js";

/**
 * @param {UserConfig} config
 * @param {DevServer} dev
 * @returns {DepOptimizationOptions}
 */
export function scanOptions({ root, input, build, optimizeDeps }, dev) {
  const inputs = [input, build?.rolldownOptions?.input, build?.rollupOptions?.input];
  const entries = JSON.stringify([inputs, optimizeDeps?.entries]);
  const extensions = extensionsIn(resolve(root ?? "."));
  const isAmongEntries = (/** @type {string} */ extension) =>
    new RegExp(`[.{,]${extension.slice(1)}\\b`).test(entries);
  return {
    // The scan needs these to start from a Lather file. But they also make Vite bundle a Lather
    // package for its importers in JavaScript, which then have a copy of their own.
    extensions: extensions.filter(isAmongEntries),
    rolldownOptions: { plugins: [scanPlugin(dev, extensions)] },
  };
}

/**
 * @param {DevServer} dev
 * @param {string[]} extensions
 * @returns {Rolldown.Plugin}
 */
function scanPlugin(dev, extensions) {
  return {
    name: "lather:scan",

    async resolveId(specifier, importer = "") {
      const isAmongScripts = importer.includes("/node_modules/") && pathOf(importer) === undefined;
      if (!dev.client || (isAmongScripts && !extensions.includes(extname(specifier)))) {
        return undefined;
      }
      const resolving = resolveQuietly(dev.client, specifier, importer || undefined);
      const id = virtualId(specifier) ?? (await resolving.catch(() => undefined)) ?? "";
      if (id.startsWith("\0")) return virtualId(specifier);
      // A worker's packages are the page's too.
      const path = pathOf(id.replace(/\?(shared)?worker\b.*/, ""));
      return path && path + AS_JAVASCRIPT;
    },

    async load(id) {
      const path = pathOf(id);
      if (path === undefined || !dev.client) return undefined;
      const { product, messages } = await dev.compile(path, dev.client);
      // A mistake is shown when the page asks for the module, and must not end the scan.
      const code = product?.code ?? `throw new Error(${JSON.stringify(render(messages))});`;
      return { code, moduleType: "js" };
    },
  };
}
