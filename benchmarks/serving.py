"""The pages of a real server: in a large trial, and with twenty people."""

import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from html import unescape
from http.cookiejar import CookieJar
from io import BytesIO
from itertools import count
from pathlib import Path
from random import Random
from statistics import median, quantiles
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks import made_up
from benchmarks.measuring import ROSE, Result
from rose_monitor import Database, ImportOptions, conduct

PASSWORD = "a made-up pass phrase"
IMPORT = "/trials/T0/import"
PEOPLE, ROUNDS, SITES = 20, 30, 5
LABS = 700
PAGES = {
    ("site0", "/"): "A coordinator's Home",
    ("manager", "/"): "A data manager's Home",
    ("stats", "/"): "A statistician's Home",
    ("site0", "/trials/T0/patients"): "A coordinator's patients",
    ("stats", "/trials/T0/patients"): "A statistician's patients",
    ("manager", "/trials/T0/queries"): "Queries",
    ("stats", "/trials/T0/reports"): "Reports",
    ("stats", "/trials/T0/looks"): "Looks",
}
THINKING_SECONDS = 2.0
"""The mean pause between one person's pages, which is far brisker than real data entry."""


class Person:
    def __init__(self, address: str, name: str) -> None:
        self.address, self._days = address, count()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        self.send("/login", self.hidden("/login") | {"username": name, "password": PASSWORD})

    def get(self, path: str) -> bytes:
        with self._opener.open(self.address + path, timeout=300) as response:
            return bytes(response.read())

    def hidden(self, path: str) -> dict[str, str]:
        return _hidden(self.get(path))

    def send(self, path: str, values: dict[str, str]) -> bytes:
        with self._opener.open(self.address + path, urlencode(values).encode(), 300) as response:
            return bytes(response.read())

    def previewed_import(self, csv: str) -> dict[str, str]:
        """What the button that confirms it would send."""
        file = FileStorage(BytesIO(csv.encode()), "more.csv")
        boundary, body = encode_multipart(self.hidden(IMPORT) | {"rows": "patients", "file": file})
        kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        with self._opener.open(Request(self.address + IMPORT, body, kind), timeout=300) as mapping:
            columns = {f"map.{name}": name for name in csv.partition("\n")[0].split(",")}
            values = _hidden(mapping.read()) | columns
        return _hidden(self.send(IMPORT, values)) | {"reason": "To have long work"}

    def confirm_import(self, values: dict[str, str]) -> None:
        assert b"<h1>Imported" in self.send(IMPORT, values)

    def page(self, patient: int) -> float:
        return _timed(lambda: self.get(f"/trials/T0/patients/P{patient}"))

    def home(self, patient: int) -> float:
        return _timed(lambda: self.get("/"))

    def entry(self, patient: int, meanwhile: Callable[[], object] = tuple) -> float:
        """Sending an assessment, and getting the patient's page that confirms it."""
        path, day = (
            f"/trials/T0/patients/P{patient}/assessment",
            date(2025, 1, 1) + timedelta(next(self._days)),
        )
        values = self.hidden(path) | {"date": str(day), "response": "SD"}
        meanwhile()
        started = time.perf_counter()
        assert b"Saved." in self.send(path, values)
        return time.perf_counter() - started


@contextmanager
def served(
    folder: Path, patients: int, coordinators: int = 1, events: int = 5, look: str = "final"
) -> Iterator[tuple[str, int]]:
    """A server's address and process ID. Coordinator n has the site of patient n."""
    db = Database(made_up.followed_store(folder / f"{patients}.db", patients, events))
    conduct.analyze(db, "T0", look, reason="To have a look to report")
    roles = {f"site{n}": ("coordinator", [f"S{n % SITES}"]) for n in range(coordinators)}
    for name, (role, sites) in (
        roles | {"stats": ("statistician", []), "manager": ("data-manager", [])}
    ).items():
        conduct.add_user(db, name, password=PASSWORD)
        conduct.grant(db, name, role, trial="T0", sites=sites)
    with subprocess.Popen(
        [ROSE, "serve", "--port", "0", "--db", db.location], stdout=subprocess.PIPE, text=True
    ) as server:
        assert server.stdout
        try:
            yield server.stdout.readline().split()[-1].rstrip("/"), server.pid
        finally:
            server.terminate()


