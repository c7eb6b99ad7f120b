// `lather lsp` stops work that is cancelled or outdated. Each test has a macro that runs for ever
// under a time limit of many hours, so a server that does not stop it never answers.

import assert from "node:assert/strict";
import { once } from "node:events";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import * as lsp from "vscode-languageserver-protocol/node";
import { Editor } from "./support/editor.mjs";

const { ContentModified, RequestCancelled } = lsp.LSPErrorCodes;
const FLAGS = ["--max-macro-time=1000m"];
const RUNAWAY = '(macro away [] (print "running") (while true 1))\n';
const STUCK = `${RUNAWAY}(fn f [n:number] (away) ‸n)`;
const SOUND = "(export (fn f [n:number] ‸n))";

/**
 * Sends a request about the cursor, and gives it time to reach the runaway macro.
 * @param {Editor} editor
 * @param {string} method
 */
async function begin(editor, method) {
  const source = new lsp.CancellationTokenSource();
  const context = { includeDeclaration: true, triggerKind: lsp.CompletionTriggerKind.Invoked };
  const parameters = { ...editor.cursor, newName: "y", context };
  const request = editor.connection.sendRequest(method, parameters, source.token);
  const code = request.then(() => "answered", (error) => error.code);
  await setTimeout(200);
  return { code, cancel: () => source.cancel() };
}

/**
 * Checks that each thread for requests is free, by asking about another file.
 * @param {Editor} editor
 */
async function assertIdle(editor) {
  await editor.type("other.lath", SOUND);
  assert.match(await editor.hover(), /n:number/);
  assert((await editor.completions()).includes("n"));
}

describe("cancellation", { timeout: 300_000 }, () => {
  for (const method of ["textDocument/hover", "textDocument/completion", "lather/expandMacro"]) {
    test(`stops a cancelled ${method}`, async (t) => {
      const editor = await Editor.start(t, STUCK, FLAGS);
      const { code, cancel } = await begin(editor, method);
      cancel();
      assert.equal(await code, RequestCancelled);
      await assertIdle(editor);
    });

    test(`stops an outdated ${method}`, async (t) => {
      const editor = await Editor.start(t, STUCK, FLAGS);
      const { code } = await begin(editor, method);
      await editor.type("main.lath", SOUND);
      assert.equal(await code, ContentModified);
      await assertIdle(editor);
    });
  }

  for (const method of ["textDocument/references", "textDocument/rename"]) {
    test(`stops ${method} in another module of the project`, async (t) => {
      const files = { "main.lath": "(export (fn ‸f [] 1))", "stuck.lath": `${RUNAWAY}(away)` };
      const editor = await Editor.start(t, files, FLAGS);
      const { code, cancel } = await begin(editor, method);
      cancel();
      assert.equal(await code, RequestCancelled);
      await assertIdle(editor);
    });
  }

  test("stops a rename while it tries its edits", async (t) => {
    const text = '(macro m [x] (while (=== (name x) "y") 1) x)\n(let ‸x 1)\n(m x)';
    const editor = await Editor.start(t, text, FLAGS);
    const { code, cancel } = await begin(editor, "textDocument/rename");
    cancel();
    assert.equal(await code, RequestCancelled);
    await assertIdle(editor);
  });

  test("answers a request that waits behind another, and completes meanwhile", async (t) => {
    const editor = await Editor.start(t, STUCK, FLAGS);
    await begin(editor, "textDocument/hover");
    const { code, cancel } = await begin(editor, "textDocument/definition");
    cancel();
    assert.equal(await code, RequestCancelled);
    await editor.type("other.lath", SOUND);
    assert((await editor.completions()).includes("n"));
  });

  test("keeps nothing of a cancelled request", async (t) => {
    const editor = await Editor.start(t, STUCK, FLAGS);
    for (let round = 0; round < 2; round++) {
      const { code, cancel } = await begin(editor, "textDocument/hover");
      cancel();
      assert.equal(await code, RequestCancelled);
    }
  });

  test("stops outdated diagnostics, and publishes nothing of them", async (t) => {
    const editor = await Editor.start(t, STUCK, FLAGS);
    while (!editor.standardError.includes("running")) await once(editor.server.stderr, "data");
    await editor.type("main.lath", SOUND);
    await editor.diagnostics("main.lath", 0);
    assert.deepEqual(editor.everPublished, []);
  });

  test("stops diagnostics when a module changes on disk", async (t) => {
    const main = '(import [away] from "./lib.lath")\n(away)‸';
    const editor = await Editor.start(t, { "lib.lath": `(export ${RUNAWAY})`, "main.lath": main }, FLAGS);
    while (!editor.standardError.includes("running")) await once(editor.server.stderr, "data");
    editor.save("lib.lath", "(export (macro away [] 1))");
    const changes = [{ uri: editor.uri("lib.lath"), type: lsp.FileChangeType.Changed }];
    await editor.connection.sendNotification("workspace/didChangeWatchedFiles", { changes });
    await editor.diagnostics("main.lath", 0);
  });

  test("lets the server shut down", async (t) => {
    const editor = await Editor.start(t, STUCK, FLAGS);
    const { code } = await begin(editor, "textDocument/hover");
    await editor.connection.sendRequest(lsp.ShutdownRequest.type);
    assert.equal(await code, RequestCancelled);
    const exited = once(editor.server, "exit");
    await editor.connection.sendNotification(lsp.ExitNotification.type);
    assert.deepEqual(await exited, [0, null]);
  });
});
