// React's Fast Refresh for Lather modules: editing a component keeps its state.
//
// Vite's own transform registers a module's components and the order of their hooks. They go to a
// runtime that a script at the top of the page leaves in a global. A page can have only one, so it
// is that of React's plugin for Vite if the project has one. Where the global is missing, as in a
// worker, the module runs all the same, and an edit reloads the page.

import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { pathOf } from "../plugin.js";
import { resolveQuietly, viteOf } from "./environments.js";

/** @import { DevEnvironment, HtmlTagDescriptor } from "vite" */

/** The URL of the script that sets the global. */
const PREAMBLE = "/@lather/refresh";

/** The URL at which React's plugins for Vite serve their runtime. */
const SHARED_RUNTIME = "/@react-refresh";

const RUNTIME = "globalThis.$latherRefresh";

/** An import of React, or of a JSX runtime such as `@emotion/react/jsx-runtime`. */
const USES_REACT = /\bfrom "(?:[^"]*\/)?react(?:\/jsx(?:-dev)?-runtime)?"/;

export class FastRefresh {
  /** @param {string} specifier */
  resolveId(specifier) {
    return specifier === PREAMBLE ? PREAMBLE : undefined;
  }

  /**
   * @param {string} id
   * @param {DevEnvironment} environment
   */
  async load(id, environment) {
    if (id !== PREAMBLE) return undefined;
    if (!(await resolveQuietly(environment, SHARED_RUNTIME, undefined))) return ownRuntime();
    return `import * as runtime from "${SHARED_RUNTIME}";\n${RUNTIME} = runtime;\n`;
  }

  /**
   * What a page must load before React.
   * @param {DevEnvironment} environment
   * @returns {Promise<HtmlTagDescriptor[]>}
   */
  async tags(environment) {
    const { base, root } = environment.config;
    if (!isOn(environment)) return [];
    if (!(await resolveQuietly(environment, "react", join(root, "index.html")))) return [];
    const attrs = { type: "module", src: base + PREAMBLE.slice(1) };
    return [{ tag: "script", attrs, injectTo: "head-prepend" }];
  }

  /**
   * @param {string} code
   * @param {string} id
   * @param {DevEnvironment} environment
   */
  async transform(code, id, environment) {
    const path = pathOf(id);
    if (!path || !isAbsolute(path) || !isOn(environment) || !USES_REACT.test(code))
      return undefined;
    const vite = await viteOf(environment);
    if (!vite?.transformWithOxc || isTakenByReactPlugin(vite, id, environment)) return undefined;

    const settings = /** @type {const} */ ({ lang: "js", jsx: { refresh: true }, tsconfig: false });
    const result = await vite.transformWithOxc(code, path, settings);
    if (!/\$Refresh(Reg|Sig)\$\(/.test(result.code)) return undefined;
    // Running a module again is safe only if it is there for the components that it exports.
    const isBoundary =
      result.code.includes("$RefreshReg$(") &&
      /^export /m.test(code) &&
      !/\bimport\.meta\.hot\??\.accept\(/.test(code);
    const name = JSON.stringify(id);
    return {
      code: result.code + registrars(name) + (isBoundary ? boundary(name) : ""),
      map: result.map,
    };
  }
}

/** @param {DevEnvironment} environment */
function isOn({ config }) {
  return config.consumer === "client" && !config.isProduction && config.server.hmr !== false;
}

/**
 * Whether the `include` of React's plugin covers the module, so that it will be transformed there.
 * @param {typeof import("vite")} vite
 * @param {string} id
 * @param {DevEnvironment} environment
 */
function isTakenByReactPlugin({ createFilter }, id, { config: { oxc } }) {
  if (!oxc || !oxc.jsxRefreshInclude) return false;
  return createFilter(oxc.jsxRefreshInclude, oxc.jsxRefreshExclude)(id);
}

/**
 * The functions that Vite's transform calls.
 * @param {string} name The module's id, as a JavaScript string.
 */
function registrars(name) {
  return `
function $RefreshReg$(type, name) {
  ${RUNTIME}?.register(type, ${name} + " " + name);
}
function $RefreshSig$() {
  return ${RUNTIME}?.createSignatureFunctionForTransform() ?? ((type) => type);
}
`;
}

/**
 * The code with which a module takes its own updates, or else passes them on to its importers.
 * @param {string} name The module's id, as a JavaScript string.
 */
function boundary(name) {
  return `
import(/* @vite-ignore */ import.meta.url).then((current) => {
  const runtime = globalThis.$RefreshReg$ && ${RUNTIME};
  runtime?.registerExportsForReactRefresh(${name}, current);
  import.meta.hot.accept((next) => {
    if (!next) return;
    const obstacle = runtime
      ? runtime.validateRefreshBoundaryAndEnqueueUpdate(${name}, current, next)
      : "the page has not loaded ${PREAMBLE}";
    if (obstacle) import.meta.hot.invalidate(obstacle);
  });
});
`;
}

/** The preamble for a project without React's plugin: React's runtime, and `refresh-page.js`. */
async function ownRuntime() {
  const folder = dirname(createRequire(import.meta.url).resolve("react-refresh/package.json"));
  const library = await readFile(join(folder, "cjs/react-refresh-runtime.development.js"), "utf8");
  const page = await readFile(new URL("refresh-page.js", import.meta.url), "utf8");
  return `${page}
const library = {};
((exports, process) => {
${library}
})(library, { env: {} });
${RUNTIME} = startRuntime(library);
`;
}
