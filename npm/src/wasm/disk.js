// The real file system, for the compiler in WebAssembly.

/** @import { Files } from "./compiler.js" */
/** @import { Spelling } from "./paths.js" */

/**
 * @param {Pick<typeof import("node:fs"),
 *   "lstatSync" | "readFileSync" | "readlinkSync" | "realpathSync" | "statSync">} fs
 * @param {Spelling} spelling
 * @returns {Files}
 */
export function diskOf(fs, { inward, outward }) {
  const real = (/** @type {string} */ path) => outward(path) ?? fail("ENOENT");
  const stat = (/** @type {string} */ path) =>
    fs.statSync(real(path), { throwIfNoEntry: false }) ?? fail("ENOENT");

  return {
    read(path) {
      // Checked before opening: opening a FIFO blocks, and a device may never end.
      const found = stat(path);
      if (!found.isFile()) fail(found.isDirectory() ? "EISDIR" : "EFTYPE");
      return fs.readFileSync(real(path));
    },

    metadata(path) {
      const found = stat(path);
      return found.isDirectory() ? "folder" : found.size;
    },

    // Only the system's own function gives each name in the case that it has on disk.
    canonicalize: (path) => inward(fs.realpathSync.native(real(path))),

    readLink(path) {
      const isLink = fs.lstatSync(real(path), { throwIfNoEntry: false })?.isSymbolicLink();
      return isLink ? inward(fs.readlinkSync(real(path))) : fail("EINVAL");
    },
  };
}

/**
 * Most queries fail, so this spares them the stack trace of an `Error`.
 * @param {string} code
 * @returns {never}
 */
function fail(code) {
  throw { code };
}
