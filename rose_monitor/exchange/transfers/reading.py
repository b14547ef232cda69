"""A whole transfer, read file by file as imports are, with the problems of all of them."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from rose_monitor.errors import EntryError, FileError
from rose_monitor.exchange.advice import without_given
from rose_monitor.exchange.batch import Account, Batch, contents_of
from rose_monitor.exchange.cells import listed, match_key
from rose_monitor.exchange.formats.source import Source
from rose_monitor.exchange.limits import check_transfer_records
from rose_monitor.exchange.options import ImportOptions, toml_line
from rose_monitor.exchange.reading import Reading, Setting, read_patients
from rose_monitor.exchange.transfers import sdtm
from rose_monitor.exchange.transfers.datasets import Dataset, Inventory, take_inventory
from rose_monitor.exchange.transfers.members import members
from rose_monitor.exchange.transfers.options import TransferOptions, as_options, reading_as
from rose_monitor.exchange.upload import Upload
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.grammar import joined, named
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.reconciling.cautions import missing_reads
from rose_monitor.patients.reconciling.contents import Contents
from rose_monitor.patients.reconciling.provenance import Cut, Provenance, cuts_among
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.roster import Roster
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.serializing import canonical
from rose_monitor.user_text import printable


@dataclass
class Transfer(Batch):
    noun: ClassVar[str] = "transfer"
    purposes: list[str] = field(default_factory=list)
    """Of each account."""
    unused_files: dict[str, str] = field(default_factory=dict)
    """By name, the reason."""
    unused_columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    vanished: list[str] = field(default_factory=list)

    def listed(self, problems: list[tuple[str, Notice]]) -> list[Notice]:
        """By file, so that the many of one hide none of another's."""
        by_file = defaultdict(list)
        for file, problem in dict.fromkeys(problems):
            by_file[file].append(as_options(problem))
        return [Notice(f"{file}:", details=each) for file, each in by_file.items()]


@dataclass(frozen=True)
class _Part:
    """A file, with what the options say of it."""

    label: str
    """Its domain, or its rule's name. It is the same from one transfer to the next."""
    dataset: Dataset
    given: ImportOptions
    kind: str | None
    """None if it is SDTM."""

    @property
    def may_enroll(self) -> bool:
        return self.kind == "patients" if self.kind else self.label == "DM"

    def advised(self, notice: Notice) -> Notice:
        settled = replace(self.given, known_only=True, complete=True)
        table = "[[files]]" if self.kind else f"[{self.label.lower()}]"
        return as_options(without_given(notice, settled), table)


def read_transfer(transfer: Path | Upload, options: TransferOptions, setting: Setting) -> Transfer:
    name = printable(transfer.resolve().name if isinstance(transfer, Path) else transfer.name)
    wanted = sdtm.wanted_domains(setting.protocol)
    if unknown := [each for each in options.domains if each.upper() not in wanted]:
        raise FileError(
            f"The options have [{unknown[0]}], and nothing is read from that domain.",
            f"Use {', '.join(wanted).lower()}, or name it in a measure's source.",
        )
    inventory = take_inventory(name, members(transfer), options, wanted)
    domains = (each for each in wanted if each in inventory.domains)
    parts = [_Part(each, inventory.domains[each], options.of(each), None) for each in domains]
    parts += (
        _Part(rule.label, each, rule.options, rule.kind) for rule, each in inventory.described
    )
    if not (parts or inventory.problems):
        raise FileError(
            f"{name} has no file that can be read as {joined(wanted, ' or ')}, among: "
            f"{listed(inventory.unused) or 'none'}.",
            "Describe files that are not SDTM under [[files]] in the options.",
        )
    setting = replace(setting, check_records=check_transfer_records)
    return _Reader(name, inventory, setting).read(parts, [each.label for each in options.files])


