// The command as `cargo install` makes it, from the packaged crates and from a git URL.
//
// Both build in the dev profile, in a folder under target/ that later runs reuse.

import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { Folder, ROOT, assertReport } from "./support/project.mjs";

const TARGET = join(ROOT, "target/install");

/** Cargo would take a crate for fresh if the checkout of an earlier run is unchanged. */
function forgetOwnCrates() {
  const prints = join(TARGET, "debug/.fingerprint");
  for (const name of existsSync(prints) ? readdirSync(prints) : []) {
    if (name.startsWith("lather-")) rmSync(join(prints, name), { recursive: true });
  }
}

/**
 * Installs into the folder, and runs the main job there.
 * @param {Folder} folder
 * @param {string[]} source What tells cargo where the crate is.
 */
function installAndRun(folder, source) {
  // The workspace's profile does not travel with a packaged crate. Saying the same for both
  // lets them share their dependencies' builds.
  const profile = ["debug=false", 'package."*".opt-level=0', 'package."*".debug=false'];
  const settings = profile.flatMap((setting) => ["--config", `profile.dev.${setting}`]);
  const flags = ["--debug", "--locked", "--root", folder.path("installed"), ...settings];
  forgetOwnCrates();
  folder.output("cargo", ["install", ...source, ...flags], { env: { CARGO_TARGET_DIR: TARGET } });
  folder.copyExample("report", "report");
  assertReport(folder.output(folder.path("installed/bin/lather"), ["run", "report/main.lath"]));
}

test("the packaged crates install a command that runs the main job", () => {
  const folder = new Folder();
  const cargo = (/** @type {string} */ line) =>
    folder.output("cargo", line.split(" "), { cwd: ROOT, env: { CARGO_TARGET_DIR: TARGET } });
  const unpublished = ["node", "requests", "wasm"].map((name) => `--exclude lather-${name}`);
  cargo(`package --workspace ${unpublished.join(" ")} --no-verify --allow-dirty`);

  /** @type {{packages: {name: string, version: string, publish: [] | null}[]}} */
  const { packages } = JSON.parse(cargo("metadata --no-deps --format-version 1"));
  const source = [];
  for (const { name, version } of packages.filter((it) => it.publish === null)) {
    // With the archive's dates, cargo would take changed sources for the ones it last built.
    folder.output("tar", ["-xzmf", join(TARGET, `package/${name}-${version}.crate`)]);
    const path = folder.path(`${name}-${version}`);
    const patch = `patch.crates-io.${name}.path=${JSON.stringify(path)}`;
    source.push(...(name === "lather" ? ["--path", path] : ["--config", patch]));
  }

  // The lock file has the siblings in the registry. This moves them, and changes nothing else.
  const crate = source[source.indexOf("--path") + 1];
  const patches = source.filter((word) => word !== "--path" && word !== crate);
  folder.output("cargo", ["update", "--workspace", ...patches], { cwd: crate });
  installAndRun(folder, source);
});

test("a git URL installs a command that runs the main job", () => {
  const folder = new Folder();
  // A repository of the working tree, so that changes are tested before they are committed.
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const files = folder.output("git", listing, { cwd: ROOT }).split("\0").filter(Boolean);
  assert.ok(files.includes("Cargo.lock"));
  for (const file of files.filter((it) => existsSync(join(ROOT, it)))) {
    cpSync(join(ROOT, file), folder.path(`lather/${file}`), { verbatimSymlinks: true });
  }
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"];
  for (const line of ["init", "add .", "commit --no-gpg-sign --message Snapshot"]) {
    folder.output("git", [...author, ...line.split(" ")], { cwd: folder.path("lather") });
  }
  installAndRun(folder, ["--git", pathToFileURL(folder.path("lather")).href, "lather"]);
});
