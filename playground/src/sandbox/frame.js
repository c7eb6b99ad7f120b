// Runs a program where it can do no harm, and can be stopped.
//
// The frame has no origin, so the program cannot reach the page, its storage or its cookies. The
// frame's policy allows no network. The program itself runs on a worker of that frame, so even an
// endless loop leaves the page alive, and removing the frame ends it.

import { SCRIPT_NAME } from "../positions.js";

/**
 * What the worker tells the page: a line was printed, or the program has nothing left to do, has
 * thrown, or has printed more than a page can hold.
 * @typedef {{kind: "line", text: string, isError: boolean} | {kind: Ending}} Report
 * @typedef {"finished" | "failed" | "flooded"} Ending
 */

const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' data: blob:; worker-src blob:";

const FRAME = `<!doctype html>
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<script>
  addEventListener("message", ({ data: { script, code }, ports }) => {
    const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    globalThis.worker = new Worker(url);
    worker.postMessage(code, ports);
  }, { once: true });
</script>`;

/**
 * Runs a module until the signal is aborted.
 * @param {string} module
 * @param {AbortSignal} signal
 * @param {(report: Report) => void} onReport
 */
export function runInSandbox(module, signal, onReport) {
  const { port1: ours, port2: theirs } = new MessageChannel();
  ours.onmessage = ({ data }) => signal.aborted || onReport(data);

  const frame = document.createElement("iframe");
  frame.sandbox.add("allow-scripts");
  frame.hidden = true;
  frame.srcdoc = FRAME;
  frame.onload = () => {
    const code = `${module}\n//# sourceURL=${SCRIPT_NAME}`;
    frame.contentWindow?.postMessage({ script: PROGRAM_WORKER, code }, "*", [theirs]);
  };
  document.body.append(frame);
  signal.addEventListener("abort", () => {
    ours.close();
    frame.remove();
  });
}
