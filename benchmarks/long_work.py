"""A coordinator's entries while someone else has the server do long work."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median, quantiles

from benchmarks.measuring import Result
from benchmarks.serving import ROUNDS, SITES, Person, served

STORED, NEW = 600, 2000
SERVERS = 6
"""One piece of work leaves time for a dozen entries, which is too few for a 95th percentile."""
SEARCH = "/design?p_high=0.5&delta=0.05&pcs_low=0.8&pcs_high=0.9&interims=0.5"
PREPARE = "/trials/T0/closed-reports/prepare"


def measure(folder: Path) -> Iterator[Result]:
    runs = []
    for number in range(SERVERS):
        (own := folder / str(number)).mkdir()
        with served(own, STORED) as (address, _):
            runs.append(_entries(address))
    seconds = {name: [cost for run in runs for cost in run[name]] for name in runs[0]}
    idle = median(seconds.pop("idle"))
    for name, costs in seconds.items():
        what = f"{len(costs)} entries during {name}, against idle ({1000 * idle:.0f} ms)"
        yield Result(f"{what}: median", median(costs) / idle, 3, "times")
        yield Result(f"{what}: 95th percentile", quantiles(costs, n=20)[-1] / idle, 3, "times")
        yield Result(f"{what}: slowest", max(costs) / idle, None, "times")


def _entries(address: str) -> dict[str, list[float]]:
    site, stats, manager = (Person(address, name) for name in ("site0", "stats", "manager"))
    patients = (SITES * (40 + n % 80) for n in count())
    work: dict[str, Callable[[], object]] = {
        "a search": partial(stats.get, SEARCH),
        "a closed PDF": lambda: stats.send(PREPARE, stats.hidden(PREPARE) | {"which": "final"}),
        "an import": partial(manager.confirm_import, manager.previewed_import(_whole_trial())),
    }

    def entry() -> float:
        time.sleep(0.05)
        return site.entry(next(patients))

    seconds = {"idle": [entry() for _ in range(ROUNDS)]}
    for name, action in work.items():
        seconds[name] = []
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(action)
            while not running.done():
                seconds[name].append(entry())
            running.result()
    return seconds


def _whole_trial() -> str:
    """It names the stored patients too, so that each entry meanwhile bears on the import."""
    arms = ("low", "high")
    stored = (f"P{n},{arms[n % 2]},,,\n" for n in range(STORED))
    new = (f"N{n},{arms[n % 2]},2024-01-05,PD,2024-03-05\n" for n in range(NEW))
    return "".join(["patient,arm,enrolled,response,response_date\n", *stored, *new])
