"""A measure is stored as a bare number, so all of its values must be in one unit."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from rose_monitor.exchange.cells import listed, rows_named
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.quantities import unit_parts, unit_spelling
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import shortened


def check_units(selection: Selection, rows: Sequence[Row], meanings: Meanings) -> dict[str, str]:
    """By field, the one unit that the file gives for it."""
    found = {}
    for field, place in selection.units.items():
        index, name = selection.context.index(place), shortened(selection.header.name(place))
        by_cell = defaultdict(list)
        for row in rows:
            if not is_not_known(str(meanings.replaced(field, row.cells[field]))):
                by_cell[str(row.context[index])].append(row.number)
        units: dict[str, tuple[str, list[int]]] = {}
        for text, numbers in by_cell.items():
            if not is_not_known(text):
                units.setdefault(unit_spelling(text), (text, []))[1].extend(numbers)
        if len(units) < 2:
            for spelling, (text, _) in units.items():
                found[field] = shortened(spelling)
                selection.warnings += _against_the_label(field, name, text, meanings)
        elif len(selection.filter.wanted.get(place, ())) > 1:
            cause = _several(field, name, units)
            selection.warnings.append(Notice(cause, "They were pooled, since each was asked for."))
        else:
            remedy = Remedy(
                "Convert them, or map a column that has them all in one unit. If they are one unit "
                "spelled in several ways, name each spelling with {}.",
                Input("where", f"{name}=UNIT"),
            )
            selection.problems.append(Notice(_several(field, name, units), remedy))
    return found


def _several(field: str, name: str, units: Mapping[str, tuple[str, list[int]]]) -> str:
    _, rarest = min(units.values(), key=lambda each: len(each[1]))
    return (
        f"{rows_named(rarest)}: {field} is in another unit than elsewhere, as {name} has "
        f"{listed(text for text, _ in units.values())}."
    )


def _against_the_label(field: str, name: str, unit: str, meanings: Meanings) -> list[Notice]:
    """A label such as "Weight, kg" says which unit the protocol means."""
    measure = meanings.number_measure(field)
    label = measure.label if measure else ""
    _, *stated = re.split(r"[,(\[]", label, maxsplit=1)
    if not stated or unit_parts(unit) <= unit_parts(stated[0]):
        return []
    cause = f"{name} says that {field} is in {shortened(unit)}, and the protocol has “{label}”."
    return [Notice(cause, "Check that these are one unit, since nothing is converted.")]
