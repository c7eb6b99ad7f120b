#!/usr/bin/env node
// Starts the native command, and ends as it ends.

import { spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { COMMAND, findNative } from "../src/platform.js";

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"];

try {
  launch(findNative(COMMAND));
} catch (error) {
  fail(/** @type {Error} */ (error));
}

/** @param {string} command */
function launch(command) {
  const isAtTerminal = [0, 1, 2].some(isatty);
  for (const signal of SIGNALS) {
    // A terminal sends these to the child itself.
    const hasArrived = isAtTerminal && (signal === "SIGINT" || signal === "SIGQUIT");
    process.on(signal, () => hasArrived || child.kill(signal));
  }
  const child = spawn(command, process.argv.slice(2), { stdio: "inherit" });
  child.on("error", fail);
  child.on("exit", (status, signal) => {
    // As a shell reports it, should the signal be one that Node ignores.
    process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? 1);
    // Node takes SIGUSR1 for a request to open its debugger.
    if (signal && signal !== "SIGUSR1") {
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    }
  });
}

/** @param {Error} error */
function fail(error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
