"""Rows of two readers, sorted so that the central one's feed fields of their own."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

from rose_monitor.exchange.cells import ELSEWHERE, Cell, listed, match_key, rows_named
from rose_monitor.exchange.layout.columns import is_export
from rose_monitor.exchange.layout.context import FLAGGED, Aspect, aspect_under
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.assessment import ASSESSMENTS
from rose_monitor.patients.kinds.readers import (
    CENTRAL,
    INVESTIGATOR,
    OF_CENTRAL,
    READERS,
    no_second_reader,
)
from rose_monitor.patients.kinds.tumour import NOT_MEASURED
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import shortened

_OF_WHO_READ: tuple[Aspect, ...] = ("evaluator", "reader", "accepted")


def sort_by_reader(selection: Selection, options: ImportOptions, meanings: Meanings) -> None:
    field = (options.listed or ASSESSMENTS).read_field
    if field not in selection.places or field is None:
        return
    if not meanings.protocol.endpoint.reader:
        selection.problems += [no_second_reader().notice] * (options.reader == CENTRAL)
    elif not (is_export(selection.header) or OF_CENTRAL + field in selection.places):
        _Sorter(selection, field, options.reader).sort(cache(meanings.is_passed_over))


class _Sorter:
    """`usual` is whose read a row is where the file does not say."""

    def __init__(self, selection: Selection, field: str, usual: str | None) -> None:
        self._selection, self._field, self._usual = selection, field, usual
        self._moved = [name for name in (field, f"{field}_date") if name in selection.places]
        names = [selection.header.name(place) for place in selection.context]
        self._columns = {
            aspect: (index, shortened(name))
            for index, name in reversed(list(enumerate(names)))
            if (aspect := aspect_under(name)) in _OF_WHO_READ
        }

    def sort(self, is_passed_over: Callable[[Cell], bool]) -> None:
        selection = self._selection
        by_reader = self._by_reader(
            [r for r in selection.rows if not is_passed_over(r.cells["patient"])]
        )
        central = self._accepted(by_reader[CENTRAL])
        dropped = {row.number for row in by_reader[CENTRAL]} - {row.number for row in central}
        # Who read is settled, so nothing later need ask whether the rows are of one evaluator.
        settled = {index for index, _ in self._columns.values()}
        selection.rows = [
            row._replace(
                context=tuple("" if n in settled else e for n, e in enumerate(row.context))
            )
            for row in selection.rows
            if row.number not in dropped
        ]
        if central:
            self._move({row.number for row in central}, are_all=not by_reader[INVESTIGATOR])

    def _said(self, aspect: Aspect, row: Row) -> str:
        text = str(row.context[self._columns[aspect][0]]) if aspect in self._columns else ""
        return "" if is_not_known(text) else text

    def _by_reader(self, rows: Sequence[Row]) -> defaultdict[str, list[Row]]:
        found, unknown = defaultdict[str, list[Row]](list), set()
        for row in rows:
            evaluator = self._said("evaluator", row)
            if reader := READERS.meaning(evaluator) or self._usual:
                found[reader].append(row)
            elif not is_not_known(str(row.cells[self._field])):
                unknown.add(evaluator)
        if unknown:
            self._object_to(sorted(unknown))
        return found

    def _object_to(self, evaluators: Sequence[str]) -> None:
        cause = "The protocol has two readers, and the file does not say whose reads it has."
        if "evaluator" in self._columns:
            cause = (
                f"The protocol has two readers, and {self._columns['evaluator'][1]} does not say "
                f"which is meant by {listed(each or 'a blank' for each in evaluators)}."
            )
        choices = Input("reader", INVESTIGATOR), Input("reader", CENTRAL)
        self._selection.problems.append(Notice(cause, Remedy("Give {} or {}.", *choices)))

    def _accepted(self, rows: Sequence[Row]) -> list[Row]:
        """Where several of the central reader's assessors read a patient, the flagged reads."""
        assessors = defaultdict(set)
        for row in rows:
            who = self._said("evaluator", row), self._said("reader", row)
            assessors[row.cells["patient"]].add(tuple(map(match_key, who)))
        flags = {row.number: match_key(self._said("accepted", row)) for row in rows}
        contested = [row for row in rows if len(assessors[row.cells["patient"]]) > 1]
        if contested and FLAGGED.isdisjoint(flags.values()):
            patients = listed(dict.fromkeys(row.cells["patient"] for row in contested))
            remedy = Remedy(
                "Flag the accepted reads in a column such as RSACPTFL, or keep one assessor's "
                "with {}.",
                Input("where", "COLUMN=VALUE"),
            )
            cause = f"Several central assessors have read {patients}, and no read is accepted."
            self._selection.problems.append(Notice(cause, remedy))
        left_out = {row.number for row in contested if flags[row.number] not in FLAGGED}
        left_out |= {number for number, flag in flags.items() if flag in ("n", "no")}
        kept = [row for row in rows if row.number not in left_out]
        read = set(map(self._scan, kept))
        if waiting := [row.number for row in rows if self._scan(row) not in read]:
            cause = (
                f"{rows_named(waiting)}: passed over, as no central read of that day is accepted."
            )
            self._selection.warnings.append(Notice(cause))
        return kept

    @staticmethod
    def _scan(row: Row) -> tuple[object, ...]:
        return row.cells["patient"], row.cells.get("response_date", row.cells.get("date"))

    def _move(self, central: set[int], *, are_all: bool) -> None:
        """A field is fed only if some row is its reader's, since a complete file voids by field."""
        selection = self._selection
        for name in self._moved:
            selection.places[OF_CENTRAL + name] = selection.places[name]
            for row in selection.rows:
                cells, is_central = row.cells, row.number in central
                if is_central and name == "size" and is_not_known(str(cells[name])):
                    cells[name] = (
                        cells[name] if is_not_known(str(cells.get("lesion", ""))) else NOT_MEASURED
                    )
                cells[OF_CENTRAL + name] = cells[name] if is_central else ELSEWHERE
                if is_central:
                    cells[name] = ELSEWHERE
                if are_all:
                    del cells[name]
            if are_all:
                del selection.places[name]
