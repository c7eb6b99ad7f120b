// From an empty folder and the packed package to a React application with hot reload, by the three
// commands of the manual. Nothing is linked in: npm installs all that the template asks for.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { test } from "node:test";
import { Visitor } from "./support/pages.mjs";
import { Folder, Project, eventually } from "./support/project.mjs";

const { tarball } = new Project();
const folder = new Folder();
const inside = { cwd: folder.path("shop") };
const visitor = await Visitor.start();

test("three commands start a React application with hot reload", async (context) => {
  const start = ["--yes", "--package", tarball, "lather", "new", "shop", "--template", "react"];
  // npx keeps what it installs in npm's cache.
  const steps = folder.output("npx", start, { env: { npm_config_cache: new Folder().root } });
  assert.match(steps, /cd shop\n +npm install\n +npm run dev\n$/);
  folder.output("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund"], inside);

  const env = { ...process.env, NO_COLOR: "1" };
  const call = ["run", "dev", "--", "--host", "127.0.0.1", "--port", "0"];
  const server = spawn("npm", call, { ...inside, env, detached: true });
  // npm does not pass a signal on to Vite, so it goes to the group of both.
  context.after(() => process.kill(-server.pid));
  let log = "";
  for (const stream of [server.stdout, server.stderr]) stream.on("data", (text) => (log += text));
  const url = await eventually(() => /http:\S+/.exec(log)?.[0] ?? assert.fail(log));

  await visitor.open(url);
  await visitor.page.click("button");
  folder.edit("shop/src/App.lath", "Clicks: ", "Taps: ");
  await visitor.shows("button", "Taps: 1");
  folder.edit("shop/src/App.lath", "Taps: ", "Clicks: ");
  assert.deepEqual([visitor.loads, visitor.errors], [1, []]);
  assert.doesNotMatch(log, /warn|error/i);
});

test("the application has no warnings, passes its test and builds", () => {
  const lather = folder.path("shop/node_modules/.bin/lather");
  assert.equal(folder.output(lather, ["check", "--deny-warnings", "."], inside), "");
  assert.match(folder.output("npm", ["test", "--", "--no-color"], inside), /Tests +1 passed/);
  assert.match(folder.output(lather, ["test"], inside), /1 passed, 0 failed/);
  folder.output("npm", ["run", "build"], inside);
  assert.match(folder.read("shop/dist/index.html"), /assets\/index-.*\.js/);
});
