// The worker that runs one program. It gets the code and a port, and sends reports to the page.

import engine from "../../../crates/engine/js/console.cjs";
import natives from "./natives.cjs";
import { watchTimers } from "./timers.js";

/** @import { Report } from "./frame.js" */

/** The most that a program may print. Messages that piled up without end would freeze the page. */
const MOST_LINES = 10_000;
const MOST_CHARACTERS = 1_000_000;

const NO_MODULES = "TypeError: a program here can import only Lather's built-in packages";

self.addEventListener("message", ({ data, ports }) => run(data, ports[0]), { once: true });

/**
 * @param {string} code
 * @param {MessagePort} port
 */
async function run(code, port) {
  const report = (/** @type {Report} */ message) => port.postMessage(message);
  const fail = (/** @type {unknown} */ error) => {
    engine.console.error("Uncaught", error);
    report({ kind: "failed" });
  };

  natives.printLine = printerTo(report);
  Object.assign(console, engine.console);
  self.addEventListener("error", (event) => fail(event.error));
  self.addEventListener("unhandledrejection", (event) => fail(event.reason));

  const idle = watchTimers();
  try {
    await import(`data:text/javascript;charset=utf-8,${encodeURIComponent(code)}`);
    await idle();
    report({ kind: "finished" });
  } catch (error) {
    fail(isFailedImport(error) ? NO_MODULES : error);
  }
}

/**
 * Whether an import could not be loaded. A browser says so in terms of the program's long URL.
 * @param {unknown} error
 */
function isFailedImport(error) {
  return (
    error instanceof TypeError && /imported module|module (specifier|script)/.test(error.message)
  );
}

/**
 * @param {(report: Report) => void} report
 * @returns {(stream: number, line: string) => void}
 */
function printerTo(report) {
  let [lines, characters] = [MOST_LINES, MOST_CHARACTERS];
  return (stream, line) => {
    if (lines <= 0 || characters <= 0) return;
    report({ kind: "line", text: line.slice(0, characters), isError: stream === 2 });
    lines--;
    characters -= line.length;
    if (lines <= 0 || characters <= 0) report({ kind: "flooded" });
  };
}
