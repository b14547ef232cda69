"""What can be read in a file, but may not be what its author meant."""

import re
from collections.abc import Iterator
from contextlib import suppress

from rose_monitor.errors import EntryError
from rose_monitor.exchange.dates import column_order
from rose_monitor.exchange.grid import Cell
from rose_monitor.exchange.selection import Selection
from rose_monitor.exchange.values import DATE_FIELDS, Replacements
from rose_monitor.grammar import named
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.model import KINDS
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import GUESSED_CODE_PAGE

# Western text has accented letters among plain ones; another code page misread has runs of
# them, or symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿŒœŠšŽžµ°ºª’–—]")
_SOUNDS_LIKE = {
    "response": re.compile(r"respon|\bbor", re.I),
    "toxicity": re.compile("tox|dlt", re.I),
}


def doubts(selection: Selection, replacements: Replacements) -> Iterator[Notice]:
    if selection.short_rows:
        rows = named(list(map(str, selection.short_rows)))
        yield Notice(
            f"Some rows have fewer cells than the header: {rows}.", "Check that none is shifted."
        )
    for kind in KINDS:
        alike = [name for name in selection.unused if _SOUNDS_LIKE[kind].search(name)]
        if alike and kind not in selection.columns:
            mapping = Input("map", f"{kind}=COLUMN")
            yield Notice(
                f"No column feeds {kind}.", Remedy("If {} should, give {}.", named(alike), mapping)
            )
        lone = [str(number) for number, row in selection.rows if _has_date_alone(row, kind)]
        if lone and not replacements.apply(kind, ""):
            yield Notice(f"These rows have a {kind} date and no {kind}: {named(lone)}.")
    orders = {}
    for name in set(DATE_FIELDS) & set(selection.columns):
        with suppress(EntryError):
            orders[column_order(row[name] for _, row in selection.rows)] = selection.columns[name]
    if "dmy" in orders and "mdy" in orders:
        yield Notice(
            f"{orders['dmy']} was read day first, and {orders['mdy']} month first.", "Check both."
        )


def _has_date_alone(row: dict[str, Cell], kind: str) -> bool:
    return row.get(kind) == "" and not is_not_known(str(row.get(f"{kind}_date", "")))


def check_code_page(selection: Selection) -> None:
    texts = sorted({str(value) for _, row in selection.rows for value in row.values()})
    accented = [text for text in texts if not text.isascii()]
    advice = "give {}, such as cp1250, cp1251 or cp1252."
    if doubtful := [text for text in accented if _NOT_WESTERN.search(text)]:
        selection.problems.append(
            Notice(
                f"The file is not UTF-8, and {doubtful[0]!r} seems misread.",
                Remedy("To read it, " + advice, Input("encoding")),
            )
        )
    elif accented:
        selection.warnings.append(
            Notice(
                f"The file is not UTF-8, and was read as {GUESSED_CODE_PAGE}.",
                Remedy("If {} is wrong, " + advice, named(accented[:3]), Input("encoding")),
            )
        )
