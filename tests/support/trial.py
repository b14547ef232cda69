"""A made-up trial, driven through the public API."""

from collections import defaultdict
from copy import copy
from functools import partial
from itertools import count

import pytest
from pypdf import PdfReader

from rose_monitor import Database, ImportOptions, RoseError, conduct
from rose_monitor.arms import PerArm
from rose_monitor.conduct import __all__ as actions
from rose_monitor.store.tables import metadata
from tests.support.protocols import protocol_text

ENROLLED, ASSESSED = "2025-01-10", "2025-03-10"
INITIALS = {"low": "L", "mid": "M", "mid1": "M", "mid2": "N", "high": "H"}


class Trial:
    """Every conduct function is a method, with the database and the trial's ID filled in."""

    def __init__(self, place, folder, **tables):
        self.db = place if isinstance(place, Database) else Database(place, "tester")
        self.location, self.folder, self.tables = self.db.location, folder, tables
        self._files, self._verified = count(), None
        self.registered = conduct.register(self.db, self.write(protocol_text(**tables), ".toml"))
        self.id, self._numbers = self.registered.trial, defaultdict(lambda: count(1))

    def __getattr__(self, name):
        if name not in actions:
            raise AttributeError(name)
        return partial(getattr(conduct, name), self.db, self.id)

    def moved(self, location, folder):
        """The same trial, in a copy of its database."""
        other = copy(self)
        other.location, other.folder, other.tables = location, folder, dict(self.tables)
        other.db = Database(location, "tester")
        return other

    def path(self, ending):
        return self.folder / f"file-{next(self._files)}{ending}"

    def write(self, content, ending=".csv"):
        path = self.path(ending)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def load(self, content, *, ending=".csv", as_of=None, reason=None, dry_run=False, **options):
        file = self.write(content, ending) if isinstance(content, str | bytes) else content
        chosen = ImportOptions(**options)
        return self.import_file(file, chosen, as_of=as_of, reason=reason, dry_run=dry_run)

    def add(self, low="", high="", enrolled=ENROLLED, assessed=ASSESSED, **middle):
        """Patients L1, L2 ... and H1, H2 ... by their responses. "-" is pending, "!" toxicity."""
        lines = ["patient,arm,enrolled,response,response_date,toxicity,toxicity_date"]
        for arm, responses in {"low": low, **middle, "high": high}.items():
            for word in responses.split():
                patient = f"{INITIALS[arm]}{next(self._numbers[arm])}"
                response = word.strip("-!")
                toxicity = "yes" if "!" in word else "no" if response else ""
                lines.append(
                    f"{patient},{arm},{enrolled},{response},{assessed},{toxicity},{assessed}"
                )
        self.load("\n".join(lines))
        return self

    def add_each(self, *of_each_dose, **dates):
        """As `add`, in order of dose."""
        return self.add(**PerArm(of_each_dose), **dates)

    def amend(self, reason="An amendment", **tables):
        file = self.write(protocol_text(**(self.tables | tables)), ".toml")
        result = conduct.amend(self.db, file, reason=reason)
        self.tables |= tables
        return result

    def look(self, kind="final", **arguments):
        return self.analyze(kind, **arguments).analysis

    def outcomes(self):
        return {each.patient: each.outcome for each in self.patients(closed=True)}

    def head(self):
        checked = conduct.verify(self.db)
        assert checked.ok, checked.problem
        return checked.head

    def refuses(self, message, action, /, *arguments, **keywords):
        """The action is refused in these words, and changes nothing."""
        before = self._rows()
        if before != self._verified:
            self.head()
            self._verified = before
        with pytest.raises(RoseError, match=message) as refusal:
            getattr(self, action)(*arguments, **keywords)
        assert self._rows() == before
        return str(refusal.value)

    def _rows(self):
        with self.db.connected() as connection:
            return [connection.exec_driver_sql(f"SELECT * FROM {e}").all() for e in metadata.tables]

    def html(self, kind, **arguments):
        """The report's page, without its embedded fonts."""
        page = self.report(kind, self.path(".html"), **arguments).path.read_text()
        return page[: page.index("</main>")]

    def pdf(self, kind, **arguments):
        return PdfReader(self.report(kind, self.path(".pdf"), **arguments).path)


def responses(responders, analysed):
    return " ".join(["PR"] * responders + ["PD"] * (analysed - responders))


def kinds(analysis):
    return {deviation.kind for deviation in analysis.deviations}


def text_of(page):
    return " ".join(page.extract_text().split())