def measure(folder: Path) -> Iterator[Result]:
    with served(folder, 60) as (small, _), served(folder, 6000) as (large, _):
        people = Person(small, "site0"), Person(large, "site0")
        for name, action in {"A patient's page": Person.page, "An entry": Person.entry}.items():
            rounds = [[action(each, SITES * (n % 12)) for each in people] for n in range(ROUNDS)]
            few, many = map(median, zip(*rounds, strict=True))
            yield Result(
                f"{name} ({1000 * many:.0f} ms), 6,000 patients against 60", many / few, 2, "times"
            )
        yield from _many_labs(Database(folder / "60.db"), people[0])
    with served(folder, 3000, PEOPLE, events=25, look="interim") as (address, process):
        yield from _whole_trial_pages(address)
        yield from _twenty_people(address)
        yield from _memory("after all that, with 3,000 patients and 25 events each", process)


def _many_labs(db: Database, site: Person) -> Iterator[Result]:
    """Another page comes between the form and its sending, as it would on a busy server."""
    days = (date(2024, 2, 1) + timedelta(n // 14) for n in range(LABS))
    rows = (f"P0,TEST{n % 14},{day},{n % 90}" for n, day in enumerate(days))
    (file := Path(db.location).with_name("labs.csv")).write_text(
        "\n".join(["patient,test,date,result", *rows])
    )
    conduct.import_file(db, "T0", file, ImportOptions(kind="labs"))
    other = partial(site.page, 2 * SITES)
    rounds = [[site.entry(each, other) for each in (SITES, 0)] for _ in range(ROUNDS // 2)]
    none, many = map(median, zip(*rounds, strict=True))
    what = f"An entry ({1000 * many:.0f} ms) for a patient with {LABS} lab results, against none"
    yield Result(what, many / none, 3, "times")


def _whole_trial_pages(address: str) -> Iterator[Result]:
    """Each just after someone has made an entry, which is when it has most to do."""
    site, people = Person(address, "site0"), {name: Person(address, name) for name, _ in PAGES}
    for (name, path), what in PAGES.items():
        rounds = []
        for turn in range(ROUNDS // 2):
            site.entry(patient := SITES * (turn + 200))  # One whom the twenty leave alone.
            rounds.append((_timed(partial(people[name].get, path)), site.page(patient)))
        cost, baseline = map(median, zip(*rounds, strict=True))
        what += f" ({1000 * cost:.0f} ms), against a patient's page ({1000 * baseline:.0f} ms)"
        yield Result(what, cost / baseline, 3, "times")
    for path in ("status", "closed-status") * 3:
        people["stats"].get(f"/trials/T0/{path}")


def _twenty_people(address: str) -> Iterator[Result]:
    people = [Person(address, f"site{number}") for number in range(PEOPLE)]

    def working(number: int, thinking: float) -> list[float]:
        pause, costs = Random(number), []
        for turn in range(ROUNDS // 5):
            for action in (Person.home, Person.page, Person.entry):
                time.sleep(pause.uniform(0, 2 * thinking))
                costs.append(action(people[number], number + PEOPLE * turn))
        return costs

    for thinking, pace in ((THINKING_SECONDS, "a page every two seconds"), (0, "never pausing")):
        with ThreadPoolExecutor(PEOPLE) as pool:
            costs = [
                c for each in pool.map(working, range(PEOPLE), [thinking] * PEOPLE) for c in each
            ]
        aim, what = 100 if thinking else None, f"20 people on 3,000 patients, {pace}"
        yield Result(f"{what}, median", 1000 * median(costs), None, "ms")
        yield Result(f"{what}, 95th percentile", 1000 * quantiles(costs, n=20)[-1], aim, "ms")


def _hidden(page: bytes) -> dict[str, str]:
    found = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page.decode())
    return {name: unescape(value) for name, value in found}


def _memory(when: str, process: int) -> Iterator[Result]:
    if sys.platform == "linux":
        (peak,) = re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())
        yield Result(f"The server's peak memory, {when}", int(peak) * 1024 / 1e6, 250, "MB")


def _timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started
