"""Times whole processes, in turn, so that a busy machine slows each of them alike."""

import json
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROSE = str(Path(sys.executable).with_name("rose"))
Command = Sequence[str | Path]

# A child's peak memory starts at its parent's, so a small parent does the measuring.
_MEASURE = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)]))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Result:
    what: str
    measured: float
    budget: float | None
    """None for a figure that is only reported."""
    unit: str


def python(code: str) -> Command:
    return [sys.executable, "-c", code]


def in_turn(*commands: Callable[[int], Command], rounds: int = 9) -> list[Cost]:
    """Each command's median cost. It is made anew for each round, and round 0 only warms up."""
    costs = [[cost_of(command(number)) for command in commands] for number in range(rounds + 1)]
    return [
        Cost(median(each.seconds for each in column), max(each.megabytes for each in column))
        for column in zip(*costs[1:], strict=True)
    ]


def cost_of(command: Command) -> Cost:
    done = subprocess.run([*python(_MEASURE), *command], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return Cost(*json.loads(done.stdout))
