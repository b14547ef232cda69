"""What a transfer does to a trial, record by record. Nothing in it is by arm."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from rose_monitor.notices import Notice
from rose_monitor.patients.checks import Edit
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.kinds import FILE_KINDS, KINDS
from rose_monitor.patients.kinds.assessment import ASSESSMENTS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.changes import Change
from rose_monitor.protocol.model import Protocol

PATIENTS = "patients"
NAMES: dict[Kind[Any], str] = (
    {kind: kind.plural.replace(" ", "-") for kind in KINDS}
    | {ASSESSMENTS: "responses"}
    | {kind: name for name, kind in FILE_KINDS.items()}
)
MOST_NEW_LISTED = 5000
"""A kind with more new records than this, such as a first cut's labs, has them only counted."""
How = Literal["added", "changed", "removed"]


@dataclass(frozen=True)
class Counts:
    added: int = 0
    changed: int = 0
    removed: int = 0
    unchanged: int = 0


@dataclass(frozen=True)
class Difference:
    kind: str
    how: How
    patient: str
    record: str
    old: str | None
    new: str | None
    behind: tuple[str, ...]
    """The held looks whose data it changes."""


@dataclass(frozen=True)
class FileRows:
    """What became of a file's rows in one reading of it."""

    file: str
    read_as: str
    read: int
    not_enrolled: int
    left_out: int
    columns: dict[str, str]


@dataclass(frozen=True)
class Reconciliation:
    trial: str
    transfer: str
    sha256: str
    dry_run: bool
    stored: bool
    needs_reason: bool
    reason: str | None
    latest_date: date | None
    kinds: dict[str, Counts]
    differences: tuple[Difference, ...]
    corrections: tuple[Change, ...]
    """The changes that need a reason."""
    behind_looks: dict[str, tuple[str, ...]]
    """By held look, the patients whose data at its cut-off change."""
    vanished: tuple[str, ...]
    screen_failures: int | None
    files: tuple[FileRows, ...]
    unused_files: dict[str, str]
    unused_columns: dict[str, tuple[str, ...]]
    warnings: tuple[Notice, ...]
    new_findings: int | None = None
    """Of the data checks, once it is stored."""

    @property
    def shows_stored_results(self) -> bool:
        """Beside the list of arms, those would be a tally of the trial's result."""
        telling = {NAMES[kind] for kind in KINDS if kind is ASSESSMENTS or kind.read_field}
        return any(each.kind in telling and each.old for each in self.differences)


class Comparison:
    """`cutoffs` are those of the held looks, by name."""

    def __init__(
        self,
        protocol: Protocol,
        stored: Sequence[Patient],
        edits: Sequence[Edit],
        cutoffs: Mapping[str, date],
    ) -> None:
        self._protocol = protocol
        self._steps = [(new.id, *step) for old, new in edits for step in _steps(old, new)]
        self._behind: defaultdict[tuple[Any, ...], list[str]] = defaultdict(list)
        self.behind_looks: dict[str, tuple[str, ...]] = {}
        for look, cutoff in cutoffs.items():
            places = [
                (new.id, kind, key)
                for old, new in edits
                for kind, key, _, _ in _steps(_on(old, cutoff), _on(new, cutoff))
            ]
            for place in places:
                self._behind[place].append(look)
            if places:
                self.behind_looks[look] = tuple(dict.fromkeys(each[0] for each in places))
        tally = Counter((kind, _how(old, new)) for _, kind, _, old, new in self._steps)
        self.kinds = {}
        for kind in (None, *KINDS):
            had = sum(len(kind.of(each)) for each in stored) if kind else len(stored)
            added, changed, removed = (tally[kind, e] for e in ("added", "changed", "removed"))
            self.kinds[_name(kind)] = Counts(added, changed, removed, had - changed - removed)

    def differences(self) -> Iterator[Difference]:
        for patient, kind, key, old, new in self._steps:
            if old or self.kinds[_name(kind)].added <= MOST_NEW_LISTED:
                record = kind.called(old or new) if kind else "enrollment"
                was, now = self._values(kind, old, new) if kind else _enrollments(old, new)
                behind = tuple(self._behind.get((patient, kind, key), ()))
                yield Difference(_name(kind), _how(old, new), patient, record, was, now, behind)

    def _values(self, kind: Kind[Any], old: Any, new: Any) -> Iterator[str | None]:
        is_redated = old and new and kind.when(old) != kind.when(new)
        for each in (old, new):
            if each is None:
                yield None
            else:
                parts = kind.summary(each, self._protocol), is_redated and kind.when(each)
                yield ", ".join(str(part) for part in parts if part) or "recorded"


_Step = tuple[Kind[Any] | None, Any, Any, Any]
"""A record's kind and key, and the record before and after. With no kind it is the enrollment."""


def _steps(old: Patient | None, new: Patient | None) -> Iterator[_Step]:
    enrollments = [each and _enrollment(each) for each in (old, new)]
    if enrollments[0] != enrollments[1]:
        yield None, None, enrollments[0], enrollments[1]
    for kind in KINDS:
        before, after = (kind.of(each) if each else () for each in (old, new))
        if before != after:
            was, now = ({kind.key_of(each): each for each in held} for held in (before, after))
            for key in was | now:
                if was.get(key) != now.get(key):
                    yield kind, key, was.get(key), now.get(key)


def _on(patient: Patient | None, cutoff: date) -> Patient | None:
    return next(iter(at_cutoff([patient] if patient else [], cutoff)), None)


def _enrollment(patient: Patient) -> dict[str, object]:
    return {
        "enrolled": patient.enrolled,
        "site": patient.site,
        "arm": patient.arm,
        "received": patient.dose_received,
        "cohort": patient.cohort,
        **{f"stratum {name}": level for name, level in patient.true_strata.items()},
        **{f"randomized in {name}": e for name, e in patient.strata_as_randomized.items()},
    }


def _enrollments(old: dict[str, Any] | None, new: dict[str, Any]) -> Sequence[str | None]:
    """What differs. A new patient's dose is left out, since their responses are listed too."""
    if old is None:
        return None, ", ".join(f"{name} {new[name]}" for name in ("enrolled", "site") if new[name])
    names = [name for name in old | new if old.get(name) != new.get(name)]
    return [", ".join(f"{n} {each.get(n) or 'not known'}" for n in names) for each in (old, new)]


def _how(old: object, new: object) -> How:
    return "added" if old is None else "removed" if new is None else "changed"


def _name(kind: Kind[Any] | None) -> str:
    return NAMES[kind] if kind else PATIENTS
