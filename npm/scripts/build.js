// Builds the addon and the command with cargo, and puts them where the package looks for them.
// LATHER_PROFILE names the cargo profile: `release` by default, or `dev` for a quick build.

import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ADDON, COMMAND, nativePath } from "../src/platform.js";

/** @typedef {{target?: {kind: string[]}, filenames?: string[], executable?: string}} CargoMessage */

const PACKAGE = fileURLToPath(new URL("..", import.meta.url));
const ROOT = dirname(PACKAGE);

const messages = build(process.env.LATHER_PROFILE || "release");
const ofKind = (/** @type {string} */ kind) => messages.find((it) => it.target?.kind[0] === kind);
const addon = ofKind("cdylib")?.filenames?.find((file) => /\.(so|dylib|dll)$/.test(file));

place(addon, nativePath(ADDON));
place(ofKind("bin")?.executable, nativePath(COMMAND));
place(join(ROOT, "LICENSE"), join(PACKAGE, "LICENSE"));

/**
 * Cargo says where its products are, which depends on the profile, the target and its settings.
 * @param {string} profile
 * @returns {CargoMessage[]}
 */
function build(profile) {
  const packages = ["--package", "lather", "--package", "lather-node"];
  const format = "--message-format=json-render-diagnostics";
  const cargo = spawnSync("cargo", ["build", "--profile", profile, ...packages, format], {
    cwd: ROOT,
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (cargo.error) fail(`cannot start cargo, which builds the compiler: ${cargo.error.message}`);
  if (cargo.status !== 0) fail("cargo could not build the compiler");
  return cargo.stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/**
 * Replaces a file whole, since another process may have it loaded, or be packing it.
 * @param {string | undefined} product
 * @param {string} path
 */
function place(product, path) {
  if (!product) fail(`cargo built nothing to serve as ${basename(path)}`);
  const copy = join(PACKAGE, `.copy-${process.pid}`);
  mkdirSync(dirname(path), { recursive: true });
  copyFileSync(product, copy);
  renameSync(copy, path);
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}