class _Reader:
    def __init__(self, name: str, inventory: Inventory, setting: Setting) -> None:
        self._transfer = Transfer(name, "", is_complete=True, problems=inventory.problems)
        self._transfer.unused_files, self._setting = inventory.unused, setting
        self._contents: defaultdict[str, list[Contents]] = defaultdict(list)
        """By the label of their file, as are the rows."""
        self._rows: dict[str, int] = {}
        self._hashes: dict[str, str] = {}
        self._sources: list[Provenance] = []
        self._screen_failures: dict[str, int] | None = None
        self._listed: set[str] | None = None
        """The patients in the files that give arms, if there is any such file."""
        self._enrolling: dict[int, dict[str, int]] = {}
        """By the place of its account, each patient's rows in a file that could enroll."""
        self._in_dm: set[str] = set()
        """Every ID that DM has, enrolled or not."""
        self._faulty: set[str] = set()
        self._records = 0

    def read(self, parts: Sequence[_Part], rules: Collection[str]) -> Transfer:
        """The files that enroll patients go first, since the others pass over everyone else."""
        transfer = self._transfer
        for part in (each for each in parts if each.may_enroll):
            self._read_part(part)
        self._count_the_unenrolled()
        for part in (each for each in parts if not each.may_enroll):
            self._read_part(part)
        stored = {each.id for each in self._setting.stored}
        transfer.vanished = [] if self._listed is None else sorted(stored - self._listed)
        earlier = {label for each in cuts_among(self._setting.earlier) for label in each.rows}
        absent = sorted(earlier - {each.label for each in parts})
        self._settle_dm_with_ds(absent)
        transfer.contents = [
            self._covering(contents, stored - {*transfer.vanished})
            for of_file in self._contents.values()
            for contents in of_file
        ]
        self._warn(absent, {*rules} - earlier - self._rows.keys())
        transfer.sha256 = hashlib.sha256(canonical(self._hashes).encode()).hexdigest()
        transfer.provenance = self._provenance()
        return transfer

    def _read_part(self, part: _Part) -> None:
        try:
            source = part.dataset.open(part.given)
            self._hashes[part.dataset.member.name] = source.sha256
            for each in self._passes(part):
                self._read_pass(part, source, each)
        except (EntryError, FileError) as error:
            self._transfer.problems.append((part.dataset.name, part.advised(error.notice)))

    def _passes(self, part: _Part) -> list[sdtm.Pass]:
        if part.kind:
            return [sdtm.Pass(part.kind, reading_as(part.kind, part.given))]
        return sdtm.passes(part.label, part.dataset.columns, part.given, self._setting.protocol)

    def _read_pass(self, part: _Part, source: Source, how: sdtm.Pass) -> None:
        transfer, is_first = self._transfer, part.label not in self._contents
        enrolls = part.may_enroll and is_first
        # With nobody to know, every row would be passed over, and its faults with it.
        is_blind = bool(transfer.problems) and self._listed is None and not self._setting.stored
        options = how.options if enrolls or is_blind else replace(how.options, known_only=True)
        reading = read_patients(
            source, options, self._setting, how.sift, may_be_empty=bool(part.kind) and not enrolls
        )
        selection, account = reading.selection, Account.of(reading)
        if enrolls:
            self._enroll(reading)
            if part.label == "DM":
                self._screen_failures = sdtm.screen_failures(selection.header, part.given)
                self._in_dm = sdtm.subjects(selection)
        else:
            selection.warnings += self._not_in_dm(reading)
        problems = (self._with_arms(each, reading, options) for each in selection.problems)
        transfer.problems += ((source.name, part.advised(each)) for each in problems)
        transfer.warnings += (
            part.advised(each).prefixed(f"{source.name}: ") for each in selection.warnings
        )
        told = {said.id for said in reading.patients}
        self._faulty |= reading.rows_of.keys() - told - {*reading.without_records}
        unused = transfer.unused_columns.get(source.name, account.unused)
        context = map(selection.header.name, selection.context)
        heeded = {each.upper() for each in ("DOMAIN", *how.consults, *context)}
        transfer.unused_columns[source.name] = tuple(
            each for each in unused if each in account.unused and each.upper() not in heeded
        )
        self._rows.setdefault(part.label, account.rows)
        self._contents[part.label].append(contents_of(reading, options, ()))
        self._sources.append(reading.provenance)
        transfer.accounts.append(account)
        transfer.purposes.append(how.purpose)
        self._records += sum(said.records for said in reading.patients)
        check_transfer_records(transfer.name, self._records)

    def _not_in_dm(self, reading: Reading) -> Iterator[Notice]:
        ids = sorted(str(each) for each in reading.strangers if match_key(each) not in self._in_dm)
        if self._in_dm and ids:
            cause = f"These IDs are not in DM, and their rows were passed over: {listed(ids)}."
            yield Notice(cause, "Ask whether DM lacks them.")

    def _enroll(self, reading: Reading) -> None:
        """Notes who is in the trial. Anyone new who has no arm yet is not."""
        self._enrolling[len(self._transfer.accounts)] = reading.rows_of
        if "arm" in reading.selection.places:
            known = self._setting.roster
            armless = (said.id for said in reading.patients if "arm" not in said.details)
            waiting = {each for each in armless if not known.resembles_someone(each)}
            self._listed = {*(self._listed or ()), *(reading.rows_of.keys() - waiting)}
            stored = {each.id: each.number for each in self._setting.stored}
            roster = Roster(dict.fromkeys(self._listed, 0) | stored, 0)
            self._setting = replace(self._setting, roster=roster)

    def _count_the_unenrolled(self) -> None:
        """In the files that were read before it was known who is enrolled."""
        accounts, known = self._transfer.accounts, self._setting.roster
        for place, rows_of in self._enrolling.items():
            rows = sum(n for each, n in rows_of.items() if not known.resembles_someone(each))
            was = accounts[place]
            accounts[place] = replace(was, read=was.read - rows, passed_over=was.passed_over + rows)

    def _with_arms(self, problem: Notice, reading: Reading, options: ImportOptions) -> Notice:
        """An arm that the protocol lacks is refused with the very filter that leaves it out."""
        vague, selection = Input("where", "COLUMN=VALUE"), reading.selection
        if not (problem.remedy and problem.cause.endswith("is an unknown arm.")):
            return problem
        meanings = Meanings(self._setting.protocol, self._setting.roster, options)
        cells = {row.cells["arm"] for row in selection.rows}
        arms = [e for e in cells if meanings.word("arm", meanings.replaced("arm", e))]
        where = toml_line("where", sorted(f"{selection.columns['arm']}={each}" for each in arms))
        exact = f"{where} in the same table" if arms else vague
        terms = (exact if each == vague else each for each in problem.remedy.terms)
        return Notice(problem.cause, Remedy(problem.remedy.template, *terms))

    def _covering(self, contents: Contents, patients: set[str]) -> Contents:
        """A patient with a fault in any file is left out of them all, to cause no further ones."""
        known, faulty = self._setting.roster, self._faulty
        sound = [
            e for e in contents.statements if known.resembles_someone(e.id) and e.id not in faulty
        ]
        return replace(contents, statements=sound, covers=patients - faulty)

    def _settle_dm_with_ds(self, absent: Collection[str]) -> None:
        """Both can tell of an enrollment and of a death, and neither may undo the other."""
        dm = {
            said.id: said for each in self._contents.get("DM", [])[:1] for said in each.statements
        }
        differing = []
        for said in (said for each in self._contents.get("DS", []) for said in each.statements):
            own = dm.get(said.id, FilePatient(said.id, 0)).details
            if "enrolled" in said.details:
                own.pop("enrolled", None)
            if "death_date" in own and (day := said.details.pop("death_date", None)):
                differing += [said.id] * (not day.is_same_date(own["death_date"]))
            if own.get("received") == UNTREATED:
                said.details.pop("treatment_end_date", None)
                said.details.pop("treatment_end_cause", None)
        for each in self._setting.stored:  # RFSTDTC only stands in for the day of randomization.
            if (
                each.id in dm
                and each.enrolled.stated
                and ("DS" in absent or each.randomized_in is not None)
            ):
                dm[each.id].details.pop("enrolled", None)
        if {"DM", "DS"}.intersection(absent):
            for of_file in (self._contents.get(each, []) for each in ("DM", "DS")):
                of_file[:] = (replace(e, fields={*e.fields} - {"death_date"}) for e in of_file)
        if differing:
            cause = f"DM and DS differ on the day of death, and DM's was taken: {named(differing)}."
            self._transfer.warnings.append(Notice(cause, "Have the one that is wrong mended."))

    def _warn(self, absent: Sequence[str], unmatched: Iterable[str]) -> None:
        transfer = self._transfer
        transfer.warnings[:] = dict.fromkeys(transfer.warnings)
        transfer.warnings += (
            Notice(f"This transfer has no {each}, and an earlier one had. Its records stay.")
            for each in absent
        )
        transfer.warnings += missing_reads(
            transfer.contents, self._setting.protocol, self._setting.stored
        )
        transfer.warnings += (Notice(f"No file is {each}.") for each in sorted(unmatched))
        transfer.warnings += (
            Notice(f"No file has {each.source}, the source of the measure {each.id}.")
            for each in self._setting.protocol.measures
            if each.source
            and f"measure {each.id}" not in transfer.purposes
            and each.source.partition(":")[0] not in absent
        )
        if transfer.vanished:
            transfer.warnings.append(
                Notice(
                    "These patients are in the trial, and not in this transfer: "
                    f"{named(transfer.vanished)}. They stay, with their records.",
                    "Unless they were enrolled after the cut, ask why they have gone.",
                )
            )
        if len(studies := self._studies()) > 1:
            transfer.warnings.append(Notice(f"The files are of several studies: {named(studies)}."))

    def _studies(self) -> tuple[str, ...]:
        return tuple(sorted({study for each in self._sources for study in each.studies}))

    def _provenance(self) -> Provenance:
        read = next((each for each in self._sources if each.evaluation), Provenance())
        units = {name: unit for each in self._sources for name, unit in (each.units or {}).items()}
        days = (e.dates.latest.earliest for e in self._transfer.accounts if e.dates.latest)
        cut = Cut(max(days, default=None), self._rows, self._hashes, self._screen_failures)
        return replace(read, studies=self._studies(), units=units or None, cut=cut)
