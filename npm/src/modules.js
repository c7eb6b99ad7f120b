// How Lather modules are named and handed over, for Node's loader and the bundlers alike.

/** The packages that are inside the compiler, and the files that they and its languages import. */
export const BUILT_IN_PACKAGE = /^@hlvm\/(assert|date|string)$|^@lather\/(html|jsx|.+\.lath)$/;

/** What a bundler gets from the compiler and not from a file: those, and the library's pieces. */
export const VIRTUAL = new RegExp(`${BUILT_IN_PACKAGE.source}|^lather:library/`);

/**
 * Text that `run` has compiled. Node's loader has a thread of its own, and a specifier is the
 * simplest thing that reaches it.
 * @typedef {{url: string, code: string, maxExpandDepth?: number}} Run
 */

const RUN = "lather-run:";

/** @param {Run} run */
export function runSpecifier(run) {
  return RUN + JSON.stringify(run);
}

/**
 * @param {string} specifier
 * @returns {Run | undefined}
 */
export function runOf(specifier) {
  return specifier.startsWith(RUN) ? JSON.parse(specifier.slice(RUN.length)) : undefined;
}

/** @param {import("./native.js").Module} module */
export function withSourceMap({ code, sourceMap }) {
  const map = Buffer.from(sourceMap).toString("base64");
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${map}\n`;
}
