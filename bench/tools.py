"""Builds Lather, and installs and finds its peers."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PACKAGES = HERE / "node_modules"

NAMES = {"lather": "Lather", "chez": "Chez Scheme", "squint": "squint", "esbuild": "esbuild", "bun": "Bun", "hand": "By hand"}


def install(needs_chez: bool) -> None:
    """Installs what `package.json` lists, and exits if a system package is missing."""
    needs = {"/usr/bin/time": "time", "node": "nodejs", "npm": "npm"}
    if needs_chez and not shutil.which("chez"):
        needs["chezscheme"] = "chezscheme"
    if missing := [package for program, package in needs.items() if not shutil.which(program)]:
        sys.exit(f"the benchmark needs these system packages: {' '.join(missing)}")
    wanted = json.loads((HERE / "package.json").read_text())["devDependencies"]
    if any(installed_version(name) != version for name, version in wanted.items()):
        subprocess.run(["npm", "ci", "--ignore-scripts"], cwd=HERE, check=True, stdout=sys.stderr)


def installed_version(package: str) -> str | None:
    manifest = PACKAGES / package / "package.json"
    return json.loads(manifest.read_text())["version"] if manifest.exists() else None


def build_lather() -> Path:
    """Makes a release build, and returns its binary."""
    subprocess.run(["cargo", "build", "--release", "--locked", "-p", "lather"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/lather"


def build_wasm() -> Path:
    """Makes a release build of the compiler in WebAssembly, as `npm pack` does, and returns it."""
    subprocess.run([ROOT / "scripts/wasm-tools"], check=True, stdout=sys.stderr)
    script = 'import { buildWasm } from "./npm/scripts/cargo.js"; console.log(buildWasm());'
    command, environment = ["node", "--input-type=module", "-e", script], os.environ | {"LATHER_PROFILE": "release"}
    return Path(subprocess.check_output(command, cwd=ROOT, env=environment, text=True).strip())


def chez(script: str) -> list[str]:
    return [shutil.which("chezscheme") or "chez", "--script", script]


def squint(source: str) -> list[str]:
    return [str(PACKAGES / ".bin/squint"), "compile", source]


def esbuild(*sources: str) -> list[str]:
    """The command that reprints JavaScript with source maps. It names the native program, not its Node launcher."""
    program = min(PACKAGES.glob("@esbuild/*/bin/esbuild"))
    return [str(program), *sources, "--sourcemap", "--outdir=out", "--log-level=error"]


def bun(*sources: str) -> list[str]:
    """The command that builds JavaScript, running its macros. Of Bun's variants it names the plain one."""
    program = min(PACKAGES.glob("@oven/*/bin/bun"), key=lambda path: len(str(path)))
    return [str(program), "build", *sources, "--sourcemap", "--root=.", "--outdir=out"]
