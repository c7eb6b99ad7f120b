// A copy of examples/server, built and then run on Node, on a port that the system chooses.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { LATHER } from "./support/command.mjs";
import { Folder, ROOT } from "./support/project.mjs";

const folder = new Folder();
folder.copyExample("server", ".");
symlinkSync(join(ROOT, "node_modules"), folder.path("node_modules"), "junction");
folder.output(LATHER, ["build", "main.lath", "--out-dir", "out"]);

const server = spawn(process.execPath, [folder.path("out/main.mjs")], {
  env: { ...process.env, PORT: "0" },
  stdio: ["ignore", "pipe", "inherit"],
});
after(() => server.kill("SIGKILL"));

let origin = "";
before(async () => {
  const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  assert.match(line ?? "no output", /^Listening on http:\/\/127\.0\.0\.1:\d+$/);
  origin = line.split(" ").at(-1);
});

/**
 * The status and the body of the server's answer. A body to send is JSON, unless it is a string.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [content]
 */
async function request(method, path, content) {
  const body = typeof content === "string" ? content : JSON.stringify(content);
  const response = await fetch(origin + path, { method, body });
  const isJson = response.headers.get("content-type")?.startsWith("application/json");
  return [response.status, await (isJson ? response.json() : response.text())];
}

/**
 * Where the server finds fault with a request that it must refuse.
 * @param {Parameters<typeof request>} call
 */
async function faults(...call) {
  const [status, { problems }] = await request(...call);
  assert.equal(status, 400);
  return problems.map((/** @type {{at: string}} */ problem) => problem.at);
}

test("notes are added, found, replaced and deleted", async () => {
  const soap = { id: 1, text: "Buy soap", tags: ["shop"] };
  const call = { id: 2, text: "Call Ada", tags: [] };
  const untidy = { id: 9, text: " Buy soap ", tags: ["shop"] };
  assert.deepEqual(await request("POST", "/notes", untidy), [201, soap]);
  assert.deepEqual(await request("POST", "/notes", { text: "Call Ada" }), [201, call]);
  assert.deepEqual(await request("GET", "/notes"), [200, [soap, call]]);
  assert.deepEqual(await request("GET", "/notes?tag=shop"), [200, [soap]]);

  const write = { ...call, text: "Write to Ada" };
  assert.deepEqual(await request("PUT", "/notes/2", { text: write.text }), [200, write]);
  assert.deepEqual(await request("GET", "/notes/2"), [200, write]);
  assert.deepEqual(await request("DELETE", "/notes/1"), [204, ""]);
  assert.deepEqual(await request("GET", "/notes/1"), [404, "there is no note 1"]);
});

test("a bad request is refused with the path to each fault, and changes nothing", async () => {
  const notes = await request("GET", "/notes");
  const wrong = { text: " ", tags: ["shop", "Two Words"] };
  assert.deepEqual(await faults("POST", "/notes", wrong), ["body.text", "body.tags.1"]);
  assert.deepEqual(await faults("POST", "/notes", "{"), ["body"]);
  assert.deepEqual(await faults("GET", "/notes?tag=7"), ["query.tag"]);
  assert.deepEqual(await faults("DELETE", "/notes/first"), ["id"]);
  assert.deepEqual(await request("GET", "/notes"), notes);
});

test("the server stops when it is asked to", { timeout: 60_000 }, async () => {
  server.kill("SIGTERM");
  assert.deepEqual(await once(server, "exit"), [0, null]);
});
