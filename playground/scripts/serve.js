// Builds the playground, and serves it to this machine alone. `scripts/playground` runs this.

import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import * as esbuild from "esbuild";
import { ROOT, buildWasm, fail, obstacleToWasm } from "../../npm/scripts/cargo.js";
import { buildPlayground } from "./build.js";

const USAGE = "usage: scripts/playground [--port N] [--out-dir DIR] [--wasm FILE] [--no-serve]";

try {
  const options = optionsGiven();
  const folder = resolve(options["out-dir"]);
  await buildPlayground(options.wasm ?? compiler(), folder);
  console.log(`The playground's files are in ${folder}`);
  if (!options["no-serve"]) await serve(folder, options.port);
} catch (error) {
  fail(/** @type {Error} */ (error).message);
}

function optionsGiven() {
  try {
    return parseArgs({
      options: {
        port: { type: "string" },
        "out-dir": { type: "string", default: join(ROOT, "playground/out") },
        wasm: { type: "string" },
        "no-serve": { type: "boolean" },
      },
    }).values;
  } catch (error) {
    fail(`${/** @type {Error} */ (error).message}\n${USAGE}`);
  }
}

function compiler() {
  const obstacle = obstacleToWasm();
  return obstacle ? fail(obstacle) : buildWasm();
}

/**
 * @param {string} servedir
 * @param {string | undefined} wanted Without a port, esbuild takes a free one from 8000 on.
 */
async function serve(servedir, wanted) {
  if (wanted !== undefined && !(/^\d+$/.test(wanted) && Number(wanted) < 2 ** 16)) {
    fail(`\`--port\` must be a number from 0 to 65535, but is \`${wanted}\``);
  }
  const server = await esbuild.context({});
  const settings = wanted === undefined ? {} : { port: Number(wanted) };
  const { port } = await server.serve({ servedir, host: "127.0.0.1", ...settings });
  console.log(`Open http://127.0.0.1:${port}/ (Ctrl+C stops the server)`);
}
