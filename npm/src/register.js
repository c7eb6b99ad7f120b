// `node --import lather-lang/register app.lath`: lets this thread import Lather modules.

import * as loading from "node:module";

// Node 25 deprecates hooks on a thread of their own. Before that, the other kind is absent or does
// not mix well with the hooks of other tools.
if (Number.parseInt(process.versions.node) >= 25) {
  const { resolve, loadAtOnce } = loading.createRequire(import.meta.url)("./hooks.js");
  Reflect.get(loading, "registerHooks")({ resolve, load: loadAtOnce });
} else {
  loading.register("./hooks.js", import.meta.url);
}
process.setSourceMapsEnabled(true);
