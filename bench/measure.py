"""Times whole, cold processes side by side."""

from __future__ import annotations

import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

# A long run evens out the noise by itself, so it sits out most rounds.
SLOW_SECONDS = 4
SLOW_JOB_EVERY = 5


@dataclass
class Job:
    command: list[str]
    folder: Path
    # The processors that it may use; all, if empty.
    cores: set[int] = field(default_factory=set)


@dataclass
class Timings:
    """For each round, the seconds of each job that ran in it."""

    rounds: list[dict[str, float]]

    def medians(self) -> dict[str, float]:
        return {name: statistics.median(each[name] for each in self.rounds if name in each) for name in self.rounds[0]}

    def ratio(self, over: str, under: str) -> float:
        """Compares within each round, since a shared machine has slow spells that last for several."""
        return statistics.median(each[over] / each[under] for each in self.rounds if over in each and under in each)


def once(job: Job) -> float:
    """The seconds that a job takes when there is no earlier output for it to find."""
    shutil.rmtree(job.folder / "out", ignore_errors=True)
    pin = (lambda: os.sched_setaffinity(0, job.cores)) if job.cores else None
    start = time.perf_counter()
    done = subprocess.run(job.command, cwd=job.folder, capture_output=True, text=True, preexec_fn=pin)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{shlex.join(job.command)} failed:\n{done.stdout[-600:]}{done.stderr[-600:]}")
    return seconds


def peak_megabytes(job: Job) -> float:
    """Asks GNU time, since a child of this script would start with the script's own memory."""
    with tempfile.NamedTemporaryFile("r") as report:
        once(Job(["/usr/bin/time", "--format=%M", f"--output={report.name}", *job.command], job.folder))
        return int(report.read()) / 1024


def side_by_side(jobs: dict[str, Job], rounds: int) -> Timings:
    """The jobs take turns, so that they share the machine's moods."""
    first = {name: once(job) for name, job in jobs.items()}
    quick = [name for name in jobs if first[name] < SLOW_SECONDS]
    turns = (quick if number % SLOW_JOB_EVERY else jobs for number in range(1, rounds))
    return Timings([first, *({name: once(jobs[name]) for name in names} for names in turns)])


def printed(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
