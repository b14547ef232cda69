"""A column's name, from a header of one row or of two."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rose_monitor.exchange.fields import field_under
from rose_monitor.patients.model import KINDS

# Under a heading such as Response, these name the response itself.
_THE_THING_ITSELF = re.compile(
    r"results?|value|status|category|assessment|(any|occurred)\??|y(es)? ?/ ?no?|\(.*\)", re.I
)


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    """What else a header of two rows could call it."""

    @property
    def field(self) -> str | None:
        return self.feeds(of_events=False)

    def feeds(self, *, of_events: bool) -> str | None:
        fields = (field_under(each, of_events=of_events) for each in (self.name, *self.aliases))
        return next(filter(None, fields), None)


def joined(
    upper: Sequence[str], lower: Sequence[str], spans: Sequence[range], patient: int
) -> list[Column]:
    """A heading in the upper row may stand over several columns. `spans` are its merged cells."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    # The lower row may be a whole header of its own. Its names then change only where they must.
    is_whole = pairs[patient][1] not in ("", pairs[patient][0])
    covered = {place for span in spans for place in span[1 : len(pairs)]}
    counts, columns, over = Counter(lower), [], ""
    for place, (top, bottom) in enumerate(pairs):
        # Saved as text, a merged heading is left in its first column, with blanks after it.
        goes_on = place in covered if spans else not top
        heading = over if goes_on else top
        over = heading if spans or (bottom and bottom != heading) else ""
        if not bottom or heading in ("", bottom):
            columns.append(Column(bottom or top))
            continue
        both = f"{heading} {bottom}"
        itself = (heading,) if _THE_THING_ITSELF.fullmatch(bottom) else ()
        # Under a result, Site is a part of the body or whose read it is. Nothing would refuse that.
        is_mistakable = field_under(bottom) == "site" and field_under(heading) in KINDS
        column = Column(
            both, (f"{bottom} {heading}", *([] if is_mistakable else [bottom]), *itself)
        )
        if is_whole and counts[bottom] == 1 and column.field == field_under(bottom):
            column = Column(bottom, (both,))
        columns.append(column)
    return columns
