// Projects outside the checkout, with the output of `npm pack` installed as a user would.
//
// LATHER_PACKAGE names a tarball to test. Without it, one is packed, in the dev profile unless
// LATHER_PROFILE says otherwise. With LATHER_WITHOUT_ADDON set, the addon is deleted from what is
// installed, so that the package falls back to WebAssembly.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A folder that is removed when the tests end. */
export class Folder {
  constructor() {
    this.root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "lather test ")));
    process.once("exit", () => fs.rmSync(this.root, { recursive: true, force: true }));
  }

  /** @param {string} name */
  path(name) {
    return join(this.root, name);
  }

  /** @param {string} name */
  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  /** @param {Record<string, string | Buffer>} files */
  write(files) {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), text);
    }
  }

  /**
   * @param {string} name
   * @param {string} before
   * @param {string} after
   */
  edit(name, before, after) {
    const text = this.read(name);
    assert.ok(text.includes(before), `${name} has no ${before}`);
    this.write({ [name]: text.replace(before, () => after) });
  }

  /**
   * Makes a symbolic link, or retargets one in a single step.
   * @param {string} name
   * @param {string} target
   */
  link(name, target) {
    fs.symlinkSync(target, this.path(`${name}~`));
    fs.renameSync(this.path(`${name}~`), this.path(name));
  }

  /**
   * Copies in one of the examples, without what trying it may have left there.
   * @param {string} example
   * @param {string} name
   */
  copyExample(example, name) {
    const filter = (/** @type {string} */ path) =>
      !/[\\/](node_modules|dist|out|package-lock\.json)$/.test(path);
    fs.cpSync(join(ROOT, "examples", example), this.path(name), { recursive: true, filter });
  }

  /**
   * @param {string} command
   * @param {string[]} parameters
   * @param {{cwd?: string, input?: string, env?: NodeJS.ProcessEnv}} [options]
   */
  attempt(command, parameters, options) {
    const env = { ...process.env, NODE_TEST_CONTEXT: undefined, ...options?.env };
    const settings = { cwd: this.root, maxBuffer: Infinity, ...options, env };
    const result = spawnSync(command, parameters, { ...settings, encoding: "utf8" });
    assert.ifError(result.error);
    return result;
  }

  /**
   * The standard output of a command that must succeed.
   * @param {Parameters<Folder["attempt"]>} call
   */
  output(...call) {
    const { status, stdout, stderr } = this.attempt(...call);
    assert.equal(status, 0, `${call[0]} ${call[1].join(" ")} failed:\n${stdout}${stderr}`);
    return stdout;
  }

  /** @param {string[]} parameters */
  node(...parameters) {
    return this.output(process.execPath, parameters);
  }
}

export class Project extends Folder {
  /** @param {string[]} tools Packages of the checkout's, to be linked in. */
  constructor(...tools) {
    super();
    this.write({ "package.json": '{"private": true, "type": "module"}' });
    const given = process.env.LATHER_PACKAGE;
    this.tarball = given ? resolve(given) : this.#pack(join(ROOT, "npm"));
    const tarballs = [this.tarball, this.#packMacros()];
    this.output("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...tarballs]);
    if (process.env.LATHER_WITHOUT_ADDON) {
      const platform = `${process.platform}-${process.arch}`;
      fs.rmSync(this.path(`node_modules/lather-lang/native/${platform}/lather.node`));
    }
    for (const tool of tools) {
      const link = this.path(`node_modules/${tool}`);
      fs.mkdirSync(dirname(link), { recursive: true });
      fs.symlinkSync(join(ROOT, "node_modules", tool), link, "junction");
    }
    this.command = this.path("node_modules/.bin/lather");
  }

  /** @param {string[]} parameters */
  lather(...parameters) {
    return this.output(this.command, parameters);
  }

  /**
   * Imports an installed package into this process.
   * @param {string} specifier
   */
  import(specifier) {
    return import(pathToFileURL(createRequire(this.path("index.js")).resolve(specifier)).href);
  }

  /** @param {string} cwd */
  #pack(cwd) {
    const env = { LATHER_PROFILE: process.env.LATHER_PROFILE ?? "dev" };
    const printed = this.output("npm", ["pack", "--pack-destination", this.root], { cwd, env });
    return this.path(printed.trim().split("\n").at(-1) ?? "");
  }

  #packMacros() {
    const library = new Folder();
    library.write({
      "package.json": JSON.stringify({
        name: "loud-macros",
        version: "1.0.0",
        exports: { ".": { lather: "./index.lath" }, "./twice": "./twice.lath" },
      }),
      "index.lath": `
        (fn amplify [text] (+ (.toUpperCase text) "!"))
        (export (macro shout [text] \`(amplify ~text)))`,
      "twice.lath": "(export (macro twice [x] `[~x ~x]))",
    });
    return this.#pack(library.root);
  }
}

/** A program that uses the library `loud-macros`, and has its own name for that one's helper. */
export const LOUD = {
  source: `
    (import [shout] from "loud-macros")
    (import [twice] from "loud-macros/twice")
    (fn amplify [text] (+ text " there"))
    (print (.join (twice (shout (amplify "hi"))) " "))`,
  output: "HI THERE! HI THERE!\n",
};

/**
 * Checks what examples/report/main.lath printed.
 * @param {string} page
 */
export function assertReport(page) {
  const orders = JSON.parse(fs.readFileSync(join(ROOT, "examples/report/orders.json"), "utf8"));
  let cents = 0;
  for (const order of orders) cents += order.quantity * order.cents;
  assert.match(page, /^<!doctype html>\n/);
  assert.equal(page.match(/<tr\b/g)?.length, orders.length + 1);
  assert.ok(page.includes(`<strong>$${(cents / 100).toFixed(2)}</strong>`), page);
}

/**
 * Waits for a check to pass, such as that a watcher has done its work.
 * @param {() => unknown} check
 */
export async function eventually(check) {
  const deadline = Date.now() + 60_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((wake) => setTimeout(wake, 100));
    }
  }
}
