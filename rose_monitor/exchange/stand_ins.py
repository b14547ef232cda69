"""Rows and cells that an export fills in by itself, though nobody observed anything."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import starmap
from typing import Any

from rose_monitor.exchange.cells import Cell, listed, match_key, rows_named
from rose_monitor.exchange.fields import field_named, header_key
from rose_monitor.exchange.layout.context import aspect_under
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.kinds.listed import ListedKind
from rose_monitor.protocol.vocabulary import NOT_KNOWN, is_not_known
from rose_monitor.user_text import shortened

_CHECKBOX = re.compile(r"___\w+$|\(choice=.*\)$")
_UNTICKED = {"0", "unchecked", "false", "no", "n"}
_NONE = {"none", "nil", "noae", "noaes", "noevent", "noevents", "noadverseevent", "noadverseevents"}
_NOTHING = {*NOT_KNOWN, *_UNTICKED, *_NONE}
Text = Callable[[str, Cell], str]
"""A field's cell as the user has explained it. One that is not known is empty."""


def pass_over_derived(selection: Selection, options: ImportOptions) -> None:
    """A row with a DTYPE, such as one carried forward, is no further observation.

    Where it is all that a patient has, and rows are results, it is the result that was meant.
    """
    names = [selection.header.name(place) for place in selection.context]
    index = next((n for n, name in enumerate(names) if aspect_under(name) == "derived"), None)
    if index is None or selection.context[index] in selection.filter.wanted:
        return
    name, are_results = shortened(names[index]), not (options.best_response or options.listed)
    observed = {r.cells["patient"] for r in selection.rows if is_not_known(str(r.context[index]))}
    rows, derived = [], defaultdict(list)
    for row in selection.rows:
        is_read = True
        if not is_not_known(str(row.context[index])):
            is_read = are_results and row.cells["patient"] not in observed
            derived[is_read].append(row)
        if is_read:
            rows.append(row)
    selection.rows = rows
    for is_read, alike in derived.items():
        ways = listed(dict.fromkeys(row.context[index] for row in alike))
        opening = f"{rows_named(row.number for row in alike)}: derived and not observed"
        opening += f" ({name} has {ways})"
        leave_out = Remedy("To leave them out, give {}.", Input("where", f"{name}="))
        selection.warnings.append(
            Notice(f"{opening}, and read because the patient has no other row.", leave_out)
            if is_read
            else Notice(f"{opening}, and so passed over.")
        )


def clear_other_forms_boxes(selection: Selection) -> None:
    """REDCap can write an unticked box on the rows of forms that never had that box."""
    keys = [header_key(selection.header.name(place)) for place in selection.context]
    index = next((n for n, key in enumerate(keys) if key.endswith("repeatinstrument")), None)
    for field, column in selection.columns.items():
        if index is None or field in ASSESSED or not _CHECKBOX.search(column):
            continue
        ticked = (row for row in selection.rows if match_key(row.cells[field]) not in _NOTHING)
        if forms := {row.context[index] for row in ticked}:
            for row in selection.rows:
                if row.context[index] not in forms:
                    row.cells[field] = ""


def rows_with_records(rows: Sequence[Row], kind: ListedKind[Any], text: Text) -> Iterator[Row]:
    """Not those with only blanks and unticked boxes, or that say "None" beside a visit's date."""
    naming = [name for name in kind.known_by if name not in kind.defaults]
    key = cache(match_key)

    def says_nothing(row: Row, cells: Mapping[str, str]) -> bool:
        if not naming:  # Such a record is all in its other cells, where 0 is a value.
            return not any(cells[name] for name in cells if name != "patient")
        if key(first := cells[naming[0]]) not in _NOTHING:
            return False
        return all(key(cells[name]) in _NOTHING for name in naming) and all(
            key(value) in _NOTHING or (field_named(name).holds == "date" and key(first) in _NONE)
            for name, value in row.cells.items()
            if name not in ("patient", *naming)
        )

    for row in rows:
        cells = dict(zip(row.cells, starmap(text, row.cells.items()), strict=True))
        if not (kind.is_no_record(cells) or says_nothing(row, cells)):
            yield row


def texts(meanings: Meanings) -> Text:
    @lru_cache(maxsize=1 << 16)
    def text(field: str, raw: Cell) -> str:
        explained = str(meanings.replaced(field, raw))
        return "" if is_not_known(explained) else explained

    return text
