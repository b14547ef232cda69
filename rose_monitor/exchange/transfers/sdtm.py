"""What each SDTM domain gives with no options, as imports of its file."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import listed, match_key
from rose_monitor.exchange.fields import fields_of
from rose_monitor.exchange.formats.grid import cell_at
from rose_monitor.exchange.layout.context import aspect_under
from rose_monitor.exchange.layout.header import Header
from rose_monitor.exchange.layout.selection import Filter, Selection
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.transfers import disposition
from rose_monitor.exchange.transfers.options import reading_as
from rose_monitor.exchange.transfers.variables import Variables, by_row, every_row, iso_day
from rose_monitor.notices import Notice
from rose_monitor.patients.kinds.measurement import PREFIX
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import NO, YES, is_not_known

KINDS = {
    "DM": "patients",
    "DS": "patients",
    "RS": "responses",
    "TU": "lesions",
    "TR": "tumour-sizes",
    "AE": "adverse-events",
    "EX": "dosing",
    "LB": "labs",
}
"""By domain, in the order that they are read."""
_OF_THE_ARM = "ARM", "ARMCD", "ACTARM", "ACTARMCD", "ARMNRS"
_FAILED = re.compile("SCREEN(ING)? ?FAIL(URE|ED)?|SCRNFAIL")
_UNASSIGNED = re.compile(f"{_FAILED.pattern}|NOT ASSIGNED|NOTASSGN")
_IN_DS = (
    ("randomization", disposition.randomization, "enrolled", None),
    ("end of treatment", disposition.end_of_treatment, "treatment_end_date", "treatment_end_cause"),
    ("withdrawal", disposition.withdrawal, "withdrawal_date", "withdrawal_reason"),
    ("death", disposition.death, "death_date", None),
)
"""Each with its rows, and the fields of its day and its reason."""

Sift = Callable[[Selection], None]


@dataclass(frozen=True)
class Pass:
    """One reading of a file. DS has four, and each measure has its own."""

    purpose: str
    options: ImportOptions
    sift: Sift | None = None
    consults: Collection[str] = ()
    """The columns that the sifting goes by."""
    fields: Collection[str] = ()
    """Those that it alone reads. The user's options for any other go to the file's first pass."""


def wanted_domains(protocol: Protocol) -> list[str]:
    return list({**KINDS, **dict.fromkeys(domain for domain, _, _ in _sources(protocol))})


def passes(
    domain: str, columns: Collection[str], given: ImportOptions, protocol: Protocol
) -> list[Pass]:
    """With the user's options laid over the usual ones."""
    usual = [*_usual(domain, columns, given, protocol)]
    usual += (
        _of_measure(domain, name, measure, columns, protocol)
        for own, name, measure in _sources(protocol)
        if own == domain and (name in columns or f"{domain}TESTCD" in columns)
    )
    claimed = {name for each in usual for name in each.fields}
    reading_as(KINDS.get(domain, "patients"), given)  # Refuses options for another kind of row.

    def overlaid(each: Pass) -> Pass:
        def own(texts: Collection[str]) -> list[str]:
            names = ((re.split("[=:]", text)[0].strip().lower(), text) for text in texts)
            return [
                text
                for name, text in names
                if name in ("patient", *each.fields) or (each is usual[0] and name not in claimed)
            ]

        theirs = replace(given, map=own(given.map), value=own(given.value))
        theirs = replace(theirs, kind=None, adverse_events=False, best_response=False)
        return replace(each, options=each.options.overlaid_with(theirs))

    # A pass whose leading field the user has skipped would have nothing to read.
    skipped = {text.replace(" ", "").lower() for text in given.map}
    return [overlaid(e) for e in usual if skipped.isdisjoint(f"{n}=" for n in [*e.fields][:1])]


def _sources(protocol: Protocol) -> Iterator[tuple[str, str, Measure]]:
    for measure in protocol.measures:
        if measure.source:
            domain, _, name = measure.source.partition(":")
            yield domain, name, measure


def _usual(
    domain: str, columns: Collection[str], given: ImportOptions, protocol: Protocol
) -> Iterator[Pass]:
    if domain == "DM":
        yield _of_dm(columns, given, protocol)
    elif domain == "DS":
        yield from _of_ds(columns, protocol)
    elif domain in KINDS:
        options = reading_as(KINDS[domain], ImportOptions())
        asked = {aspect_under(column) for column, _ in given.conditions()}
        if domain == "RS" and "RSTESTCD" in columns and "parameter" not in asked:
            options = replace(options, where=["RSTESTCD=OVRLRESP"])
        is_chosen = protocol.endpoint.reader or asked & {"evaluator", "reader", "accepted"}
        if domain in ("RS", "TR", "TU") and not is_chosen:
            sift = partial(_keep_the_investigators, f"{domain}EVAL")
            yield Pass(KINDS[domain], options, sift, [f"{domain}EVAL"])
        else:
            yield Pass(KINDS[domain], options)


def _keep_the_investigators(column: str, selection: Selection) -> None:
    variables, rows = by_row(selection, column), selection.rows
    selection.rows = [r for r in rows if variables[r.number][column] in ("", "INVESTIGATOR")]
    if len(selection.rows) < len(rows):
        cause = "Only the investigator's reads were taken, since the protocol names no reader."
        cause += " The file has none." * (not selection.rows)
        selection.warnings.append(Notice(cause, "To keep both, it needs endpoint.reader."))


