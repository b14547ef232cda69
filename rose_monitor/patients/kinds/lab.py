"""Laboratory results, each with its own unit and range, so that no two units are ever pooled."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError
from rose_monitor.patients.kinds.declaration import Bound, Prompts
from rose_monitor.patients.kinds.details import Detail, Entry, Headers
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said
from rose_monitor.patients.kinds.quantities import read_number, split_bound, unit_spelling
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import added_later

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient

_NOT_BLOOD = re.compile("urin(?=e|alysis)|stool|feces|csf|cerebrospinal|marrow", re.IGNORECASE)
_NUMERIC = re.compile(r"[-+\u2212]?[\d.,' ]*\d(e[-+]?\d+)?( ?[^\W\d].*)?", re.IGNORECASE)
_RESULTS = "result", "other_result"
NOT_DONE = ("", "nd", "not done", "unk", "unknown", "not known")
_GRADES = Vocabulary("grade", {str(n): (f"grade {n}", f"g{n}", f"-{n}") for n in range(5)})


@dataclass(frozen=True)
class LabResult:
    number: int
    test: str
    when: When
    result: str
    """A number, a bound such as <5, or a word such as NEGATIVE."""
    unit: str | None = None
    lower_limit: str | None = None
    upper_limit: str | None = None
    grade: int | None = added_later(None)
    repeat: int = added_later(1)
    """Which of that day's results for this test it is."""


def _read_result(word: str) -> str:
    """What starts as a number must be one, so that "12 U/L" is not kept as a word."""
    bound, rest = split_bound(word)
    return bound + read_number(rest, "result") if _NUMERIC.fullmatch(rest) else word


def _read_limit(word: str, field: str) -> str:
    return read_number(split_bound(word)[1], field)


def _read_repeat(word: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,3}", word):
        raise EntryError("The repeat is a whole number, from 1.", field="repeat")
    return int(word)


def _beside_result(standard: str, original: str, analysis: str) -> dict[str, str]:
    return {"lbstres[cn]": standard, "lborres": original, "avalc?": analysis}


_DETAILS = (
    Detail(
        "test",
        "Test",
        hint="Best as a CDISC code, such as ALT, AST or BILI.",
        is_needed=True,
        is_verbatim=True,  # NA is sodium.
        headers=Headers(
            "lbtestcd, test code",
            ("paramcd", "lbtest", "labtest", "testname", "analyte", "parameter", "param"),
        ),
    ),
    Detail(
        "result",
        "Result",
        "number",
        "A number, or a bound such as <5.",
        is_needed=True,
        convert=_read_result,
        headers=Headers("lab result, value", ("aval", "lbstresc", "lbstresn", "lborres", "avalc")),
    ),
    Detail(
        "unit",
        "Unit",
        longest=40,
        goes_with="result",
        headers=Headers(
            "units, lab unit",
            hints="unit",
            beside=_beside_result("lbstresu", "lborresu", "avalu lbstresu"),
        ),
    ),
    Detail(
        "lower_limit",
        "Lower limit of normal",
        "number",
        convert=partial(_read_limit, field="lower_limit"),
        goes_with="result",
        headers=Headers(
            "lln, lower limit of normal, low, normal low, ref low, range low",
            hints="low|lln|lo$",
            beside=_beside_result("lbstnrlo", "lbornrlo", "anrlo a1lo lbstnrlo"),
        ),
    ),
    Detail(
        "upper_limit",
        "Upper limit of normal",
        "number",
        convert=partial(_read_limit, field="upper_limit"),
        goes_with="result",
        headers=Headers(
            "uln, upper limit of normal, high, normal high, ref high, range high",
            hints="upper|high|uln|hi$",
            beside=_beside_result("lbstnrhi", "lbornrhi", "anrhi a1hi lbstnrhi"),
        ),
    ),
    Detail(
        "grade",
        "Grade",
        "word",
        "By CTCAE.",
        choices={each: each for each in _GRADES.values},
        words=_GRADES,
        convert=int,
        headers=Headers("lbtoxgr, ctcae grade, toxicity grade", ("atoxgr", "atoxgrn")),
    ),
    Detail(
        "repeat",
        "Which of that day's results it is",
        hint="Leave it out, unless the test was repeated that day.",
        convert=_read_repeat,
        is_bookkeeping=True,
    ),
)
_BESIDE = (
    Detail(
        "other_result",
        holds="number",
        convert=_read_result,
        goes_with="result",
        headers=Headers(
            beside={"lbstresc": "lbstresn", "lbstresn": "lbstresc", "aval": "avalc lbstresc"}
        ),
        is_bookkeeping=True,
    ),
    Detail("specimen", headers=Headers("lbspec"), is_bookkeeping=True),
    Detail("panel", headers=Headers("lbcat", ("parcat1",)), is_bookkeeping=True),
)
"""The first stands in for a blank result. The others tell bilirubin in urine from that in blood."""


