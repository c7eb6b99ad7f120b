"""The parts of the benchmark. Each measures one subject, checks that Lather's programs are right, and gives a table."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import chart
import editor
import programs
import projects
import tools
from measure import Job, expect, once, peak_megabytes, printed, side_by_side
from tables import Figure, Table, compared, milliseconds, rounded
from tools import NAMES
from workloads import WORKLOADS


@dataclass
class Bench:
    """The settings of a run, and the steps that its parts have in common."""

    lather: str
    scratch: Path
    rounds: int
    scale: float
    # The peers to leave out.
    without: list[str]
    # The compiler in WebAssembly, unless it is yet to be built.
    wasm: Path | None

    def size(self, full: int) -> int:
        return max(2, round(full * self.scale))

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def build(self, folder: Path, entry: str = "main.lath", out: str = "out") -> Job:
        return Job([self.lather, "build", entry, "--out-dir", out], folder)

    def checked(self, write: Callable[[Path, int], object], size: int) -> Job:
        """The build of a program from `programs.py`, once its output has printed what it should."""
        folder = self.folder()
        wanted, job = write(folder, size), self.build(folder)
        once(job)
        expect(wanted, ["node", "out/main.mjs"], folder, write.__name__)
        return job

    def times(self, jobs: dict[str, Job], repeat: int = 1) -> dict[str, Figure]:
        return {name: milliseconds(median) for name, median in side_by_side(jobs, repeat * self.rounds).items()}


def peaks(jobs: dict[str, Job]) -> dict[str, Figure]:
    return {name: rounded(peak_megabytes(job), "MB") for name, job in jobs.items()}


def comparison(title: str, columns: list[str], rows: dict[str, dict[str, Figure]]) -> Table:
    """A table with a column for each tool, of which Lather is the first."""
    cells = [[label, *compared(figures, columns)] for label, figures in rows.items()]
    return Table([title, *(NAMES[name] for name in columns)], cells)


def project_jobs(bench: Bench, name: str, modules: int) -> dict[str, Job]:
    """The builds of one project, by Lather and its peers."""
    folder, project = bench.folder(), projects.PROJECTS[name]
    project.write(folder, modules)
    once(bench.build(folder, "src", "built"))
    wanted = project.result(modules - 1)
    expect(wanted, projects.call(f"built/m{modules - 1}.mjs"), folder, name)
    jobs = {
        "lather": bench.build(folder, "src"),
        "esbuild": Job(tools.esbuild(*(f"built/m{index}.mjs" for index in range(modules))), folder),
    }
    if project.for_bun:
        jobs["bun"] = Job(tools.bun(*(f"bun/m{index}.js" for index in range(modules))), folder)
        once(jobs["bun"])
        expect(wanted, projects.call(f"out/bun/m{modules - 1}.js"), folder, f"{name}, built by Bun")
    return jobs


def module_jobs(bench: Bench, workload: str, functions: int, peers: list[str]) -> dict[str, Job]:
    """The builds of one module, by Lather and these peers."""
    folder = bench.folder()
    programs.for_every_tool(folder, workload, functions)
    once(bench.build(folder))
    expect(printed(["node", "twin.js"], folder), ["node", "out/main.mjs"], folder, workload)
    commands = {"chez": tools.chez("expand.ss"), "squint": tools.squint("main.cljs"), "esbuild": tools.esbuild("twin.js")}
    return {"lather": bench.build(folder)} | {name: Job(commands[name], folder) for name in peers}


def many_modules(bench: Bench) -> Table:
    modules = bench.size(500)
    rows = {name: bench.times(project_jobs(bench, name, modules)) for name in projects.PROJECTS}
    table = comparison(f"{modules:,} modules", ["lather", "esbuild", "bun"], rows)
    table.chart = chart.draw(f"Cold build of {modules:,} modules", rows)
    return table


def one_module(bench: Bench) -> Table:
    functions = bench.size(5000)
    peers = [name for name in ("chez", "squint", "esbuild") if name not in bench.without]
    rows = {name: bench.times(module_jobs(bench, name, functions, peers)) for name in WORKLOADS}
    return comparison(f"{functions:,} functions", ["lather", *peers], rows)


def startup(bench: Bench) -> Table:
    cases = {"empty": ("prelude", 0), "one function with procedural macros": ("procedural", 1)}
    rows = {label: bench.times(module_jobs(bench, *case, ["esbuild"]), repeat=4) for label, case in cases.items()}
    return comparison("Program", ["lather", "esbuild"], rows)


def growth(bench: Bench) -> Table:
    table = Table(["In", "Sizes", "Time", "Memory"])
    for label, write, full in (
        ("functions", programs.functions, 5000),
        ("modules", programs.modules, 50),
        ("N importers of one module of 10N functions", programs.importers, 50),
        ("one-line Silo modules", programs.silo_modules, 50),
        ("nesting", programs.nesting, 190),
        ("arguments", programs.arguments, 400),
    ):
        size = bench.size(full)
        jobs = {"small": bench.checked(write, size), "large": bench.checked(write, size * 10)}
        cells = (" to ".join(compared(figures, ["small", "large"])) for figures in (bench.times(jobs), peaks(jobs)))
        table.add(label, f"{size:,} to {size * 10:,}", *cells)
    return table


def memory(bench: Bench) -> Table:
    functions = bench.size(50_000)
    rows = {name: peaks(module_jobs(bench, name, functions, ["esbuild"])) for name in WORKLOADS}
    return comparison(f"{functions:,} functions", ["lather", "esbuild"], rows)


def cores(bench: Bench) -> Table:
    modules, available = bench.size(500), sorted(os.sched_getaffinity(0))
    job = bench.checked(programs.modules, modules)
    jobs = {name: Job(job.command, job.folder, set(available[:count])) for name, count in (("two", 2), ("one", 1))}
    return Table(["Modules", "Two cores", "One core"], [[f"{modules:,}", *compared(bench.times(jobs), ["two", "one"])]])


def in_editor(bench: Bench) -> Table:
    functions, columns = bench.size(5000), ["check", "diagnostics", "completion", "hover"]
    table = Table([f"{functions:,} functions", "`lather check`", "Diagnostics", "Completion", "First hover"])
    for name in WORKLOADS:
        medians = editor.measure(bench.lather, name, functions, bench.rounds).medians
        table.add(name, *compared({column: milliseconds(medians[column]) for column in columns}, columns))
    return table


def emitted(bench: Bench) -> Table:
    rows = {}
    for source in sorted(tools.HERE.glob("emitted/*.lath")):
        folder = bench.folder()
        shutil.copy(source, folder / "main.lath")
        once(bench.build(folder, out="built"))
        ours, theirs = ["node", "built/main.mjs"], ["node", str(source.with_suffix(".mjs"))]
        expect(printed(theirs, folder), ours, folder, source.name)
        rows[source.stem] = bench.times({"lather": Job(ours, folder), "hand": Job(theirs, folder)})
    return comparison("Program", ["lather", "hand"], rows)


def idiom_modules(bench: Bench, source: Path) -> dict[str, Path]:
    """Builds one of the programs in `idioms/`, and gives each tool's module."""
    folder = bench.folder()
    (folder / "package.json").write_text('{"type": "module", "lather": {"edition": 2}}')
    shutil.copy(source, folder / "main.lath")
    once(bench.build(folder, out="built"))
    modules = {"lather": folder / "built/main.mjs", "hand": source.with_suffix(".mjs")}
    if "squint" not in bench.without:
        (folder / "node_modules").symlink_to(tools.PACKAGES)
        theirs = Path(shutil.copy(source.with_suffix(".cljs"), folder))
        once(Job(tools.squint(theirs.name), folder))
        modules["squint"] = theirs.with_suffix(".mjs")
    return modules


