"""A requirement, and how what was seen is compared with what was expected."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from rose_monitor.reports.validation import Checked, Comparison


@dataclass(frozen=True)
class Requirement:
    id: str
    text: str
    source: str
    compare: Callable[[], Iterable[Comparison]]
    comparisons: int
    """How many there must be, so that a reference table that has lost rows cannot pass."""

    def check(self) -> Checked:
        made: list[Comparison] = []
        try:
            for each in self.compare():
                made.append(each)
        except Exception as error:  # A broken installation is a finding, and the rest must run.
            made.append(same("The check runs", "no error", f"{type(error).__name__}: {error}"))
        else:
            if len(made) != self.comparisons:
                made.append(same("Comparisons made", self.comparisons, len(made)))
        return Checked(self.id, self.text, self.source, all(e.ok for e in made), tuple(made))


def same(case: str, expected: object, seen: object) -> Comparison:
    return Comparison(case, _text(expected), _text(seen), expected == seen)


def near(
    case: str, expected: Sequence[float | str], seen: Sequence[float], within: float
) -> Comparison:
    ok = len(expected) == len(seen) and all(
        abs(float(a) - b) <= within for a, b in zip(expected, seen, strict=True)
    )
    return Comparison(case, _text(list(expected)), _text([f"{each:.7g}" for each in seen]), ok)


def _text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
