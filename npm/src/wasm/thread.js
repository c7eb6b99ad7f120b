// The compiler in WebAssembly, with the same two functions as the addon.
//
// It runs on a worker even for a caller that waits: only a worker can be given the stack that the
// compiler's limits assume.

import { MessageChannel, Worker, receiveMessageOnPort } from "node:worker_threads";

/** @import { MessagePort } from "node:worker_threads" */

/** @typedef {{path: string, port: MessagePort, answered: Int32Array}} Setup */
/** @typedef {{reply: string} | {failure: string}} Outcome */

/** Only the part that is touched costs memory. */
const STACK_MEGABYTES = 128;

export class CompilerThread {
  #path;

  /**
   * The port to the worker, which starts at the first request.
   * @type {MessagePort | undefined}
   */
  #port;

  /** How many requests the worker has answered. */
  #answered = new Int32Array(new SharedArrayBuffer(4));

  /**
   * Who waits for each request, in the order in which the worker answers.
   * @type {((outcome: Outcome) => void)[]}
   */
  #waiting = [];

  /** @param {string} path The WebAssembly module. */
  constructor(path) {
    this.#path = path;
  }

  /** @param {string} request */
  answer(request) {
    /** @type {Outcome | undefined} */
    let outcome;
    const port = this.#send(request, (received) => (outcome = received));
    while (!outcome) {
      const answered = Atomics.load(this.#answered, 0);
      const received = receiveMessageOnPort(port);
      if (received) this.#deliver(received.message);
      else Atomics.wait(this.#answered, 0, answered);
    }
    return replyOf(outcome);
  }

  /** @param {string} request */
  async answerLater(request) {
    return replyOf(await new Promise((resolve) => this.#send(request, resolve)));
  }

  /**
   * @param {string} request
   * @param {(outcome: Outcome) => void} receive
   */
  #send(request, receive) {
    const port = (this.#port ??= this.#start());
    this.#waiting.push(receive);
    port.ref();
    port.postMessage(request);
    return port;
  }

  /** @param {Outcome} outcome */
  #deliver(outcome) {
    this.#waiting.shift()?.(outcome);
    if (this.#waiting.length === 0) this.#port?.unref();
  }

  #start() {
    const { port1: ours, port2: port } = new MessageChannel();
    /** @type {Setup} */
    const workerData = { path: this.#path, port, answered: this.#answered };
    const worker = new Worker(new URL("./worker.js", import.meta.url), {
      workerData,
      transferList: [port],
      resourceLimits: { stackSizeMb: STACK_MEGABYTES },
      // The worker must not repeat an `--import` of the loader, from the command or NODE_OPTIONS.
      execArgv: [],
      env: {},
    });
    worker.on("error", (error) => {
      ours.close();
      this.#port = undefined;
      for (const receive of this.#waiting.splice(0)) receive({ failure: error.message });
    });
    worker.unref();
    return ours.on("message", (outcome) => this.#deliver(outcome));
  }
}

/** @param {Outcome} outcome */
function replyOf(outcome) {
  if ("failure" in outcome) throw new Error(outcome.failure);
  return outcome.reply;
}
