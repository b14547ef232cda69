"""Which of a transfer's files is what. An SDTM file is known by its DOMAIN, or else by its name."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import takewhile

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import listed
from rose_monitor.exchange.formats.grid import Grid, cell_at
from rose_monitor.exchange.formats.source import Source, open_source
from rose_monitor.exchange.layout.header import Header, Search
from rose_monitor.exchange.limits import HEADER_SEARCH_ROWS, check_transfer
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.transfers.members import Member, workbook_size
from rose_monitor.exchange.transfers.options import FileRule, TransferOptions, as_options
from rose_monitor.exchange.upload import Upload
from rose_monitor.notices import Notice
from rose_monitor.user_text import folded

MOST_UNREADABLE = 10
_OF_DATA = re.compile(
    r"\.(csv|tsv|tab|txt|psv|dat|xls[xmb]?|ods|xpt|sas7bdat|(nd)?json|jsonl|dsjc)(\.gz)?$", re.I
)


@dataclass(frozen=True)
class Dataset:
    """A file, or one sheet of a workbook. It is opened again to be read, to save memory."""

    member: Member
    sheet: str | None = None
    columns: frozenset[str] = frozenset()
    """In capitals."""

    @property
    def name(self) -> str:
        return f"{self.member.name}, sheet {self.sheet}" if self.sheet else self.member.name

    def open(self, options: ImportOptions) -> Source:
        file = Upload(self.member.name, self.member.read())
        source = open_source(file, replace(options, sheet=self.sheet or options.sheet))
        return replace(source, name=self.name)


@dataclass
class Inventory:
    domains: dict[str, Dataset] = field(default_factory=dict)
    described: list[tuple[FileRule, Dataset]] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """By name, the reason."""
    problems: list[tuple[str, Notice]] = field(default_factory=list)


def take_inventory(
    name: str, members: Sequence[Member], options: TransferOptions, wanted: Collection[str]
) -> Inventory:
    """`wanted` are the domains that would be read."""
    inventory, size = Inventory(), 0
    claims: defaultdict[str, list[Dataset]] = defaultdict(list)
    for member in members:
        if len(inventory.problems) >= MOST_UNREADABLE:  # Each may have been costly to try.
            break
        is_described = any(_fits(member, rule) for rule in options.files)
        if not (is_described or _OF_DATA.search(member.name)):
            inventory.unused[member.name] = "It is not a data file"
            continue
        content = member.read()
        check_transfer(name, size := size + max(len(content), workbook_size(content, member.name)))
        if is_described:
            continue
        by_name = _named(member.own_name, wanted)
        try:
            given = ImportOptions(encoding=options.of(by_name).encoding)
            source = open_source(Upload(member.name, content), given, 2 * HEADER_SEARCH_ROWS)
            found = list(_datasets(member, source, wanted))
        except FileError as error:
            # It may be any domain, and to pass over it would be to store part of a cut.
            table = f"[{by_name.lower()}]" if by_name else "its domain's table"
            inventory.problems.append((member.name, as_options(error.notice, table)))
            continue
        check_transfer(name, size := size + source.size - len(content))
        for domain, dataset in found:
            if domain not in wanted:
                inventory.unused[dataset.name] = (
                    f"Nothing is read from {domain}" if domain else "It is of no known domain"
                )
            elif domain and _is_chosen(dataset, options.of(domain)):
                claims[domain].append(dataset)
            else:
                inventory.unused[dataset.name] = "The options name another sheet"
    inventory.domains = {domain: _only(name, domain, each) for domain, each in claims.items()}
    for rule in options.files:
        if fitting := [Dataset(each) for each in members if _fits(each, rule)]:
            inventory.described.append((rule, _only(name, rule.label, fitting)))
    return inventory


def _fits(member: Member, rule: FileRule) -> bool:
    names = member.name, member.own_name
    return any(fnmatchcase(each.casefold(), rule.name.casefold()) for each in names)


def _is_chosen(dataset: Dataset, options: ImportOptions) -> bool:
    return not (dataset.sheet and options.sheet) or folded(dataset.sheet) == folded(options.sheet)


def _only(name: str, what: str, datasets: list[Dataset]) -> Dataset:
    if len(datasets) > 1:
        raise FileError(
            f"{name} has more than one file for {what}: {listed(e.name for e in datasets)}.",
            "Take out the others or, if they are its parts, join them into one.",
        )
    return datasets[0]


def _named(name: str, wanted: Collection[str]) -> str | None:
    words = set(re.split("[^A-Z]+", name.upper()))
    domains = words.intersection(wanted)
    return domains.pop() if len(domains) == 1 and "SUPP" not in words else None


def _datasets(
    member: Member, source: Source, wanted: Collection[str]
) -> Iterator[tuple[str | None, Dataset]]:
    """Text has a grid for each delimiter, and is one dataset. A workbook has one for each sheet."""
    headers = [*filter(None, map(_header, source.grids()))]
    if not source.is_workbook:
        headers = sorted(headers, key=lambda each: -len(each.names))[:1]
    if not headers:
        yield _named(member.own_name, wanted), Dataset(member)
    for header in headers:
        sheet = header.grid.name if len(headers) > 1 else None
        columns = frozenset(map(str.upper, header.names))
        domain = _stated_domain(header) or _named(sheet or member.own_name, wanted)
        yield None if "RDOMAIN" in columns else domain, Dataset(member, sheet, columns)


def _header(grid: Grid) -> Header | None:
    search = Search(grid, ImportOptions())
    return search.best()[1] or search.fullest()


def _stated_domain(header: Header) -> str | None:
    places = [place for place, name in enumerate(header.names) if name.upper() == "DOMAIN"]
    early = takewhile(lambda each: each[0] <= HEADER_SEARCH_ROWS, header.grid.rows())
    texts = (str(cell_at(row, p)) for p in places for number, row in early if number > header.row)
    with suppress(FileError):  # Only the start of the text was taken, perhaps up to mid-cell.
        return next((each.upper() for each in texts if re.fullmatch("[A-Za-z]{2}", each)), None)
    return None
