"""Tables that say what each of their columns means, and a zip of files with their checksums."""

import hashlib
import io
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from rose_monitor.exchange.export.writing import Record, table_bytes

T = TypeVar("T")
DICTIONARY = "data/dictionary.csv"


class Column(NamedTuple, Generic[T]):
    name: str
    meaning: str
    value: Callable[[T], object]


@dataclass(frozen=True)
class Dataset:
    path: str
    row: str
    """What one row is."""
    meanings: Mapping[str, str]
    """By column, in order."""
    rows: Sequence[Record]
    """A row leaves out the columns that are blank in it."""

    @classmethod
    def of(cls, path: str, row: str, columns: Sequence[Column[T]], items: Iterable[T]) -> "Dataset":
        rows = [{each.name: each.value(item) for each in columns} for item in items]
        return cls(path, row, {each.name: each.meaning for each in columns}, rows)

    def content(self) -> bytes:
        blank = dict.fromkeys(self.meanings)
        return table_bytes(".csv", [*blank], [{**blank, **each} for each in self.rows])


def with_dictionary(datasets: Sequence[Dataset]) -> dict[str, bytes]:
    """The files by their paths, and one more that explains them all."""
    meanings = {
        "FILE": "The file's path in the package.",
        "COLUMN": "The column's name. It is blank in the row that is about the whole file.",
        "MEANING": "What it holds.",
    }
    about = (
        "One row for each file, and one for each of its columns. The names follow ADaM, and no "
        "conformance is claimed. In every file a blank is not known or does not apply. Text that "
        "begins with =, +, - or @, after any apostrophes, has one more apostrophe before it, so "
        "that no spreadsheet runs it."
    )
    rows: list[Record] = []
    every = [*datasets, Dataset(DICTIONARY, about, meanings, rows)]
    for each in every:
        entries = ("", each.row), *each.meanings.items()
        rows += ({"FILE": each.path, "COLUMN": name, "MEANING": text} for name, text in entries)
    return {each.path: each.content() for each in every}


def zipped(files: Mapping[str, bytes]) -> bytes:
    """With SHA256SUMS, as `sha256sum -c` reads it. Unpacked, the files are their owner's alone."""
    sums = "".join(f"{hashlib.sha256(each).hexdigest()}  {path}\n" for path, each in files.items())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in {**files, "SHA256SUMS": sums.encode()}.items():
            archive.writestr(path, content)
    return buffer.getvalue()
