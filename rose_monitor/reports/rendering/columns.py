"""How a table is fitted to the page. Widths are in per cent of the page's text."""

from dataclasses import dataclass

from rose_monitor.reports.document import Flow
from rose_monitor.wording.table import Table, is_heading

FOREST_PLOT = 22.0
ROOMY_FIGURES, BOLD = 24.0, 1.2
LONGEST_UNBROKEN, LONGEST_LINE = 15, 60


@dataclass(frozen=True)
class Type:
    """A size of type, with the width of a character and of the gap between columns."""

    name: str
    points: float
    character: float
    gutter: float


PLAIN, DENSE = Type("plain", 9.2, 1.0, 2.0), Type("dense", 8.4, 0.92, 1.9)
TIGHT = Type("tight", 7.4, 0.8, 0.9)


@dataclass(frozen=True)
class Fit:
    widths: list[float]
    type: Type


def fitted(table: Table, room: float = 100) -> Fit:
    """Short cells wrap only if the smallest type is not enough. Long ones share what is left."""
    size = DENSE if _is_busy(table) or room < 100 else PLAIN
    least, wanted = _needs(table, size)
    if sum(least) > room:
        size = TIGHT
        least, wanted = _needs(table, size)
    if sum(least) > room:
        least, _ = _needs(table, size, figures_wrap=True)
    if sum(wanted) <= room or sum(least) >= room:
        shares = wanted if sum(wanted) <= room else least
        return Fit([room * width / sum(shares) for width in shares], size)
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return Fit([a + share * (b - a) for a, b in zip(least, wanted, strict=True)], size)


def is_short(table: Table) -> bool:
    """Whether it is kept on one page."""
    return len(table.rows) <= 18


def flow_widths(flow: Flow) -> list[float]:
    """The stages' names, and then each arm's boxes, with a gap between one and the next."""
    arms = len(next(iter(flow.stages.values())))
    names, gap = 12.0, 8 / arms
    box = (100 - names - gap * (arms - 1)) / arms
    return [names, box, *[gap, box] * (arms - 1)]


def _is_busy(table: Table) -> bool:
    most_rows = 5 if len(table.header) == 2 else 12
    return len(table.rows) > most_rows or bool(table.spans) or table.text_columns > 5


def _needs(
    table: Table, size: Type, *, figures_wrap: bool = False
) -> tuple[list[float], list[float]]:
    """The least width of each column, and the width that it would like."""
    header = table.header or ("",) * len(table.rows[0])
    rows, least, wanted = [row for row in table.rows if not is_heading(row)], [], []
    for place, (name, *cells) in enumerate(zip(header, *rows, strict=True)):
        is_figures = place >= table.text_columns
        if is_figures and figures_wrap:
            cells = [word for cell in cells for word in cell.split()]
        longest = max([1, *map(len, cells), *(BOLD * len(word) for word in name.split())])
        line = min(max(longest, BOLD * len(name)), LONGEST_LINE)
        least.append(size.gutter + size.character * min(longest, LONGEST_UNBROKEN))
        wanted.append(size.gutter + size.character * line)
        if is_figures and not table.spans:
            wanted[-1] = max(wanted[-1], min(ROOMY_FIGURES, 80 / len(header)))
    return least, wanted
