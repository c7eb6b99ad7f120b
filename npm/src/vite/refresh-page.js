// This runs in the browser. It gives the package `react-refresh` the interface of the runtime that
// React's plugins for Vite serve.

/**
 * @typedef {object} Library The package `react-refresh`.
 * @property {(global: object) => void} injectIntoGlobalHook
 * @property {(type: unknown, id: string) => void} register
 * @property {(value: unknown) => boolean} isLikelyComponentType
 * @property {() => number} _getMountedRootCount
 * @property {() => void} performReactRefresh
 */

/** @typedef {Record<string, unknown>} Exports */

/** The modules of one edit arrive within a few milliseconds, and are shown together. */
const DELAY = 16;

/** @param {Library} library */
export function startRuntime(library) {
  library.injectIntoGlobalHook(globalThis);
  // Tools take this global as the sign that React has been told of the runtime.
  Reflect.set(globalThis, "$RefreshReg$", () => {});
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  return {
    ...library,

    /**
     * @param {string} id
     * @param {Exports} exports
     */
    registerExportsForReactRefresh(id, exports) {
      for (const [name, value] of Object.entries(exports)) {
        if (library.isLikelyComponentType(value)) library.register(value, `${id} export ${name}`);
      }
    },

    /**
     * Shows a module's new components, or says why its importers must be run again instead.
     * @param {string} _id
     * @param {Exports} before
     * @param {Exports} after
     */
    validateRefreshBoundaryAndEnqueueUpdate(_id, before, after) {
      // That is so when `react` is an alias of Preact.
      if (library._getMountedRootCount() === 0) return "React shows nothing on this page";
      for (const name of Object.keys({ ...before, ...after })) {
        if (!(name in before && name in after)) return `the export \`${name}\` is new or gone`;
        if (before[name] !== after[name] && !library.isLikelyComponentType(after[name])) {
          return `the export \`${name}\` is not a component`;
        }
      }
      clearTimeout(timer);
      timer = setTimeout(library.performReactRefresh, DELAY);
      return undefined;
    },
  };
}