class Labs(ListedKind[LabResult]):
    record, attribute = LabResult, "labs"
    noun, action, file_name = "lab result", "lab", "labs"
    prompts = Prompts(
        "Add a lab result",
        "Save the lab result",
        "Needed only if this changes what is recorded for that date.",
        "A result is known by its test and date.",
        summary="Record a laboratory result, or mend one.",
    )
    known_by, defaults = ("test", "repeat"), {"repeat": 1}
    date = Detail(
        "date",
        "Date of the sample",
        "date",
        is_needed=True,
        headers=Headers(
            "lbdtc, lbdat, sample date, collection date, lab date, test date",
            ("adt", "adtm", "visitdate"),
        ),
    )
    details = _DETAILS
    is_series = True
    may_follow_death = True  # A laboratory may give the day on which it ran the sample.

    def name(self, values: Mapping[str, Any]) -> str:
        return str(values["test"]) + f" (repeat {values['repeat']})" * bool(values["repeat"] > 1)

    def heard(self, said: Said, stored: LabResult | None, entry: Entry) -> Said:
        return _outdating(stored, said)

    def read_by(self, said: Said, stored: LabResult | None, patient: Patient) -> Said:
        return _outdating(stored, said)

    def earliest(self, record: LabResult, protocol: Protocol) -> Sequence[Bound]:
        return ["screening"]

    def summary(self, record: LabResult, protocol: Protocol) -> str:
        least, most = record.lower_limit, record.upper_limit
        parts = [
            " ".join(filter(None, [self.name(vars(record)), record.result, record.unit])),
            most and (f"normal {least} to {most}" if least else f"normal up to {most}"),
            least and not most and f"normal from {least}",
            record.grade is not None and f"grade {record.grade}",
        ]
        return ", ".join(each for each in parts if isinstance(each, str))

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        return *(each for each in super().row_fields if each.name != "repeat"), *_BESIDE

    def is_no_record(self, cell: Mapping[str, str]) -> bool:
        return all(cell.get(name, "").casefold() in NOT_DONE for name in _RESULTS)

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        """A day's differing results for one test are all kept, in an order that a file's lacks."""
        by_day = defaultdict(list)
        for _, values in read:
            _fill_in(values)
            if "test" in values:
                by_day[self.identity(values.get("date", undated), values)].append(values)
        for same_day in (each for each in by_day.values() if len(each) > 1):
            results = [(values["result"], str(values.get("unit"))) for values in same_day]
            repeats = {result: n for n, result in enumerate(sorted(set(results)), 1)}
            for values, result in zip(same_day, results, strict=True):
                values["repeat"] = repeats[result]
        return super().merged(read, undated)


def _outdating(stored: LabResult | None, said: Said) -> Said:
    """Another result does not keep the old one's grade, nor another unit its range."""
    if stored is None:
        return said
    lost = ["grade"] * (said.values.get("result", stored.result) != stored.result)
    if stored.unit and (unit := said.values.get("unit")) and unit != stored.unit:
        lost += ["lower_limit", "upper_limit"] * (unit_spelling(unit) != unit_spelling(stored.unit))
    return replace(said, values={**dict.fromkeys(lost), **said.values}) if lost else said


def _fill_in(values: dict[str, Any]) -> None:
    values.setdefault("result", values.get("other_result"))
    values["repeat"] = 1
    if (fluid := _other_fluid(values.get("specimen"), values.get("panel"))) and "test" in values:
        values["test"] += f" ({fluid})"


@lru_cache(maxsize=256)
def _other_fluid(specimen: object, panel: object) -> str | None:
    found = _NOT_BLOOD.search(f"{specimen} {panel}")
    return found[0].lower().replace("urin", "urine") if found else None


LABS = Labs()
