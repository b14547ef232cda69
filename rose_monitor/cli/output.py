"""Results go to stdout; warnings and progress go to stderr."""

import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from rose_monitor.design.model import Progress, no_progress
from rose_monitor.serializing import readable
from rose_monitor.wording.table import Part, Table

if TYPE_CHECKING:
    from rose_monitor.analysis.looks.history import Decision

PATIENCE_SECONDS = 1.0


def decision_json(made: "Decision") -> dict[str, object]:
    more = {"closes": made.closes, "changes": made.changes}
    return {"decision": made.decision, "date": made.day} | {k: v for k, v in more.items() if v}


def show(as_json: bool, document: Any, parts: Iterable[Part], warnings: Iterable[str] = ()) -> None:
    if as_json:
        click.echo(readable(document, ascii_only=True))
    else:
        click.echo(_text(parts))
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


@contextmanager
def progress(description: str) -> Iterator[Progress]:
    """A bar that appears on a terminal once the work has taken a while."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    started, bars = time.monotonic(), list[Any]()
    with ExitStack() as stack:

        def advance(done: int, expected: int) -> None:
            if not bars and time.monotonic() - started > PATIENCE_SECONDS:
                from rich.console import Console
                from rich.progress import Progress as Bar

                bars.append(stack.enter_context(Bar(console=Console(stderr=True), transient=True)))
                bars[0].add_task(description)
            if bars:
                bars[0].update(0, completed=done, total=expected)

        yield advance


def _text(parts: Iterable[Part]) -> str:
    width = min(100, shutil.get_terminal_size().columns) if sys.stdout.isatty() else sys.maxsize
    lines = []
    for part in parts:
        if isinstance(part, Table):
            lines += ["", *_table(part), ""]
        elif part is not None:
            indent = "  " * part.startswith("- ")
            wrapped = textwrap.wrap(
                part,
                width,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
            lines += wrapped or [""]
    kept = (line for line, last in zip(lines, ["", *lines], strict=False) if line or last)
    return "\n".join(kept).rstrip()


def _table(table: Table) -> list[str]:
    # Not rich's: that cuts figures short to fit a width, and is slow to import.
    rows = [table.header, *table.rows] if table.header else table.rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  "
        + "  ".join(
            cell.ljust(width) if place < table.text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
    return [line for line in (table.caption, *lines, table.note and f"  {table.note}") if line]
