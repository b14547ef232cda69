"""Tumours as they were measured, and which lesions are targets. `patients.tumours` sums them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from rose_monitor.errors import EntryError
from rose_monitor.patients.kinds.declaration import Bound, Prompts, R
from rose_monitor.patients.kinds.details import UNKNOWN, Detail, Entry, Headers
from rose_monitor.patients.kinds.listed import ListedKind, ReadRow, Said
from rose_monitor.patients.kinds.quantities import number_text, read_amount
from rose_monitor.patients.kinds.readers import (
    CENTRAL,
    INVESTIGATOR,
    OF_CENTRAL,
    READER,
    reader_of,
    reader_question,
)
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol, Reader
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import added_later
from rose_monitor.user_text import folded

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.statement import FilePatient

Axis = Literal["diameter", "longest", "short"]
Role = Literal["target", "non-target", "new"]
SUM, NOT_MEASURED = "sum", "not measured"


@dataclass(frozen=True)
class TumourSize:
    number: int
    when: When
    size: str | None
    """In millimetres. None is a target lesion that was not measured."""
    lesion: str = SUM
    axis: Axis = "diameter"
    """The diameter is the one that RECIST sums: the longest, or a lymph node's short axis."""
    visit: str | None = None
    reader: Reader = added_later(INVESTIGATOR)


@dataclass(frozen=True)
class Lesion:
    number: int
    lesion: str
    when: When
    role: Role
    location: str | None = None
    reader: Reader = added_later(INVESTIGATOR)


class _OfScans(ListedKind[R]):
    """Each reader has a list of their own."""

    is_series = True

    def earliest(self, record: R, protocol: Protocol) -> Sequence[Bound]:
        return ["screening"]

    def questions(self, protocol: Protocol) -> Sequence[Detail]:
        return [*(e for e in self.asked if e is not READER), *reader_question(protocol)]

    def boxes(self, record: R, protocol: Protocol) -> Mapping[str, Detail]:
        return {k: box for k, box in super().boxes(record, protocol).items() if box is not READER}

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        words = {**entry.words, "reader": reader_of(entry)}
        return super().entered(patient, replace(entry, words=words))

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        own = [each for each in super().row_fields if each is not READER]
        read = next(each for each in own if each.name == self.read_field)
        central = replace(read, name=OF_CENTRAL + read.name, headers=Headers(), is_bookkeeping=True)
        return *own, central

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        for _, values in read:
            if (central := f"{OF_CENTRAL}{self.read_field}") in values:
                values |= {"reader": CENTRAL, str(self.read_field): values.pop(central)}
        return super().merged(read, undated)

    def lacking(self, patient: Patient, said: FilePatient, fields: Collection[str]) -> list[R]:
        """A file of one reader's reads says nothing of the other's."""
        covered = {prefix + str(self.read_field) in fields for prefix in ("", OF_CENTRAL)}
        lacking = super().lacking(patient, said, fields)
        if len(covered) == 1:
            return lacking
        return [each for each in lacking if self.is_central(each) != (self.read_field in fields)]


def _whose(values: Mapping[str, Any]) -> str:
    return " (central)" * bool(values["reader"] == CENTRAL)


def _read_size(word: str) -> object:
    is_unmeasured = folded(word) in ("notmeasured", "notdone", "nd", "ne", "unknown")
    return UNKNOWN if is_unmeasured else read_amount(word, "size")


_AXES = Vocabulary(
    "axis",
    {
        "diameter": (),
        "longest": ("ldiam", "longest diameter", "long axis"),
        "short": ("saxis", "lperp", "short axis", "longest perpendicular"),
    },
)
_SUMS = Vocabulary("axis", {SUM: "sumdiam, sdiam, sum of diameter, sum of diameters".split(", ")})
_ROLES = Vocabulary(
    "role",
    {
        "target": ("target lesion",),
        "non-target": ("nontarget", "non-target lesion"),
        "new": ("new lesion",),
    },
)
_MILLIMETRES = {"mm": 1, "cm": 10}
_LESION = Detail(
    "lesion",
    "Lesion",
    hint="Its ID, such as T01.",
    is_needed=True,
    headers=Headers("lesion id, lesion number, lesion no, trlnkid, tulnkid"),
)
_SCAN_DATES = "scan date, assessment date, date of scan, date of assessment"


