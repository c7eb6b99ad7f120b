// The page's way to the compiler, which runs on a worker.

/** @import { Diagnostic } from "../../npm/types/index.js" */

/**
 * @typedef {{code: string, sourceMap: string}} Module
 * @typedef {{diagnostic: Diagnostic, text: string}} Message
 * @typedef {{load: Module, transpile: Module, stepper: string}} Products
 */

/**
 * @template Product
 * @typedef {{product: Product | null, messages: Message[], printed: string[]}} Reply
 */

export const FILE_NAME = "main.lath";
export const PATH = `/${FILE_NAME}`;

export class Compiler {
  /** @type {Promise<WebAssembly.Module> | undefined} */
  #module;

  /**
   * A worker that has nothing to do. It keeps what it has read of the library.
   * @type {Worker | undefined}
   */
  #idle;

  /**
   * Compiles the program. Aborting the signal ends the work at once, even inside a macro.
   * @template {keyof Products} Job
   * @param {Job} job
   * @param {string} source
   * @param {AbortSignal} signal
   * @returns {Promise<Reply<Products[Job]>>}
   */
  async ask(job, source, signal) {
    const module = await this.#load();
    signal.throwIfAborted();
    const url = new URL("compiler-worker.js", import.meta.url);
    const worker = this.#idle ?? new Worker(url, { type: "module" });
    this.#idle = undefined;
    const request = { job, source: source.toWellFormed(), path: PATH, baseDir: "/", edition: 2 };
    worker.postMessage({ module, request });

    const reply = await nextMessage(worker, signal).catch((error) => {
      worker.terminate();
      throw error;
    });
    this.#rest(worker);
    if (reply.failure) throw new Error(reply.failure);
    return reply;
  }

  /** Fetches the compiler, unless that has been done. */
  #load() {
    this.#module ??= fetchModule().catch((error) => {
      this.#module = undefined;
      throw new Error(`cannot load the compiler: ${error.message}`);
    });
    return this.#module;
  }

  /** @param {Worker} worker */
  #rest(worker) {
    this.#idle?.terminate();
    this.#idle = worker;
  }
}

async function fetchModule() {
  const response = await fetch(new URL("lather.wasm", import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Compiling from a stream would need the server to know WebAssembly's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

/**
 * @param {Worker} worker
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
function nextMessage(worker, signal) {
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message ?? "cannot start the compiler"));
    signal.addEventListener("abort", () => reject(signal.reason), { once: true });
  });
}
