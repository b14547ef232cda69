"""A throwaway made-up trial in mid-course, with a login for each role."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from rose_monitor import conduct
from rose_monitor.access.roles import OF_NO_TRIAL, ROLES
from rose_monitor.conduct.demo_story import TRIAL, conduct_until_the_interim_is_due
from rose_monitor.conduct.patients.queries import query
from rose_monitor.demo import cohort
from rose_monitor.store.database import Database

SITES = {"coordinator": [cohort.SITES[0]]}


@contextmanager
def throwaway_trial(doses: int = 2) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    """Its database, and each role with its user name and password."""
    with TemporaryDirectory(prefix="rose-demo-") as folder:
        db = Database(Path(folder) / "rose.db", "demo")
        conduct_until_the_interim_is_due(db, doses)
        query(db, TRIAL, "P001", "raised", text="Please check the date of the first scan.")
        yield db.location, [_login(db, role) for role in ROLES]


def _login(db: Database, role: str) -> tuple[str, ...]:
    password = "-".join(secrets.token_hex(2) for _ in range(5))
    conduct.add_user(db, role, full_name=f"The demo's {role}", password=password)
    conduct.grant(
        db, role, role, trial=None if role in OF_NO_TRIAL else TRIAL, sites=SITES.get(role, ())
    )
    return role, role, password
