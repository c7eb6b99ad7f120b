"""Writes the programs that are measured."""

from __future__ import annotations

from pathlib import Path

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


def functions(folder: Path, count: int) -> None:
    (folder / "main.lath").write_text(WORKLOADS["template"].macros["lath"] + program("template", "lath", count))


def modules(folder: Path, count: int) -> None:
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
    imports = "".join(f'(import [total as t{index}] from "./m{index}.lath")\n' for index in range(count))
    (folder / "main.lath").write_text(imports + f"(print (+ {' '.join(f't{n}' for n in range(count))}))\n")


def nesting(folder: Path, depth: int) -> None:
    """20 functions of bindings and macro calls, nested that many brackets deep."""
    levels = depth // 2
    opening = "".join(f"(let (x{n + 1} (+ x{n} a)) (when (> x{n + 1} 0) " for n in range(levels))
    body = f"{opening}x{levels}{'))' * levels}"
    (folder / "main.lath").write_text("".join(f"(fn f{n} [a x0] {body})\n" for n in range(20)) + "(print (f0 1 0))\n")


def arguments(folder: Path, length: int) -> None:
    """20 functions that give that many arguments to a recursive macro, `and`, `->` and a function."""
    numbers = " ".join(str(n + 1) for n in range(length))
    steps = " ".join(f"(+ {n})" for n in range(length))
    macro = "(macro total ([] 0) ([x & more] `(+ ~x (total ~@more))))\n"
    body = f"[(total {numbers}) (and a {numbers}) (-> a {steps}) (Math.max {numbers})]"
    (folder / "main.lath").write_text(macro + "".join(f"(fn f{n} [a] {body})\n" for n in range(20)) + "(print (f0 1))\n")