class TumourSizes(_OfScans[TumourSize]):
    record, attribute = TumourSize, "tumour_sizes"
    noun, action, read_field = "tumour size", "tumour-size", "size"
    prompts = Prompts(
        "Add a tumour size",
        "Save the tumour size",
        "Needed only if this changes what is recorded for that date.",
        "Give the sum of the target lesions' diameters, or else each lesion in turn.",
        summary="Record the size of a tumour, or mend one.",
    )
    known_by = "lesion", "axis", "reader"
    defaults = {"lesion": SUM, "axis": "diameter", "reader": INVESTIGATOR}
    blanks = {"size": None}
    date = Detail(
        "date",
        "Date of the scan",
        "date",
        is_needed=True,
        headers=Headers(f"trdtc, trdat, {_SCAN_DATES}", ("adt", "visitdate")),
    )
    details = (
        Detail(
            "size",
            "Size in mm",
            "number",
            f"Or “{NOT_MEASURED}”.",
            is_needed=True,
            convert=_read_size,
            headers=Headers(
                "tumour size, tumor size, sum of diameters, sumdiam, sod, sld, sum, size mm",
                ("trstresn", "trstresc", "trorres", "aval", "diameter", "diametermm", "value"),
            ),
        ),
        replace(_LESION, hint="Leave it out for the sum.", is_needed=False),
        Detail(
            "axis",
            "What was measured",
            "word",
            "By default, the diameter that RECIST sums.",
            choices={"diameter": "Diameter", "longest": "Longest diameter", "short": "Short axis"},
            words=_AXES,
            headers=Headers("trtestcd", ("paramcd", "trtest", "test")),
        ),
        Detail(
            "visit",
            "Visit",
            hint="Needed only if one visit's lesions were scanned on several days.",
            headers=Headers(secondary=("avisit", "visitnum")),
        ),
        READER,
    )

    def name(self, values: Mapping[str, Any]) -> str:
        axis = {"diameter": "", "longest": ", longest", "short": ", short axis"}[values["axis"]]
        return f"tumour size ({values['lesion']}{axis}){_whose(values)}"

    def summary(self, record: TumourSize, protocol: Protocol) -> str:
        size = f"{record.size} mm" if record.size else NOT_MEASURED
        axis = f", {record.axis} axis" * (record.axis != "diameter")
        return f"{record.lesion}{axis}{_whose(vars(record))}: {size}"

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        as_in_files = {"axis": {"holds": "text", "words": None}, "visit": {"is_verbatim": True}}
        units = {"trstres[cn]": "trstresu", "trorres": "trorresu", "aval": "avalu trstresu"}
        return (
            *(replace(e, **as_in_files.get(e.name, {})) for e in super().row_fields),  # type: ignore[arg-type]
            Detail(
                "unit",
                hint="A size is in mm or cm.",
                convert=_read_length,
                goes_with="size",
                headers=Headers("units", hints="unit", beside=units),
            ),
            Detail("lesion_group", headers=Headers("trgrpid, lesion type"), is_bookkeeping=True),
        )

    def is_no_record(self, cell: Mapping[str, str]) -> bool:
        """Any other test than a length, and any lesion that is said to be no target."""
        test, group = cell.get("axis"), _ROLES.meaning(cell.get("lesion_group", ""))
        has_value = cell.get("size") or cell.get(f"{OF_CENTRAL}size") or cell.get("lesion")
        return not (is_length(test or "") and has_value) or group in ("non-target", "new")

    def merged(self, read: Sequence[ReadRow], undated: When) -> list[Said]:
        for number, values in read:
            if _SUMS.meaning(test := values.pop("axis", "")):
                values["lesion"] = SUM
            elif test and "lesion" not in values:
                raise EntryError(f"row {number} has a {test} of no lesion.", "Fill in its ID.")
            elif test:
                values["axis"] = _AXES.read(test)
            name = f"{OF_CENTRAL}size" if f"{OF_CENTRAL}size" in values else "size"
            if (size := values.setdefault(name, UNKNOWN)) is not UNKNOWN:
                values[name] = number_text(Decimal(size) * values.get("unit", 1))
        return super().merged(read, undated)


def is_length(test: str) -> bool:
    return bool(not test or _AXES.meaning(test) or _SUMS.meaning(test))


def _read_length(unit: str) -> int:
    if folded(unit) not in _MILLIMETRES:
        raise EntryError(f"The unit {unit!r} is neither mm nor cm.", field="unit")
    return _MILLIMETRES[folded(unit)]


class Lesions(_OfScans[Lesion]):
    record, attribute = Lesion, "lesions"
    noun = action = "lesion"
    read_field = "role"
    prompts = Prompts(
        "Add a lesion",
        "Save the lesion",
        "Needed only if this changes what is recorded for that lesion.",
        "This is needed only where sizes are given lesion by lesion.",
        summary="Say whether a lesion is a target, and where it is.",
    )
    known_by, defaults = ("lesion", "reader"), {"reader": INVESTIGATOR}
    date = Detail(
        "date",
        "Date on which it was found",
        "date",
        is_needed=True,
        headers=Headers(f"tudtc, tudat, {_SCAN_DATES}", ("adt", "visitdate")),
    )
    details = (
        _LESION,
        Detail(
            "role",
            "Role",
            "word",
            is_needed=True,
            choices={each: each.capitalize() for each in _ROLES.values},
            words=_ROLES,
            headers=Headers("lesion type", ("tustresc", "tuorres", "type")),
        ),
        Detail(
            "location",
            "Location",
            hint="A lymph node is known by the word “node” or “lymph”.",
            headers=Headers("tuloc, organ, lesion site, lesion location"),
        ),
        READER,
    )

    def name(self, values: Mapping[str, Any]) -> str:
        return f"lesion {values['lesion']}{_whose(values)}"

    def summary(self, record: Lesion, protocol: Protocol) -> str:
        where = f", {record.location}" if record.location else ""
        return f"{record.lesion}{_whose(vars(record))}: {record.role}{where}"

    @cached_property
    def row_fields(self) -> tuple[Detail, ...]:
        test = Detail("lesion_test", headers=Headers("tutestcd"), is_bookkeeping=True)
        return *super().row_fields, test

    def is_no_record(self, cell: Mapping[str, str]) -> bool:
        """The parts of a lesion that has split are no further targets."""
        return cell.get("lesion_test", "").upper() not in ("", "TUMIDENT")


TUMOUR_SIZES, LESIONS = TumourSizes(), Lesions()
