// Building the compiler with cargo, natively and for WebAssembly.
// LATHER_PROFILE names the cargo profile: `release` by default, or `dev` for a quick build.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** @typedef {{target?: {kind: string[]}, filenames?: string[], executable?: string}} CargoMessage */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const PROFILE = process.env.LATHER_PROFILE || "release";
const WASM_TARGET = "wasm32-unknown-unknown";

/** Where `scripts/wasm-tools` puts a second Rust, if the first cannot be given the target. */
const SECOND_RUST = join(ROOT, "target/wasm-tools/bin");

const WASM_ENVIRONMENT = existsSync(SECOND_RUST)
  ? { ...process.env, PATH: SECOND_RUST + delimiter + process.env.PATH }
  : process.env;

/** Builds the addon and the command, and returns their paths. */
export function buildNative() {
  const messages = build(["--profile", PROFILE, "--package", "lather", "--package", "lather-node"]);
  const command = messages.find((message) => message.target?.kind[0] === "bin")?.executable;
  return {
    addon: libraryIn(messages, /\.(so|dylib|dll)$/),
    command: command ?? fail("cargo built no command"),
  };
}

/** Builds the WebAssembly module, and returns its path. */
export function buildWasm() {
  const profile = PROFILE === "dev" ? "wasm-dev" : PROFILE;
  const flags = ["--profile", profile, "--package", "lather-wasm", "--target", WASM_TARGET];
  return libraryIn(build(flags, WASM_ENVIRONMENT), /\.wasm$/);
}

/** Says why the WebAssembly module cannot be built here, if it cannot. */
export function obstacleToWasm() {
  /** @type {(command: string, ...flags: string[]) => string} */
  const output = (command, ...flags) =>
    spawnSync(command, flags, { cwd: ROOT, env: WASM_ENVIRONMENT, encoding: "utf8" }).stdout ?? "";
  if (!existsSync(output("rustc", "--print", "target-libdir", "--target", WASM_TARGET).trim())) {
    return `Rust has no target ${WASM_TARGET}, which scripts/wasm-tools installs`;
  }
  const clang = process.env.CC_wasm32_unknown_unknown ?? "clang";
  if (!output(clang, "--print-targets").includes("wasm32")) {
    return "there is no clang that compiles to WebAssembly, which scripts/wasm-tools installs";
  }
  return undefined;
}

/**
 * Cargo says where its products are, which depends on the profile, the target and its settings.
 * @param {string[]} flags
 * @returns {CargoMessage[]}
 */
function build(flags, env = process.env) {
  const cargo = spawnSync(
    "cargo",
    ["build", ...flags, "--message-format=json-render-diagnostics"],
    {
      cwd: ROOT,
      env,
      stdio: ["ignore", "pipe", "inherit"],
      encoding: "utf8",
      maxBuffer: Infinity,
    },
  );
  if (cargo.error) fail(`cannot start cargo, which builds the compiler: ${cargo.error.message}`);
  if (cargo.status !== 0) fail("cargo could not build the compiler");
  return cargo.stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/**
 * The library that was asked for. It is the last, as a dependency may be such a library too.
 * @param {CargoMessage[]} messages
 * @param {RegExp} extension
 */
function libraryIn(messages, extension) {
  const files = messages.findLast((message) => message.target?.kind[0] === "cdylib")?.filenames;
  return files?.find((file) => extension.test(file)) ?? fail("cargo built no library");
}

/**
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}
