// `node --import lather-lang/register app.lath`: lets this thread import Lather modules.

import { register } from "node:module";

register("./hooks.js", import.meta.url);
process.setSourceMapsEnabled(true);
