// The paths of the system, and those of the compiler in WebAssembly, which all start with `/`.
//
// They differ only on Windows. There the root becomes the first name: `C:\app\a.lath` is
// `/C:/app/a.lath`, as in a file URL, and `\\host\share\a.lath` is `/\\host\share/a.lath`.

import { win32 } from "node:path";

/**
 * @typedef {object} Spelling
 * @property {(path: string) => string} inward The compiler's spelling of one of the system's paths.
 * @property {(path: string) => string | undefined} outward The system's spelling of one of the
 *   compiler's paths. One that is above every drive, such as `/package.json`, has none.
 * @property {(request: string) => string} request Respells the paths in a request's JSON.
 * @property {(reply: string) => string} reply Respells the paths in a reply's JSON.
 */

/** The keys, in requests and replies, of a path or a list of paths. */
const PATH_KEYS = new Set(["path", "baseDir", "file", "dependencies", "missing"]);

/** @type {Spelling} */
export const WINDOWS = {
  inward(path) {
    const plain = path.replace(/^\\\\\?\\UNC\\/, "\\\\").replace(/^\\\\\?\\/, "");
    const root = win32.parse(plain).root;
    const names = plain.slice(root.length).replaceAll("\\", "/");
    if (root.length <= 1) return root ? `/${names}` : names;
    const drive = win32.normalize(root).replace(/\\$/, "");
    return `/${drive.replace(/^[a-z]:/, (letter) => letter.toUpperCase())}/${names}`;
  },

  outward(path) {
    if (!path.startsWith("/")) return path;
    const [drive, ...names] = path.slice(1).split("/");
    return /^([a-z]:$|\\\\)/i.test(drive) ? `${drive}\\${names.join("\\")}` : undefined;
  },

  request: (request) => respell(request, WINDOWS.inward),
  reply: (reply) => respell(reply, WINDOWS.outward),
};

const same = (/** @type {string} */ text) => text;

/** @type {Spelling} */
export const UNIX = { inward: same, outward: same, request: same, reply: same };

/**
 * @param {string} json
 * @param {(path: string) => string | undefined} spell
 */
function respell(json, spell) {
  return JSON.stringify(JSON.parse(json), (key, value) => {
    if (!PATH_KEYS.has(key)) return value;
    if (Array.isArray(value)) return value.flatMap((path) => spell(path) ?? []);
    return typeof value === "string" ? (spell(value) ?? value) : value;
  });
}
