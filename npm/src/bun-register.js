// Preloading this lets Bun run Lather: `bun --preload lather-lang/bun/register main.lath`.

import lather from "./bun.js";

Reflect.get(globalThis, "Bun").plugin(lather());
