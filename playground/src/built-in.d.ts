// What `scripts/build.js` puts into the page's script.

declare const EXAMPLES: { title: string; source: string }[];

/** The bundled text of `sandbox/worker.js`. */
declare const PROGRAM_WORKER: string;
