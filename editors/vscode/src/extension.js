// Starts `lather lsp` for Lather files, and shows macro expansions beside the editor.

const { existsSync } = require("node:fs");
const { join } = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/**
 * @typedef {import("vscode-languageclient").TextDocumentPositionParams & { depth?: number }} Place
 * @typedef {{ name: string, expansion: string }} ExpandedMacro
 */

const EXPANSION_SCHEME = "lather-expansion";

/** @type {LanguageClient | undefined} */
let client;

/** The text of each expansion that is on show, by its URI. @type {Map<string, string>} */
const expansions = new Map();
let expansionCount = 0;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  context.subscriptions.push(
    vscode.workspace.registerTextDocumentContentProvider(EXPANSION_SCHEME, {
      provideTextDocumentContent: (uri) => expansions.get(uri.toString()),
    }),
    vscode.commands.registerCommand("lather.showExpansion", () => expandAtCursor()),
    vscode.commands.registerCommand("lather.showStep", () => expandAtCursor(1)),
    vscode.commands.registerCommand("lather.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("lather")) await restart();
    }),
  );
  await restart();
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

async function restart() {
  await deactivate();
  if (!vscode.workspace.isTrusted) return;
  client = new LanguageClient("lather", "Lather", serverCommand(), {
    documentSelector: ["file", "untitled"].map((scheme) => ({ language: "lather", scheme })),
    middleware: {
      executeCommand: (command, operands, next) =>
        command === "lather.expandMacro" ? showExpansion(operands[0]) : next(command, operands),
    },
  });
  await client.start();
}

/** @returns {import("vscode-languageclient/node").Executable} */
function serverCommand() {
  const settings = vscode.workspace.getConfiguration("lather");
  const args = ["lsp", ...settings.get("arguments", [])];
  const configured = settings.get("path", "");
  if (configured) return { command: configured, args };
  const installed = (vscode.workspace.workspaceFolders ?? [])
    .map((folder) => join(folder.uri.fsPath, "node_modules", "lather-lang", "bin", "lather.js"))
    .find((path) => existsSync(path));
  return installed ? { command: "node", args: [installed, ...args] } : { command: "lather", args };
}

/** @param {number} [depth] */
async function expandAtCursor(depth) {
  const editor = vscode.window.activeTextEditor;
  if (!editor || !client) return;
  const { document, selection } = editor;
  const convert = client.code2ProtocolConverter;
  const place = convert.asTextDocumentPositionParams(document, selection.active);
  await showExpansion({ ...place, depth });
}

/** @param {Place} place */
async function showExpansion(place) {
  /** @type {ExpandedMacro | null | undefined} */
  const found = await client?.sendRequest("lather/expandMacro", place);
  if (!found) {
    void vscode.window.showInformationMessage("No macro call was expanded here.");
    return;
  }
  expansionCount += 1;
  const path = `/${expansionCount}/${found.name.replaceAll("/", "∕")}.lath`;
  const uri = vscode.Uri.from({ scheme: EXPANSION_SCHEME, path });
  expansions.set(uri.toString(), `${found.expansion}\n`);
  const viewColumn = vscode.ViewColumn.Beside;
  await vscode.window.showTextDocument(uri, { viewColumn, preserveFocus: true, preview: true });
}

module.exports = { activate, deactivate };
