// Loaded before a program on Node, Bun or Deno: answers each module's path with its compiled code.

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import * as loading from "node:module";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** @import { LoadFnOutput, ResolveFnOutput, ResolveHookContext } from "node:module" */
/** @typedef {{ code: string, map?: string }} Module */

/** @type {Map<string | undefined, Module>} */
const modules = new Map(
  Object.entries(JSON.parse(readFileSync(new URL("modules.json", import.meta.url), "utf8"))),
);

const isDeno = "Deno" in globalThis;

/** @param {string | undefined} url */
function pathOf(url) {
  return url?.startsWith("file:") ? fileURLToPath(url) : undefined;
}

/** @param {Module} module */
function withSourceMap({ code, map }) {
  if (!map) return code;
  const data = Buffer.from(map).toString("base64");
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${data}\n`;
}

/**
 * Standard input has no file to be found. A computed `import()` of JSON lacks the type that the
 * compiler gives to the others.
 * @param {string} specifier
 * @param {ResolveHookContext} context
 * @param {(specifier: string, context: ResolveHookContext) => any} next
 * @returns {ResolveFnOutput | Promise<ResolveFnOutput>}
 */
export function resolve(specifier, context, next) {
  if (modules.has(pathOf(specifier))) return { url: specifier, shortCircuit: true };
  const found = isDeno ? forDeno(next(specifier, context)) : next(specifier, context);
  if (!specifier.endsWith(".json") || !modules.has(pathOf(context.parentURL))) return found;
  const typed = (/** @type {ResolveFnOutput} */ { url, format }) => ({
    url,
    format,
    importAttributes: { type: "json", ...context.importAttributes },
  });
  return found instanceof Promise ? found.then(typed) : typed(found);
}

/**
 * @template Context
 * @param {string} url
 * @param {Context} context
 * @param {(url: string, context: Context) => LoadFnOutput} next
 * @returns {LoadFnOutput}
 */
export function load(url, context, next) {
  const path = pathOf(url);
  const module = modules.get(path);
  if (!module) return next(url, context);
  const format = path?.endsWith(".cts") ? "commonjs" : "module";
  return { format, source: withSourceMap(module), shortCircuit: true };
}

/**
 * Deno may parse a file in `node_modules` as CommonJS before any load hook is asked, so a compiled
 * module there gets another spelling of its URL. The files that it imports get the usual one back.
 * @param {ResolveFnOutput} found
 */
function forDeno(found) {
  const spelling = modules.has(pathOf(found.url)) ? "/node%5Fmodules/" : "/node_modules/";
  return { ...found, url: found.url.replace(/\/node(_|%5F)modules\//g, spelling) };
}

/**
 * Bun heeds a source map only in code that is marked as transpiled. It reads such code as Latin-1,
 * and adds nothing to it, so other code must go without.
 * @param {Module} module
 */
function forBun({ code, map }) {
  if (!map || /[^\p{ASCII}]|\brequire\b|__(dir|file)name|^\s*@/mu.test(code)) return code;
  const parsed = JSON.parse(map);
  const shifted = JSON.stringify({ ...parsed, mappings: `;${parsed.mappings}` });
  return withSourceMap({ code: `// @bun\n${code}`, map: shifted });
}

/** @param {any} build */
function setUpBun(build) {
  const escaped = [...modules.keys()].map((path) => path?.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
  const filter = new RegExp(`^(${escaped.join("|")})$`);
  build.onLoad({ filter }, (/** @type {{ path: string }} */ { path }) => ({
    contents: forBun(/** @type {Module} */ (modules.get(path))),
    loader: "js",
  }));
}

const bun = Reflect.get(globalThis, "Bun");
const isHookThread = import.meta.url.endsWith("?thread");
if (bun) {
  bun.plugin({ name: "lather", setup: setUpBun });
} else if (isDeno || Number.parseInt(process.versions.node) >= 25) {
  Reflect.get(loading, "registerHooks")({ resolve, load });
} else if (!isHookThread) {
  loading.register(`${import.meta.url}?thread`);
}
