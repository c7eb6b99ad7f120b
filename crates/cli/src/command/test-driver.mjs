// Loads one module, runs the tests that it registers, and tells `lather test` how each went.

/** @typedef {{ name: unknown, run: () => unknown }} Test */

/**
 * @param {string} file The module's name.
 * @param {string} filter Only the tests with this in their names are run.
 * @param {string} channel Importing this followed by JSON hands the JSON to the command.
 */
export async function runTests(file, filter, channel) {
  // A test may replace these globals.
  const { stringify } = JSON;
  const later = setTimeout;
  const process = Reflect.get(globalThis, "process");
  const exit = process.exit.bind(process);
  const writeError = process.stderr.write.bind(process.stderr);
  /** @param {object} event */
  const tell = (event) => {
    // Any write to standard error flushes what the test printed, which belongs above its verdict.
    writeError("");
    return import(channel + stringify(event, wellFormed));
  };

  /** @type {(Test & { stack: string | undefined })[]} */
  const tests = [];
  /** @param {Test} test */
  const push = (test) => tests.push({ ...test, stack: new Error().stack });
  Reflect.set(globalThis, Symbol.for("lather.tests"), Object.assign([], { push }));
  await import(file);

  const chosen = tests.filter(({ name }) => String(name).includes(filter));
  await tell({ found: chosen.map(({ name, stack }) => ({ name: String(name), stack })) });
  for (const { run } of chosen) {
    let failure = null;
    try {
      await run();
    } catch (thrown) {
      failure = describe(thrown);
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
