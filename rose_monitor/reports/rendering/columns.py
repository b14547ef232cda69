"""Column widths from the text in them. Automatic table layout would measure every cell twice."""

from rose_monitor.wording.table import Table, is_heading

# Per cent of the page's text width.
CHARACTER, GUTTER, ROOMY_FIGURES = 1.0, 2.0, 24.0
BOLD = 1.2
LONGEST_UNBROKEN, LONGEST_LINE = 15, 60


def column_widths(table: Table) -> list[float]:
    """Short cells never wrap. Long ones share what is left, and wrap within it."""
    header = table.header or ("",) * len(table.rows[0])
    rows, least, wanted = [row for row in table.rows if not is_heading(row)], [], []
    for place, (name, *cells) in enumerate(zip(header, *rows, strict=True)):
        longest = max([*map(len, cells), *(BOLD * len(word) for word in name.split())])
        least.append(GUTTER + CHARACTER * min(longest, LONGEST_UNBROKEN))
        wanted.append(GUTTER + CHARACTER * min(max(longest, BOLD * len(name)), LONGEST_LINE))
        if place >= table.text_columns and not table.spans:
            wanted[-1] = max(wanted[-1], min(ROOMY_FIGURES, 80 / len(header)))
    if sum(wanted) <= 100 or sum(least) >= 100:
        return [100 * width / sum(wanted) for width in wanted]
    share = (100 - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
