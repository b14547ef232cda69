"""All that one import brings: a single file, or the many of a transfer."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from rose_monitor.exchange.dates.span import Span
from rose_monitor.exchange.formats.source import open_source
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.reading import Reading, Setting, read_patients
from rose_monitor.exchange.upload import Upload
from rose_monitor.notices import Notice
from rose_monitor.patients.reconciling.contents import Contents, Rows
from rose_monitor.patients.reconciling.provenance import Provenance


@dataclass(frozen=True)
class Account:
    """What became of a file's rows and columns. It keeps none of them, as a `Reading` does."""

    file: str
    columns: dict[str, str]
    unused: tuple[str, ...]
    read: int
    filtered_out: int
    passed_over: int
    without_record: int
    dates: Span

    @property
    def rows(self) -> int:
        return self.read + self.filtered_out + self.passed_over + self.without_record

    @classmethod
    def of(cls, reading: Reading) -> "Account":
        return cls(
            reading.name,
            reading.selection.columns,
            tuple(reading.selection.unused),
            sum(reading.rows_of.values()) - reading.without_event,
            reading.selection.filtered_out,
            reading.passed_over,
            reading.without_event,
            reading.dates,
        )


@dataclass
class Batch:
    noun: ClassVar[str] = "file"
    name: str
    sha256: str
    is_complete: bool
    provenance: Provenance = field(default_factory=Provenance)
    contents: list[Contents] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    problems: list[tuple[str, Notice]] = field(default_factory=list)
    """Each with the file that it is in."""
    warnings: list[Notice] = field(default_factory=list)

    def listed(self, problems: list[tuple[str, Notice]]) -> list[Notice]:
        """As a refusal gives them."""
        return [problem for _, problem in problems]


def contents_of(reading: Reading, options: ImportOptions, covers: Collection[str]) -> Contents:
    fields, listed = set(reading.selection.places), options.listed
    rows: Rows = "export" if reading.is_export else "patients"
    if listed or options.best_response:
        rows = "records" if listed else "assessments"
    fields |= {listed.attribute} if listed else set()
    return Contents(reading.name, reading.patients, rows, fields, covers)


def read_file(file: Path | Upload, options: ImportOptions, setting: Setting) -> Batch:
    reading = read_patients(open_source(file, options), options, setting)
    covers = {each.id for each in setting.stored}
    if not (options.complete and (options.listed or options.best_response)):
        covers &= set(reading.without_records)
    return Batch(
        reading.name,
        reading.sha256,
        options.complete,
        reading.provenance,
        [contents_of(reading, options, covers)],
        [Account.of(reading)],
        [(reading.name, each) for each in reading.selection.problems],
        reading.selection.warnings,
    )
