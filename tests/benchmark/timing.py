"""Runs commands side by side, and gives their time and peak memory."""

import os
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    bytes: float


def run_once(command: Command) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):  # 1 means findings
        sys.exit(f"exit status {process.returncode}: {shlex.join(map(str, command))}")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def measure(rounds: int, *commands: Command, prepare: Callable[[], object] = lambda: None) -> list[Cost]:
    """The median for each command. They take turns, so a change in the machine's speed falls on all alike.

    `prepare` is called before each round, and is not timed.
    """
    runs = []
    for _ in range(rounds):
        prepare()
        runs.append([run_once(command) for command in commands])
    return [Cost(*map(statistics.median, zip(*costs))) for costs in zip(*runs)]
