// Loads one module, runs the tests that it registers, and tells `lather test` how each went.

/** @typedef {{ name: unknown, run: () => unknown }} Test */

/**
 * @param {object} call
 * @param {string} call.subject The specifier of a module that imports the one to test.
 * @param {string} call.filter Only the tests with this in their names are run.
 * @param {string} call.channel This followed by JSON hands the JSON to the command. The embedded
 *   engine imports that text, and the other runtimes print it.
 * @param {string} [call.owner] On those, the module's path. Only the tests it registers are run.
 */
export async function runTests({ subject, filter, channel, owner }) {
  // A test may replace these globals.
  const { stringify } = JSON;
  const later = setTimeout;
  const { default: process } = await import("node:process");
  const exit = process.exit.bind(process);
  const writeOutput = process.stdout.write.bind(process.stdout);
  const writeError = process.stderr.write.bind(process.stderr);
  const toPath = owner === undefined ? String : (await import("node:url")).fileURLToPath;

  /** @param {string} text */
  const withPaths = (text) => text.replace(/file:\/\/\/\S+(?=:\d+:\d+)/g, (url) => toPath(url));

  /** @param {object} event */
  const tell = (event) => {
    const message = channel + stringify(event, wellFormed);
    if (owner !== undefined) return new Promise((done) => writeOutput(`${message}\n`, done));
    // Any write to standard error flushes what the test printed, which belongs above its verdict.
    writeError("");
    return import(message);
  };

  /** @type {(Test & { stack: string })[]} */
  const tests = [];
  /** @param {Test} test */
  const push = (test) => tests.push({ ...test, stack: withPaths(new Error().stack ?? "") });
  Reflect.set(globalThis, Symbol.for("lather.tests"), Object.assign([], { push }));
  await import(subject);

  const chosen = tests
    .filter(({ stack }) => owner === undefined || stack.includes(`${owner}:`))
    .filter(({ name }) => String(name).includes(filter));
  await tell({ found: chosen.map(({ name, stack }) => ({ name: String(name), stack })) });
  for (const { run } of chosen) {
    let failure = null;
    try {
      await run();
    } catch (thrown) {
      failure = withPaths(describe(thrown));
    }
    // A rejection that the test left unhandled comes to light on the next turn.
    await new Promise((resolve) => later(resolve, 0));
    await tell({ finished: failure });
  }
  // A timer that is still set must not keep the other files waiting.
  await tell({ done: null });
  exit(0);
}

/** @param {unknown} thrown */
function describe(thrown) {
  try {
    if (!(thrown instanceof Error)) return `threw ${JSON.stringify(thrown) ?? String(thrown)}`;
    const frames = (thrown.stack ?? "").split("\n").filter((line) => line.startsWith("    at "));
    return [String(thrown), ...frames].join("\n");
  } catch {
    return "threw a value that cannot be shown";
  }
}

/**
 * The command's strings cannot hold half of a surrogate pair.
 * @param {string} _key
 * @param {unknown} value
 */
function wellFormed(_key, value) {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}