def idioms(bench: Bench) -> Table:
    driver, rows = ["node", str(tools.HERE / "idioms/driver.mjs")], {}
    for source in sorted(tools.HERE.glob("idioms/*.lath")):
        modules = idiom_modules(bench, source)
        runs = {name: [] for name in modules}
        for _ in range(bench.rounds):
            for name, module in modules.items():
                runs[name].append(json.loads(printed([*driver, str(module)], bench.scratch)))
        results = {name: each[0]["result"] for name, each in runs.items()}
        if len(set(results.values())) != 1:
            sys.exit(f"{source.name}: the versions disagree: {results}")
        medians = {name: statistics.median(run["nanoseconds"] for run in each) for name, each in runs.items()}
        rows[source.stem] = {name: rounded(median, "ns") for name, median in medians.items()}
    return comparison("1,000 orders", ["lather", "hand", "squint"], rows)


def webassembly(bench: Bench) -> Table:
    wasm, modules, functions = bench.wasm or tools.build_wasm(), bench.size(500), bench.size(5000)
    table = Table(["Program", "The command, on one thread", "WebAssembly, in Node"])

    def add(label: str, folder: Path, entry: str, sources: list[str]) -> None:
        jobs = {
            "native": Job([*bench.build(folder, entry).command, "--jobs", "1"], folder),
            "wasm": Job(["node", str(tools.HERE / "in-wasm.mjs"), str(wasm), *sources], folder),
        }
        table.add(label, *compared(bench.times(jobs), ["native", "wasm"]))

    for label, workload, size in (
        ("empty", "prelude", 0),
        (f"{functions:,} functions with built-in macros", "prelude", functions),
        (f"{functions:,} functions with procedural macros", "procedural", functions),
    ):
        folder = bench.folder()
        programs.for_every_tool(folder, workload, size)
        add(label, folder, "main.lath", ["main.lath"])
    for name in ("plain", "markup", "package"):
        folder = bench.folder()
        projects.PROJECTS[name].write(folder, modules)
        add(f"{modules:,} modules, {name}", folder, "src", [f"src/m{index}.lath" for index in range(modules)])
    return table


# By the name that `bench/run` takes, which also marks the part's table in the manual.
def formatting(bench: Bench) -> Table:
    table = Table(["Program", "`lather check`", "`lather fmt --check`"])

    def add(label: str, folder: Path, path: str) -> None:
        once(Job([bench.lather, "fmt", path], folder))
        commands = {"check": ["check", path], "fmt": ["fmt", "--check", path]}
        jobs = {name: Job([bench.lather, *command], folder) for name, command in commands.items()}
        table.add(label, *compared(bench.times(jobs), list(commands)))

    modules, functions = bench.size(500), bench.size(5000)
    for name in ("plain", "markup"):
        folder = bench.folder()
        projects.PROJECTS[name].write(folder, modules)
        add(f"{modules:,} modules: {name}", folder, "src")
    folder = bench.folder()
    programs.for_every_tool(folder, "prelude", functions)
    add(f"{functions:,} functions: prelude", folder, "main.lath")
    return table


PARTS: dict[str, Callable[[Bench], Table]] = {
    "projects": many_modules,
    "compile": one_module,
    "startup": startup,
    "growth": growth,
    "memory": memory,
    "cores": cores,
    "editor": in_editor,
    "format": formatting,
    "emitted": emitted,
    "idioms": idioms,
    "webassembly": webassembly,
}
