// The `lather` command under test: the one that LATHER names, or else that of `cargo build`.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT } from "./project.mjs";

export const LATHER = resolve(process.env.LATHER ?? join(ROOT, "target/debug/lather"));

assert.ok(existsSync(LATHER), `there is no ${LATHER}: run \`cargo build\`, or set LATHER`);
