"""Whose data a file holds. Each import's audit entry stores this: add fields, never rename."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from rose_monitor.grammar import named
from rose_monitor.serializing import added_later
from rose_monitor.user_text import folded

ACCEPTED = "accepted reads"


@dataclass(frozen=True)
class Cut:
    """What a transfer held, beside its records."""

    latest: date | None
    rows: dict[str, int]
    """By domain, or by the options' name for a file that is not SDTM."""
    sha256: dict[str, str]
    """Of each file that was read."""
    screen_failures: dict[str, int] | None
    """By day, or by nothing where that is not known. None if it had no DM."""

    def departures(self, earlier: Sequence["Cut"]) -> Iterator[str]:
        last = max((each.latest for each in earlier[-1:] if each.latest), default=None)
        if last and self.latest and self.latest < last:
            yield (
                f"This cut looks older than the stored one: its latest date is {self.latest}, "
                f"and that one's was {last}."
            )
        had = {name: rows for each in earlier for name, rows in each.rows.items()}
        for name, rows in self.rows.items():
            if 2 * rows < had.get(name, 0):
                yield f"{name} has lost most of its rows: it has {rows:,}, and had {had[name]:,}."


@dataclass(frozen=True)
class Provenance:
    """Each part is empty where the file did not say."""

    studies: tuple[str, ...] = ()
    evaluators: tuple[str, ...] = ()
    reader: str | None = None
    """Which of an evaluator's readers, or `ACCEPTED` for whichever was accepted at each visit."""
    units: dict[str, str] | None = added_later(None)
    """By the field of each measure."""
    cut: Cut | None = added_later(None)

    def departures(self, earlier: Sequence["Provenance"]) -> Iterator[str]:
        """How this differs from the latest earlier import that said. `earlier` is oldest first."""
        if self.cut:
            yield from self.cut.departures(cuts_among(earlier))
        study = next((each for each in reversed(earlier) if each.studies), None)
        if study and _keys(self.studies) - _keys(study.studies):
            yield (
                f"The file is from study {named(self.studies)}, and earlier imports were from "
                f"{named(study.studies)}."
            )
        read = next((each for each in reversed(earlier) if each.evaluation), None)
        if read and self._is_another_evaluation_than(read):
            yield (
                f"The file's evaluator is {self.evaluation}, and that of earlier imports was "
                f"{read.evaluation}."
            )
        earlier_units = {k: v for each in earlier for k, v in (each.units or {}).items()}
        for field, unit in (self.units or {}).items():
            if earlier_units.get(field, unit) != unit:
                yield (
                    f"The file has {field} in {unit}, and earlier imports had it in "
                    f"{earlier_units[field]}. Nothing is converted."
                )

    @property
    def evaluation(self) -> str:
        if self.evaluators and self.reader:
            return f"{named(self.evaluators)} ({self.reader})"
        return named(self.evaluators) or self.reader or ""

    def _is_another_evaluation_than(self, other: "Provenance") -> bool:
        mine, theirs = _keys(self.evaluators), _keys(other.evaluators)
        if self.reader and other.reader and folded(self.reader) != folded(other.reader):
            return True
        if self.reader == other.reader == ACCEPTED and mine & theirs:
            return False
        return bool(theirs and mine - theirs)


def cuts_among(imports: Iterable[Provenance]) -> list[Cut]:
    return [each.cut for each in imports if each.cut]


def screen_failures_of(imports: Iterable[Provenance]) -> dict[str, int] | None:
    """As the latest transfer to count them had them."""
    counts = (each.screen_failures for each in reversed(cuts_among(imports)))
    return next((each for each in counts if each is not None), None)


def failed_screening_by(days: Mapping[str, int] | None, cutoff: date) -> int | None:
    """One with no date is counted at any cut-off."""
    return None if days is None else sum(n for day, n in days.items() if day <= str(cutoff))


def _keys(names: Iterable[str]) -> set[str]:
    return set(map(folded, names))
