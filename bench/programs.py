"""Writes the programs that are measured. Each writer of a `main.lath` of some size returns what it must print."""

from __future__ import annotations

from pathlib import Path

from projects import PROJECTS
from workloads import WORKLOADS, program

CHEZ = """(call-with-input-file "main.scm" (lambda (port)
  (let next ((forms '()))
    (let ((form (read port)))
      (if (eof-object? form) (expand `(let () ,@(reverse (cons '(void) forms)))) (next (cons form forms)))))))
"""


def for_every_tool(folder: Path, workload: str, functions: int) -> None:
    macros = WORKLOADS[workload].macros
    (folder / "main.lath").write_text(macros["lath"] + program(workload, "lath", functions))
    (folder / "twin.js").write_text(program(workload, "js", functions))
    # An R6RS body wants its definitions first, so each statement becomes one.
    scheme = program(workload, "scm", functions).split("\n")
    scheme = [f"(define step{n} {line})" if line.startswith("(set! ") else line for n, line in enumerate(scheme)]
    (folder / "main.scm").write_text(macros["scm"] + "\n".join(scheme))
    (folder / "expand.ss").write_text(CHEZ)
    names = " ".join(line.split()[1] for line in macros["clj"].split("\n") if line.startswith("(defmacro"))
    uses = f" (:require-macros [macros :refer [{names}]])" if names else ""
    (folder / "squint.edn").write_text('{:paths ["."] :output-dir "squint-out"}')
    (folder / "macros.cljc").write_text("(ns macros)\n" + macros["clj"])
    (folder / "main.cljs").write_text(f"(ns main{uses})\n" + program(workload, "clj", functions))


def template_result(number: int) -> int:
    """What the function with this number in the workload `template` returns for 4 and 2."""
    return min((4 + number) ** 2, 1000) + max(16, min(2 * number, 500)) + 16 + min(max(number, 4), 77)


def write_sum(folder: Path, name: str, count: int, operand: str) -> None:
    """Writes a `main.lath` that sums the export `name` of `m0.lath`, `m1.lath` and so on, each put in the format `operand`."""
    imports = "".join(f'(import [{name} as t{index}] from "./m{index}.lath")\n' for index in range(count))
    (folder / "main.lath").write_text(imports + f"(print (+ {' '.join(operand.format(f't{n}') for n in range(count))}))\n")


def functions(folder: Path, count: int) -> object:
    (folder / "main.lath").write_text(WORKLOADS["template"].macros["lath"] + program("template", "lath", count))
    return sum(map(template_result, range(count)))


def modules(folder: Path, count: int) -> object:
    """Modules of 40 functions. Each imports the macros, and a function of an earlier module."""
    workload = WORKLOADS["template"]
    (folder / "macros.lath").write_text(workload.macros["lath"] + "(export [square bigger clamp])\n")
    for index in range(count):
        lines = ['(import [square bigger clamp] from "./macros.lath")']
        if index:
            lines.append(f'(import [f0 as earlier] from "./m{index // 2}.lath")')
        lines += [f"(export (fn f{n} [a b]\n  {workload.body['lath'].replace('@I', str(n))}))" for n in range(40)]
        lines.append(f"(export (const total (+ (f1 4 2) {'(earlier 4 2)' if index else 0})))")
        (folder / f"m{index}.lath").write_text("\n".join(lines) + "\n")
    write_sum(folder, "total", count, "{}")
    return count * template_result(1) + (count - 1) * template_result(0)


def importers(folder: Path, count: int) -> object:
    """Modules that each call one function of a shared module, which has ten functions for each of them."""
    shared = (f"(export (fn f{n} [a] (when (> a 0) (-> a (+ {n})))))\n" for n in range(10 * count))
    (folder / "shared.lath").write_text("".join(shared))
    for index in range(count):
        lines = f'(import [f{index}] from "./shared.lath")\n(export (const total (f{index} 1)))\n'
        (folder / f"m{index}.lath").write_text(lines)
    write_sum(folder, "total", count, "{}")
    return sum(1 + index for index in range(count))


def silo_modules(folder: Path, count: int) -> object:
    """Modules of one line in Silo, the largest of the built-in languages."""
    project = PROJECTS["silo"]
    project.sources.write(folder, "lath", count)
    write_sum(folder, "f0", count, "({})")
    return sum(map(project.result, range(count)))


def nesting(folder: Path, depth: int) -> object:
    """20 functions of bindings and macro calls, nested that many brackets deep."""
    levels = depth // 2
    opening = "".join(f"(let (x{n + 1} (+ x{n} a)) (when (> x{n + 1} 0) " for n in range(levels))
    body = f"{opening}x{levels}{'))' * levels}"
    (folder / "main.lath").write_text("".join(f"(fn f{n} [a x0] {body})\n" for n in range(20)) + "(print (f0 1 0))\n")
    return levels


def arguments(folder: Path, length: int) -> object:
    """20 functions that give that many arguments to a recursive macro, `and`, `->` and a function."""
    numbers = " ".join(str(n + 1) for n in range(length))
    steps = " ".join(f"(+ {n})" for n in range(length))
    macro = "(macro total ([] 0) ([x & more] `(+ ~x (total ~@more))))\n"
    body = f"[(total {numbers}) (and a {numbers}) (-> a {steps}) (Math.max {numbers})]"
    (folder / "main.lath").write_text(macro + "".join(f"(fn f{n} [a] {body})\n" for n in range(20)) + "(print (f0 1))\n")
    total = length * (length + 1) // 2
    return f"[ {total}, {length}, {total - length + 1}, {length} ]"
