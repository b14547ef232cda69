"""An import's rows must be of one thing: one study, one parameter or test, one evaluation.

Otherwise a death flagged Y would count as a response, or a target lesion as the patient.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rose_monitor.exchange.cells import listed, match_key, rows_named
from rose_monitor.exchange.fields import header_key
from rose_monitor.exchange.layout.context import FLAGGED, Aspect, aspect_under
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds import FILE_KINDS
from rose_monitor.patients.kinds.assessment import ASSESSED, RESPONSES
from rose_monitor.patients.reconciling.provenance import ACCEPTED, Provenance
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import LONGEST_QUOTED, shortened

_PLURALS = {
    "study": "studies",
    "parameter": "parameters or tests",
    "criteria": "sets of criteria",
    "evaluator": "evaluators",
    "reader": "evaluators",
}
_OF_SCANS = {kind.read_field for kind in FILE_KINDS.values()}
_USUAL_CHOICE = re.compile("ovrlresp|ovr|bor|(best)?overall(response.*)?|investigator|recist.*")
_NO_OVERALL_RESPONSE = re.compile(
    "death.*|dth.*|pd|n?trgresp|(non-?)?target(lesions?)?(response)?|newl(prog|ind|esion).*"
)
_CDISC_PARAMETER = re.compile("param.*|([a-z]{2})?testcd|[a-z]{2}test|testcode")
_CDISC_EVALUATOR = re.compile("[a-z]{0,2}eval|parqual")
_ANALYSIS_FLAG = re.compile(r"anl\d\df[ln]")
_ROLE = re.compile(
    r"^(inv|site$)|investigator|central|independent|local|bicr|^irc|irf|reader|radiol"
)


@dataclass(frozen=True)
class _Column:
    aspect: Aspect
    name: str
    place: int
    rows: dict[str, list[Row]]
    """By the key of their value here. Every way of writing "not known" has the empty key."""
    values: dict[str, str]

    @property
    def stated(self) -> tuple[str, ...]:
        return tuple(sorted(shortened(value) for key, value in self.values.items() if key))

    @property
    def differs_within_a_patient(self) -> bool:
        groups = [{row.cells["patient"] for row in rows} for rows in self.rows.values()]
        return sum(map(len, groups)) > len(set().union(*groups))


class Scope:
    """What these rows of the selection are of."""

    def __init__(
        self, selection: Selection, rows: Sequence[Row], meanings: Meanings, trial: str
    ) -> None:
        self.problems: list[Notice] = []
        self.warnings: list[Notice] = []
        self._selection, self._trial = selection, match_key(trial)
        with_outcome = [row for row in rows if _has_any(row, ASSESSED, meanings)]
        measures = [name for name in selection.places if name.startswith("measure.")]
        with_value = (
            [row for row in rows if _has_any(row, (*ASSESSED, *measures), meanings)]
            if measures
            else with_outcome
        )
        matter: dict[Aspect, Sequence[Row]] = {"study": rows, "active": rows}
        matter |= {"parameter": with_value, "analysed": with_value}
        if not selection.places.keys().isdisjoint(_OF_SCANS):
            matter |= dict.fromkeys(("evaluator", "reader", "accepted"), rows)
        columns = list(self._columns(matter, with_outcome))
        self._check_flags(columns)
        is_accepted = any(
            each.aspect == "accepted" and each.values and each.values.keys() <= FLAGGED
            for each in columns
        )
        columns = [each for each in columns if each.aspect in _PLURALS and self._counts(each)]
        mixed: dict[str, _Column] = {}
        for each in columns:
            if self._is_mixed(each) and not (
                is_accepted and each.aspect in ("evaluator", "reader")
            ):
                mixed.setdefault(_PLURALS[each.aspect], each)
        for column in mixed.values():
            self._object_to(column, columns)
        self._check_parameter(columns)
        stated = {each.aspect: each.stated for each in reversed(columns)}
        readers = stated.get("reader", ())
        self.provenance = Provenance(
            stated.get("study", ()),
            stated.get("evaluator", ()),
            ACCEPTED if is_accepted else readers[0] if len(readers) == 1 else None,
        )

    def _columns(
        self, rows: Mapping[Aspect, Sequence[Row]], with_outcome: Sequence[Row]
    ) -> Iterator[_Column]:
        """`rows` has those that matter to an aspect, where more do than those with an outcome."""
        for index, place in enumerate(self._selection.context):
            name = self._selection.header.name(place)
            if not (aspect := aspect_under(name)) or aspect in ("repeat", "derived"):
                continue
            by_cell = defaultdict(list)
            for row in rows.get(aspect, with_outcome):
                by_cell[row.context[index]].append(row)
            column = _Column(aspect, name, place, defaultdict(list), {})
            for value, alike in by_cell.items():
                key = "" if is_not_known(str(value)) else match_key(value)
                # A blank study is a repeating form's row. A blank evaluator is somebody else.
                if key or aspect != "study":
                    column.rows[key] += alike
                    column.values.setdefault(key, str(value))
            yield column

    def _counts(self, column: _Column) -> bool:
        """Everyday headers can mean something else, and then the values show it."""
        key = header_key(column.name)
        if column.aspect == "study" and column.name.upper() != "STUDYID":
            patients = {row.cells["patient"] for rows in column.rows.values() for row in rows}
            numbers_patients = key.endswith(("id", "no", "number")) and not key.startswith("prot")
            is_each_ones = numbers_patients and len(column.values) == len(patients)
            return self._trial in column.values or not is_each_ones
        if column.aspect == "parameter" and not _CDISC_PARAMETER.fullmatch(key):
            known = (_USUAL_CHOICE, _NO_OVERALL_RESPONSE)
            return any(each.fullmatch(value) for each in known for value in column.values)
        if column.aspect == "evaluator" and not _CDISC_EVALUATOR.fullmatch(key):
            if any(map(_ROLE.search, column.values)):
                return True
            if len(column.stated) > 1 and column.differs_within_a_patient:
                self.warnings.append(
                    Notice(
                        f"A patient's rows differ in {shortened(column.name)} "
                        f"({listed(column.stated)}), and were taken as one series.",
                        Remedy(
                            "If they are separate reads, keep one with {}.", _where(column.name)
                        ),
                    )
                )
            return False
        return True

    def _is_mixed(self, column: _Column) -> bool:
        if len(column.values) < 2:
            return False
        if column.aspect == "reader":  # Several may share out the patients.
            return column.differs_within_a_patient
        if column.aspect in ("parameter", "criteria"):
            # A patient's own values may be copied onto the row of each parameter.
            first, *others = ({tuple(r.cells.values()) for r in rs} for rs in column.rows.values())
            return any(each != first for each in others)
        return True

    def _object_to(self, column: _Column, columns: Sequence[_Column]) -> None:
        values = listed(sorted(value or "blank" for value in column.values.values()))
        cause = (
            f"The rows are of several {_PLURALS[column.aspect]}: {shortened(column.name)} has "
            f"{values}."
        )
        chosen = self._selection.filter.wanted
        if any(
            each.aspect == column.aspect and len(chosen.get(each.place, ())) > 1 for each in columns
        ):
            self.warnings.append(Notice(cause, "They were pooled, since each was asked for."))
            return
        usual = [k for k in column.values if k == self._trial or _USUAL_CHOICE.fullmatch(k)]
        example = column.values[usual[0]] if usual else "VALUE"
        template, terms = "Keep one, with {}.", [_where(column.name, example)]
        flags = [n for n in self._selection.header.names if aspect_under(n) == "accepted"]
        if flags and column.aspect in ("evaluator", "reader"):
            template += " For the accepted reads, give {}."
            terms.append(_where(flags[0], "Y"))
        self.problems.append(Notice(cause, Remedy(template, *terms)))

    def _check_flags(self, columns: Sequence[_Column]) -> None:
        """Where only some rows are flagged to count, the user must say what becomes of the rest."""
        selection = self._selection
        asked = [header_key(selection.header.name(place)) for place in selection.filter.wanted]
        for each in columns:
            is_chosen = each.place in selection.filter.wanted or (
                each.aspect == "analysed" and any(map(_ANALYSIS_FLAG.fullmatch, asked))
            )
            if each.aspect not in ("analysed", "active") or is_chosen:
                continue
            flags = [value for key, value in each.values.items() if key in FLAGGED]
            others = [key for key in each.values if key not in FLAGGED]
            if flags and others:
                rows = rows_named(row.number for key in others for row in each.rows[key])
                remedy = Remedy(
                    "To keep only the flagged rows, give {}. To keep these too, add {}.",
                    _where(each.name, flags[0]),
                    _where(each.name, each.values[others[0]]),
                )
                cause = f"{rows}: not flagged in {shortened(each.name)}, though other rows are."
                self.problems.append(Notice(cause, remedy))
                return

    def _check_parameter(self, columns: Sequence[_Column]) -> None:
        for each in columns if self._selection.places.keys() & RESPONSES else ():
            if each.aspect == "parameter" and any(map(_NO_OVERALL_RESPONSE.fullmatch, each.values)):
                self.warnings.append(
                    Notice(
                        f"{shortened(each.name)} has {listed(each.stated)}, and its result was "
                        "taken as the patient's overall response.",
                        "Check that it is the trial's endpoint.",
                    )
                )
                return


def _has_any(row: Row, fields: Sequence[str], meanings: Meanings) -> bool:
    cells = (meanings.replaced(name, row.cells[name]) for name in fields if name in row.cells)
    return not all(is_not_known(str(value)) for value in cells)


def _where(column: str, value: str = "VALUE") -> Input:
    return Input(
        "where", f"{shortened(column)}={value if len(value) <= LONGEST_QUOTED else 'VALUE'}"
    )
