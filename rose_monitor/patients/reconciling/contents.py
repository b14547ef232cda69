"""What an import's files say, gathered by patient."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from rose_monitor.errors import EntryError
from rose_monitor.patients.kinds import LISTED_KINDS
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.reconciling.statement import FilePatient

Rows = Literal["patients", "assessments", "records", "export"]
"""What a file's rows are."""


@dataclass(frozen=True)
class Contents:
    """What one file says, and how much it claims to."""

    file: str
    statements: Sequence[FilePatient]
    rows: Rows
    fields: Collection[str]
    """Those that its columns feed."""
    covers: Collection[str]
    """The stored patients for whom its silence means that they have no such records."""


class Testimony(NamedTuple):
    """What one file says of one patient. If it is silent, the statement has no row."""

    contents: Contents
    said: FilePatient

    @property
    def fields(self) -> Collection[str]:
        fields = self.contents.fields
        is_absent = self.contents.rows == "assessments" and not self.said.row
        return [each for each in ASSESSED if each in fields] if is_absent else fields


def by_patient(files: Sequence[Contents]) -> list[list[Testimony]]:
    """First those whom a file mentions, in the order of the files and their rows."""
    gathered = defaultdict(list)
    for contents in files:
        for said in contents.statements:
            gathered[said.id].append(Testimony(contents, said))
    for contents in files:
        for each in sorted({*contents.covers} - {said.id for said in contents.statements}):
            gathered[each].append(Testimony(contents, FilePatient(each, 0)))
    return list(gathered.values())


def together(testimonies: Sequence[Testimony]) -> FilePatient:
    """One statement, so that a record is checked only as all of the files would leave it."""
    first, *others = (each.said for each in testimonies)
    if not others:
        return first
    _check_agreement(testimonies)
    whole = replace(first, details={}, overall={}, dated={}, listed={})
    for said in (first, *others):
        whole.details |= said.details
        whole.overall |= said.overall
        whole.is_confirmed |= said.is_confirmed
        for kind, findings in said.dated.items():
            whole.dated.setdefault(kind, []).extend(findings)
        for attribute, saids in said.listed.items():
            whole.listed.setdefault(attribute, []).extend(saids)
    return whole


def _check_agreement(testimonies: Sequence[Testimony]) -> None:
    sources = defaultdict(list)
    for each in testimonies:
        for attribute in each.said.listed:
            sources[attribute].append(each)
    shared = {attribute for attribute, each in sources.items() if len(each) > 1}
    seen: dict[object, tuple[str, object]] = {}
    for contents, said in testimonies:
        for key, name, value in _claims(said, shared):
            file, earlier = seen.setdefault(key, (contents.file, value))
            is_record = isinstance(key, tuple)
            if earlier != value or (is_record and earlier is not value):
                raise EntryError(
                    f"{said.id}'s {name} is also in {file}"
                    + ("." if is_record else f", as {earlier} and not {value}."),
                    "Mend one, or read it from only one of them.",
                )


def _claims(said: FilePatient, lists: Collection[str]) -> Iterator[tuple[object, str, object]]:
    """What identifies each value, its name, and the value. A record may be in only one file."""
    for name, value in said.details.items():
        yield name, name, value
    for assessed, finding in said.overall.items():
        yield assessed, assessed, finding.value
    for assessed, findings in said.dated.items():
        for finding in findings:
            name = f"{assessed} on {finding.when}"
            yield name, name, finding.value
    for kind in LISTED_KINDS:
        for each in said.listed.get(kind.attribute, ()) if kind.attribute in lists else ():
            key = kind.attribute, kind.identity(each.when, each.values)
            yield key, kind.dated_name(each.when, each.values), each
