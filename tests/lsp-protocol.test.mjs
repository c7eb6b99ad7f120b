// `lather lsp` with clients that offer little, and with messages that are wrong.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { LATHER } from "./support/command.mjs";
import { Editor } from "./support/editor.mjs";

test("a client that offers nothing gets only what all clients know", async (t) => {
  const text = "(record P x)\n(fn spare [] (return 1) 2)\n(when‸ (P 1) 2)";
  const editor = await Editor.start(t, text, [], {});
  assert.equal(editor.capabilities.renameProvider, true);

  const { contents } = await editor.ask("hover");
  assert.equal(contents.kind, "plaintext");
  assert.match(contents.value, /^\(when test & body\)\n/);

  const symbols = await editor.ask("documentSymbol");
  assert.deepEqual(
    symbols.map(({ name, kind, containerName, location }) => [
      name,
      kind,
      containerName,
      !!location,
    ]),
    [
      ["P", 5, undefined, true],
      ["x", 8, "P", true],
      ["spare", 12, undefined, true],
    ],
  );

  const { items } = await editor.completionList();
  assert(
    items.every(({ kind, documentation = "" }) => kind <= 18 && typeof documentation === "string"),
  );

  const { position } = editor.cursor;
  const context = { diagnostics: [] };
  const actions = await editor.ask("codeAction", {
    range: { start: position, end: position },
    context,
  });
  assert.deepEqual(
    actions.map(({ command }) => command),
    ["lather.expandMacro", "lather.expandMacro"],
  );
  assert.deepEqual(await editor.actions(), []);
  assert.deepEqual(await editor.ask("semanticTokens/full"), { data: [] });

  const diagnostics = await editor.diagnostics("main.lath", 2);
  assert(diagnostics.every((it) => !it.tags && !it.relatedInformation));
  assert(diagnostics.some(({ message }) => /note: .* \(main.lath:2\)/.test(message)));

  await editor.type("main.lath", "(when ‸)");
  const [signature] = (await editor.ask("signatureHelp")).signatures;
  assert.deepEqual(signature.parameters, [{ label: "test" }, { label: "& body" }]);
  assert.deepEqual(
    [typeof signature.documentation, signature.activeParameter],
    ["string", undefined],
  );
});

test("a client without code action literals gets a fix as a command", async (t) => {
  const editor = await Editor.start(t, "(println 1)‸", [], { workspace: { applyEdit: true } });
  const applied = new Promise((resolve) => {
    editor.connection.onRequest("workspace/applyEdit", ({ edit }) => {
      resolve(Object.values(edit.changes)[0]);
      return { applied: true };
    });
  });
  const [command] = await editor.actions();
  await editor.connection.sendRequest("workspace/executeCommand", command);
  assert.equal(editor.edited(await applied), "(print 1)");
});

test("every request is answered, however wrong", () => {
  const frame = (body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
  const textDocument =
    '{"uri": "untitled:a", "languageId": "", "version": 1, "text": "(f \\"\\ud800\\"\\n1)"}';
  const input = [
    frame('{"id": 1, "method": "initialize"}'),
    frame("{not}"),
    frame("[]"),
    frame('{"id": 2}'),
    frame('{"id": "three", "method": 3}'),
    frame('{"id": 4.5, "method": "shutdown"}'),
    frame('{"id": 5, "result": null}'),
    "Content-Length: many\r\n\r\n{}",
    frame(`{"method": "textDocument/didOpen", "params": {"textDocument": ${textDocument}}}`),
    frame('{"id": 6, "method": "textDocument/foldingRange", "params": 7}'),
    frame(
      `{"id": 7, "method": "textDocument/foldingRange", "params": {"textDocument": ${textDocument}}}`,
    ),
  ];
  const { stdout } = spawnSync(LATHER, ["lsp"], { input: input.join(""), encoding: "utf8" });
  const messages = stdout
    .split(/Content-Length: \d+\r\n\r\n/)
    .slice(1)
    .map((it) => JSON.parse(it));
  const answers = messages.filter((it) => "id" in it);
  assert.deepEqual(
    answers.map(({ id, error }) => [id, error?.code]),
    [
      [1, undefined],
      [null, -32700],
      [null, -32600],
      [2, -32600],
      ["three", -32600],
      [4.5, -32600],
      [null, -32700],
      [6, -32602],
      [7, undefined],
    ],
  );
  assert.deepEqual(answers.at(-1).result, [{ startLine: 0, endLine: 1 }]);
});
