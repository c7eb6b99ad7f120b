// Vite serves a file with an extension that it does not know as it is, unless the URL has `import`
// in its query. It adds that to imports, but not to a page's scripts or to a worker's URL.

import { extname } from "node:path";
import { extensionsIn } from "../extensions.js";

/** @import { Connect } from "vite" */

/** A script's tag up to the end of its path, that path, and the `?` of any query. */
const SCRIPT = /(<script\b[^>]*?\ssrc=["']?([^"'\s>?]+))(\??)/gi;

/** The path of a request for a worker, and the `?` after it. */
const WORKER = /^([^?]+)\?(?=(?:.*&)?worker_file\b)/;

/**
 * A page whose Lather scripts have the URLs that imports of them have, so that each runs once.
 * @param {string} html
 * @param {string} root
 */
export function markEntries(html, root) {
  return html.replace(SCRIPT, (found, start, path, query) =>
    isLather(path, root) ? `${start}?import${query && "&"}` : found,
  );
}

/**
 * @param {string} root
 * @returns {Connect.NextHandleFunction}
 */
export function workerMarker(root) {
  return (request, _, next) => {
    request.url = request.url?.replace(WORKER, (found, path) =>
      isLather(path, root) ? `${found}import&` : found,
    );
    next();
  };
}

/**
 * @param {string} path
 * @param {string} root
 */
function isLather(path, root) {
  return extensionsIn(root).includes(extname(path));
}