def _of_dm(columns: Collection[str], given: ImportOptions, protocol: Protocol) -> Pass:
    usual = {"enrolled": "RFSTDTC", "first_dose_date": "RFXSTDTC", "death_date": "DTHDTC"}
    mapped = {name: column for name, column in usual.items() if column in columns}
    mapped |= {"treatment_end_date": "", "untreated": "ARMNRS" * ("ARMNRS" in columns)}
    mapped |= {PREFIX + each.id: "" for _, _, each in _sources(protocol)}
    if dose := given.mapped().get("first_dose_date", mapped.get("first_dose_date")):
        mapped["treated"] = dose
    options = ImportOptions(map=_as_map(mapped), complete=True)
    return Pass("patients", options, _sift_dm, (*_OF_THE_ARM, "DTHFL"))


def _sift_dm(selection: Selection) -> None:
    """Leaves out those with no arm. Whether the others are treated follows from a first dose."""
    variables, places = by_row(selection, *_OF_THE_ARM, "DTHFL"), selection.places
    selection.rows = [
        row for row in selection.rows if not _says(variables[row.number], _UNASSIGNED)
    ]
    if "treated" in places and places["treated"] == places.get("first_dose_date"):
        for row in selection.rows:
            row.cells["treated"] = NO if is_not_known(str(row.cells["treated"])) else YES
    undated = [
        row.cells["patient"]
        for row in selection.rows
        if variables[row.number]["DTHFL"] == "Y"
        and is_not_known(str(row.cells.get("death_date", "")))
    ]
    if undated:
        cause = f"DTHFL says that these patients died, and gives no day: {listed(undated)}."
        selection.warnings.append(Notice(cause, "No death is stored, unless DS dates it."))


def screen_failures(header: Header, options: ImportOptions) -> dict[str, int]:
    """By the day on which each left. Choosing arms with `where` leaves out none of them."""
    others = [each for each in options.conditions() if each[0].upper() not in _OF_THE_ARM]
    wanted, dated_by = Filter(header, others), ("RFPENDTC", "DMDTC", "RFICDTC")
    days = {
        found["USUBJID"] or number: next(filter(None, (iso_day(found[n]) for n in dated_by)), "")
        for number, row, found in every_row(header, "USUBJID", *_OF_THE_ARM, *dated_by)
        if _says(found, _FAILED) and wanted.keeps(number, row)
    }
    return dict(sorted(Counter(days.values()).items()))


def subjects(selection: Selection) -> set[str]:
    """The IDs of all of a file's rows, even those that were left out, as they are compared."""
    place = selection.places["patient"]
    return {match_key(cell_at(row, place)) for _, row, _ in every_row(selection.header)}


def _says(variables: Variables, reason: re.Pattern[str]) -> bool:
    return any(reason.fullmatch(variables[name]) for name in ("ARM", "ARMCD", "ARMNRS"))


def _of_ds(columns: Collection[str], protocol: Protocol) -> Iterator[Pass]:
    term = next((each for each in ("DSDECOD", "DSTERM") if each in columns), None)
    if term is None:
        raise FileError("It has neither DSDECOD nor DSTERM.", "Check the file.")
    for purpose, rows, day, reason in _IN_DS:
        mapped = {day: "DSSTDTC"} | ({reason: term} if reason else {})
        consulted = term, "DSCAT", "DSSCAT", "EPOCH"
        yield Pass(
            purpose, _only(mapped, protocol), disposition.keeping(rows), consulted, [*mapped]
        )


def _of_measure(
    domain: str, name: str, measure: Measure, columns: Collection[str], protocol: Protocol
) -> Pass:
    """`name` is a column or, failing that, a test code."""
    own, code = (PREFIX + measure.id).lower(), f"{domain}TESTCD"
    fields, purpose = (own, "measure_date"), f"measure {measure.id}"
    endings = ("DTC", "RFDTC", "RFTDTC", "STDTC") if domain != "DM" else ()
    dates = [domain + each for each in endings if domain + each in columns]
    mapped = {"measure_date": dates[0]} if dates else {}
    if name in columns:
        options = _only(mapped | {own: name}, protocol)
        sexes = [each for each in measure.levels if each.lower() in ("female", "male")]
        values = [f"{own}:{each[0]}={each}" for each in sexes] * (name == "SEX")
        return Pass(purpose, replace(options, value=values), fields=fields)
    results = [domain + e for e in ["STRESN"] * (measure.kind == "number") + ["STRESC", "ORRES"]]
    result = next((each for each in results if each in columns), results[0])
    sift = partial(_keep_the_test, code, name)
    return Pass(purpose, _only(mapped | {own: result}, protocol), sift, [code], fields)


def _keep_the_test(column: str, code: str, selection: Selection) -> None:
    variables = by_row(selection, column)
    selection.rows = [row for row in selection.rows if variables[row.number][column] == code]
    if not selection.rows:
        cause = f"No row has {column}={code}."
        selection.warnings.append(Notice(cause, "Check the measure's source in the protocol."))


def _only(mapped: Mapping[str, str], protocol: Protocol) -> ImportOptions:
    """Reads these fields of patients, and no other that a header may suggest."""
    others = [name for name in fields_of(None) if name != "patient"]
    others += ((PREFIX + each.id).lower() for each in protocol.measures)
    others += (f"stratum.{name}".lower() for name in protocol.strata)
    return ImportOptions(map=_as_map({**dict.fromkeys(others, ""), **mapped}), complete=True)


def _as_map(columns: Mapping[str, str]) -> list[str]:
    return [f"{name}={column}" for name, column in columns.items()]
