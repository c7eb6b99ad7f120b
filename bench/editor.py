#!/usr/bin/env python3
"""Times `lather lsp` on one large module, beside one `lather check` of it.

    bench/editor.py target/release/lather [--functions 5000] [--rounds 15]

Each time runs from sending an edit to the arrival of the whole answer. Each ratio is that time over
the check's in the same round, so lower is better.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from workloads import WORKLOADS, program

# The function in which the edits are made. The cursor is at the end of its second line.
EDITED = "(fn edited [alpha]\n  (print alpha \n  ))\n"

# A completion's prefix in each round: many matches, a few, a built-in, and nothing yet.
PREFIXES = ["f", "f123", "ma", ""]


@dataclass
class Figures:
    """By what was timed: the median seconds, and the median ratio to `lather check`."""

    medians: dict[str, float]
    ratios: dict[str, float]


class Editor:
    """A client of the language server, with one open document in which it retypes one word."""

    def __init__(self, lather: str, path: Path, line: int, column: int):
        self.server = subprocess.Popen([lather, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document = {"uri": path.as_uri()}
        self.line, self.column, self.word = line, column, ""
        self.version = self.checked = self.requests = 0
        self.arrival = 0.0
        self.result(self.ask("initialize", {"capabilities": {}}))
        self.send("initialized", {})
        opened = {**self.document, "languageId": "lather", "version": 1, "text": path.read_text()}
        self.version = 1
        self.send("textDocument/didOpen", {"textDocument": opened})

    def send(self, method: str, params: dict | None, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> dict:
        header = self.server.stdout.readline()
        if not header:
            raise RuntimeError("the language server has ended")
        self.server.stdout.readline()
        body = self.server.stdout.read(int(header.split(b":")[1]))
        self.arrival = time.perf_counter()
        message = json.loads(body)
        if message.get("method") == "textDocument/publishDiagnostics":
            self.checked = message["params"].get("version")
        return message

    def ask(self, method: str, params: dict | None) -> int:
        self.requests += 1
        self.send(method, params, id=self.requests)
        return self.requests

    def result(self, request: int):
        while (message := self.receive()).get("id") != request:
            pass
        if "error" in message:
            raise RuntimeError(message["error"]["message"])
        return message["result"]

    def position(self) -> dict:
        return {"line": self.line, "character": self.column + len(self.word)}

    def retype(self, word: str) -> None:
        replaced = {"start": {"line": self.line, "character": self.column}, "end": self.position()}
        self.word, self.version = word, self.version + 1
        changes = [{"range": replaced, "text": word}]
        document = {**self.document, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": changes})

    def at_cursor(self, method: str) -> None:
        if not self.result(self.ask(method, {"textDocument": self.document, "position": self.position()})):
            raise RuntimeError(f"{method} found nothing")

    def await_diagnostics(self) -> None:
        while self.checked != self.version:
            self.receive()

    def after_edit(self, word: str, wait: Callable[[], None]) -> float:
        """The seconds from an edit to the end of `wait`. The server is idle again on return."""
        start = time.perf_counter()
        self.retype(word)
        wait()
        seconds = self.arrival - start
        self.await_diagnostics()
        return seconds

    def close(self) -> None:
        self.server.kill()
        self.server.communicate()


def measure(lather: str, workload: str, functions: int = 5000, rounds: int = 15) -> Figures:
    """Times diagnostics, a completion and a hover, each straight after an edit in mid-module."""
    text = WORKLOADS[workload].macros["lath"] + program(workload, "lath", functions)
    middle = text.index(f"(fn f{functions // 2} ")
    line, column = text.count("\n", 0, middle) + 1, len(EDITED.split("\n")[1])
    timings = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder).resolve() / "main.lath"
        path.write_text(text[:middle] + EDITED + text[middle:])
        editor = Editor(lather, path, line, column)
        try:
            editor.await_diagnostics()
            for number in range(rounds):
                start = time.perf_counter()
                subprocess.run([lather, "check", path], check=True, capture_output=True)
                timings.append({
                    "check": time.perf_counter() - start,
                    "diagnostics": editor.after_edit(str(number), editor.await_diagnostics),
                    "completion": editor.after_edit(
                        PREFIXES[number % len(PREFIXES)], lambda: editor.at_cursor("textDocument/completion")
                    ),
                    "hover": editor.after_edit(f"{number} alpha", lambda: editor.at_cursor("textDocument/hover")),
                })
        finally:
            editor.close()
    return Figures(
        medians={name: statistics.median(each[name] for each in timings) for name in timings[0]},
        ratios={name: statistics.median(each[name] / each["check"] for each in timings) for name in timings[0]},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("lather", help="the command to time")
    parser.add_argument("--functions", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=15)
    arguments = parser.parse_args()
    for workload in WORKLOADS:
        figures = measure(arguments.lather, workload, arguments.functions, arguments.rounds)
        cells = (f"{name} {1000 * time:.0f} ms ({figures.ratios[name]:.2f})" for name, time in figures.medians.items())
        print(f"{workload:<11}", "   ".join(cells), flush=True)


if __name__ == "__main__":
    main()
