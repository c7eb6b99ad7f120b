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
SLOW_JOB_EVERY = 10


@dataclass
class Job:
    command: list[str]
    folder: Path
    # The processors that it may use; all, if empty.
    cores: set[int] = field(default_factory=set)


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


def side_by_side(jobs: dict[str, Job], rounds: int) -> dict[str, float]:
    """The median seconds of each job. The jobs take turns, so that a slow spell of the machine falls on them all."""
    seconds = {name: [once(job)] for name, job in jobs.items()}
    for number in range(1, rounds):
        for name, job in jobs.items():
            if seconds[name][0] < SLOW_SECONDS or number % SLOW_JOB_EVERY == 0:
                seconds[name].append(once(job))
    return {name: statistics.median(each) for name, each in seconds.items()}


def printed(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


def expect(wanted: object, command: list[str], folder: Path, program: str) -> None:
    """Exits unless the command prints what is wanted, since the speed of a wrong program means nothing."""
    if (found := printed(command, folder)) != str(wanted):
        sys.exit(f"{program}: the program prints {found!r}, not {str(wanted)!r}")
