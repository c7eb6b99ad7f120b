// An editor for tests: a project in a temporary folder, and a real client of `lather lsp`.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver-protocol/node";
import { LATHER } from "./command.mjs";

/** Marks the cursor in a file's text. */
const CURSOR = "‸";

/** Turns a hang into a failure. */
const PATIENCE = 60_000;

const MARKDOWN = ["markdown", "plaintext"];
const ALL_KINDS = { valueSet: Array.from({ length: 26 }, (_, index) => index + 1) };

/** What an editor that has every feature offers. */
const EVERYTHING = {
  workspace: { applyEdit: true, symbol: { symbolKind: ALL_KINDS } },
  textDocument: {
    codeAction: {
      codeActionLiteralSupport: { codeActionKind: { valueSet: ["", "quickfix"] } },
      isPreferredSupport: true,
    },
    completion: {
      completionItem: { documentationFormat: MARKDOWN },
      completionItemKind: ALL_KINDS,
    },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true, symbolKind: ALL_KINDS },
    hover: { contentFormat: MARKDOWN },
    publishDiagnostics: { relatedInformation: true, tagSupport: { valueSet: [1, 2] } },
    rename: { prepareSupport: true },
    semanticTokens: {
      tokenTypes: Object.values(lsp.SemanticTokenTypes),
      tokenModifiers: Object.values(lsp.SemanticTokenModifiers),
    },
    signatureHelp: {
      signatureInformation: {
        activeParameterSupport: true,
        documentationFormat: MARKDOWN,
        parameterInformation: { labelOffsetSupport: true },
      },
    },
  },
};

export class Editor {
  /** The text of each file, as the editor last knew it. @type {Record<string, string>} */
  texts = {};
  /** @type {lsp.TextDocumentPositionParams} */
  cursor = { textDocument: { uri: "" }, position: { line: 0, character: 0 } };
  /** @type {string[]} */
  shown = [];
  /** Output that was no message of the protocol. @type {Error[]} */
  garbage = [];
  standardError = "";
  /** @type {lsp.Diagnostic[]} */
  everPublished = [];
  /** @type {Map<string, lsp.PublishDiagnosticsParams>} */
  #published = new Map();
  /** @type {Map<string, number>} */
  #versions = new Map();
  #events = new EventEmitter();

  /**
   * Starts a server on these files, and opens the one with the cursor.
   * @param {import("node:test").TestContext} context
   * @param {string | Record<string, string>} files A string is `main.lath`.
   * @param {string[]} flags For `lather lsp`.
   * @param {object} capabilities What the editor offers.
   */
  static async start(context, files, flags = [], capabilities = EVERYTHING) {
    const editor = new Editor(flags);
    context.after(() => editor.#stop());
    const texts = Object.entries(typeof files === "string" ? { "main.lath": files } : files);
    for (const [name, text] of texts) editor.save(name, text.replace(CURSOR, ""));
    const rootUri = pathToFileURL(editor.folder).href;
    const parameters = { processId: null, rootUri, capabilities };
    const answer = await editor.connection.sendRequest(lsp.InitializeRequest.type, parameters);
    editor.capabilities = answer.capabilities;
    await editor.connection.sendNotification(lsp.InitializedNotification.type, {});
    for (const [name, text] of texts) if (text.includes(CURSOR)) await editor.type(name, text);
    return editor;
  }

  /** @param {string[]} flags */
  constructor(flags) {
    this.folder = realpathSync(mkdtempSync(join(tmpdir(), "lather lsp é#-")));
    const env = { ...process.env, HOME: this.folder, XDG_CACHE_HOME: join(this.folder, ".cache") };
    this.server = spawn(LATHER, ["lsp", "--stdio", ...flags], { env });
    this.server.stderr.on("data", (chunk) => (this.standardError += chunk));
    this.connection = lsp.createProtocolConnection(this.server.stdout, this.server.stdin);
    this.connection.onError(([error]) => this.garbage.push(error));
    this.connection.onNotification(lsp.PublishDiagnosticsNotification.type, (news) => {
      this.everPublished.push(...news.diagnostics);
      this.#published.set(this.name(news.uri), news);
      this.#events.emit("published");
    });
    this.connection.onNotification(lsp.ShowMessageNotification.type, ({ message }) => {
      this.shown.push(message);
    });
    this.server.on("close", () => this.connection.dispose());
    this.connection.listen();
  }

  #stop() {
    this.connection.dispose();
    this.server.kill();
    rmSync(this.folder, { recursive: true });
    assert.deepEqual(this.garbage, []);
    assert.doesNotMatch(this.standardError, /panicked/);
  }

  /** @param {string} name */
  uri(name) {
    return pathToFileURL(join(this.folder, name)).href;
  }

  /** @param {string} uri */
  name(uri) {
    return relative(this.folder, fileURLToPath(uri));
  }

