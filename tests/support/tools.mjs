// The programs that the tests run besides Lather and this Node.

import { delimiter, join } from "node:path";
import { ROOT } from "./project.mjs";

const BIN = join(ROOT, "node_modules/.bin");

/** An environment with the checkout's tools on its path, none of which may use the network. */
export const TOOLS = {
  PATH: [BIN, process.env.PATH].join(delimiter),
  NO_COLOR: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  pnpm_config_update_notifier: "false",
};
