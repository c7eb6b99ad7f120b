// The manual's set-up for Neovim, run as it is written there.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { LATHER } from "./support/command.mjs";
import { ROOT } from "./support/project.mjs";

const INSTALLED = join(ROOT, "target/neovim/bin/nvim");
const NEOVIM = existsSync(INSTALLED) ? INSTALLED : "nvim";

const SESSION = `
local function wait_for(find)
  assert(vim.wait(60000, function() return find() ~= nil end, 20), "the server did not answer")
  return find()
end
local function colour(line, column)
  return vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(line, column, true)), "name")
end

local seen = { comment = colour(1, 1), text = colour(2, 8) }
seen.error = wait_for(function() return vim.diagnostic.get(0)[1] end).code
seen.head = wait_for(function() return (vim.lsp.semantic_tokens.get_at_pos(0, 1, 1) or {})[1] end).type

vim.api.nvim_win_set_cursor(0, { 3, 2 })
local tick = vim.b.changedtick
vim.lsp.buf.code_action({ apply = true, context = { only = { "quickfix" } } })
wait_for(function() return vim.b.changedtick > tick or nil end)
vim.lsp.buf.format({ timeout_ms = 60000 })
vim.cmd("normal Ggcc")
vim.cmd.write()
io.stdout:write(vim.json.encode(seen))
`;

test("Neovim highlights, shows errors, fixes, formats and comments", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "lather-neovim-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const manual = readFileSync(join(ROOT, "docs/editors.md"), "utf8");
  const files = {
    "init.lua": manual.match(/```lua\n([^]*?)```/)[1],
    "session.lua": SESSION,
    "package.json": "{}",
    "main.lath": ';; A note.\n(when "text"\n(println  1))\n(print 2)\n',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

  const homes = ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => [`XDG_${kind}_HOME`, folder]);
  const PATH = [dirname(LATHER), process.env.PATH].join(delimiter);
  const env = { ...process.env, ...Object.fromEntries(homes), PATH };
  const call = [
    "--headless",
    "-u",
    "init.lua",
    "main.lath",
    "-c",
    "luafile session.lua",
    "-c",
    "qa!",
  ];
  const { stdout, stderr, error } = spawnSync(NEOVIM, call, { cwd: folder, env, encoding: "utf8" });

  assert.ifError(error);
  const seen = { comment: "Comment", text: "String", error: "unbound-name", head: "macro" };
  assert.deepEqual(JSON.parse(stdout || "{}"), seen, stderr);
  const written = readFileSync(join(folder, "main.lath"), "utf8");
  assert.equal(written, ';; A note.\n(when "text"\n  (print 1))\n;; (print 2)\n');
});