  /**
   * Writes a file behind the server's back.
   * @param {string} name
   * @param {string} text
   */
  save(name, text) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), text);
    this.texts[name] = text;
  }

  /**
   * Puts a text in a file's buffer without saving it, and moves to its cursor if it has one.
   * @param {string} name
   * @param {string} marked
   */
  async type(name, marked) {
    const [uri, text] = [this.uri(name), marked.replace(CURSOR, "")];
    if (marked.includes(CURSOR)) {
      const lines = marked.slice(0, marked.indexOf(CURSOR)).split(/\r\n|\r|\n/);
      const position = { line: lines.length - 1, character: lines.at(-1)?.length ?? 0 };
      this.cursor = { textDocument: { uri }, position };
    }
    this.texts[name] = text;
    if (this.#versions.has(name)) return this.change(name, { text });
    this.#versions.set(name, 1);
    const textDocument = { uri, languageId: "lather", version: 1, text };
    await this.connection.sendNotification("textDocument/didOpen", { textDocument });
  }

  /**
   * @param {string} name
   * @param {...lsp.TextDocumentContentChangeEvent} contentChanges
   */
  async change(name, ...contentChanges) {
    const textDocument = { uri: this.uri(name), version: (this.#versions.get(name) ?? 0) + 1 };
    this.#versions.set(name, textDocument.version);
    const parameters = { textDocument, contentChanges };
    await this.connection.sendNotification("textDocument/didChange", parameters);
  }

  /** @param {string} name */
  async close(name) {
    this.#versions.delete(name);
    const textDocument = { uri: this.uri(name) };
    await this.connection.sendNotification("textDocument/didClose", { textDocument });
  }

  /**
   * Waits until a file's latest text has that many diagnostics.
   * @param {string} name
   * @param {number} count
   */
  async diagnostics(name, count) {
    const signal = AbortSignal.timeout(PATIENCE);
    for (;;) {
      const news = this.#published.get(name);
      const isCurrent = news?.version === this.#versions.get(name);
      if (isCurrent && news?.diagnostics.length === count) return news.diagnostics;
      await once(this.#events, "published", { signal }).catch(() => {
        assert.fail(`${name} should have ${count} diagnostics: ${JSON.stringify(news)}`);
      });
    }
  }

  async hover() {
    const hover = await this.connection.sendRequest(lsp.HoverRequest.type, this.cursor);
    return hover && lsp.MarkupContent.is(hover.contents) ? hover.contents.value : "";
  }

  async completionList() {
    const found = await this.connection.sendRequest(lsp.CompletionRequest.type, this.cursor);
    assert(found);
    return Array.isArray(found) ? { isIncomplete: false, items: found } : found;
  }

  async completions() {
    return (await this.completionList()).items.map((item) => item.label);
  }

  /** The active signature and its active parameter. */
  async signature() {
    const help = await this.connection.sendRequest(lsp.SignatureHelpRequest.type, this.cursor);
    const signature = help?.signatures[help.activeSignature ?? 0];
    const offsets = signature?.parameters?.[help?.activeParameter ?? 0]?.label;
    return [signature?.label, Array.isArray(offsets) && signature?.label.slice(...offsets)];
  }

  async definitions() {
    return this.#places(await this.connection.sendRequest("textDocument/definition", this.cursor));
  }

  async references(includeDeclaration = true) {
    const parameters = { ...this.cursor, context: { includeDeclaration } };
    return this.#places(await this.connection.sendRequest("textDocument/references", parameters));
  }

  /**
   * Each as `file:line:text`, with lines from 1.
   * @param {lsp.Location[]} locations
   */
  #places(locations) {
    return locations.map(({ uri, range }) => {
      const name = this.name(uri);
      return `${name}:${range.start.line + 1}:${this.textAt(name, range)}`;
    });
  }

  /**
   * @param {string} name
   * @param {lsp.Range} range
   */
  textAt(name, range) {
    const text = this.texts[name] ?? readFileSync(resolve(this.folder, name), "utf8");
    return text.slice(offset(text, range.start), offset(text, range.end));
  }

  /**
   * The new text of each file that renaming at the cursor would change.
   * @param {string} newName
   */
  async rename(newName) {
    const parameters = { ...this.cursor, newName };
    const edit = await this.connection.sendRequest(lsp.RenameRequest.type, parameters);
    const changed = Object.entries(edit?.changes ?? {}).map(([uri, edits]) => {
      return /** @type {const} */ ([this.name(uri), this.edited(edits, uri)]);
    });
    return Object.fromEntries(changed);
  }

  /**
   * Sends a request about the file with the cursor.
   * @param {string} method
   * @param {object} more
   */
  ask(method, more = {}) {
    return this.connection.sendRequest(`textDocument/${method}`, { ...this.cursor, ...more });
  }

  /**
   * The text that edits would give a file.
   * @param {lsp.TextEdit[]} edits
   */
  edited(edits, uri = this.cursor.textDocument.uri) {
    const original = this.texts[this.name(uri)];
    const places = edits.map(({ range, newText }) => {
      return { start: offset(original, range.start), end: offset(original, range.end), newText };
    });
    let text = original;
    for (const { start, end, newText } of places.sort((a, b) => a.start - b.start).reverse()) {
      text = text.slice(0, start) + newText + text.slice(end);
    }
    return text;
  }

  /** The code actions for all of the file with the cursor. */
  actions(only = ["quickfix"]) {
    const range = lsp.Range.create(0, 0, 999, 0);
    return this.ask("codeAction", { range, context: { diagnostics: [], only } });
  }
}

/**
 * @param {string} text
 * @param {lsp.Position} position
 */
function offset(text, { line, character }) {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  return lines.slice(0, line).join("").length + character;
}
