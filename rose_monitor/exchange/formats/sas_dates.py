"""SAS keeps days and seconds as numbers, and only a column's format says which they are."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from rose_monitor.exchange.cells import Unreadable
from rose_monitor.exchange.formats.grid import Values

EPOCH = date(1960, 1, 1)
SECONDS_A_DAY = 86_400

_LANGUAGE = r"(?:EUR|[A-Z]{3})DF"
_OF_SECONDS = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT(?:DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)|NLDATM[A-Z]*"
    rf"|(?:[BE]8601|IS8601|ND8601)(?:D[NTXZ]|LX)|{_LANGUAGE}DT"
)
_OF_DAYS = re.compile(
    r"DATE|DAY|DOWNAME|JULDAY|JULIAN|PDJUL[GI]|MONNAME|MONTH|MONYY|QTRR?|YEAR|YYMON"
    r"|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYQZ|WEEKDAT[EX]|WEEKDAY|WORDDAT[EX]"
    r"|(?:YY)?WEEK[UVW]|NLDATE[A-Z]*|MINGUO|NENGO|HDATE|HEBDATE|JDATE[A-Z]*"
    rf"|(?:[BE]8601|IS8601|ND8601)DA|{_LANGUAGE}(?:DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_OF_TIME = re.compile(
    r"TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|NLTIM[A-Z]*|(?:[BE]8601|IS8601|ND8601)(?:T[MXZ]|LZ)"
)
_WIDTH = re.compile(r"[\d.]*$")


def dated_rows(rows: Iterable[Values], formats: Sequence[str | None]) -> Iterator[Values]:
    """The rows, with a date for each number that its column's format makes one."""
    names = [_WIDTH.sub("", (each or "").strip().upper()) for each in formats]
    units = [
        (place, per_day)
        for place, name in enumerate(names)
        for pattern, per_day in ((_OF_DAYS, 1), (_OF_SECONDS, SECONDS_A_DAY), (_OF_TIME, None))
        if pattern.fullmatch(name)
    ]
    for values in rows:
        row = list(values)
        for place, per_day in units:
            row[place] = _day(row[place], per_day)
        yield row


def _day(value: object, per_day: int | None) -> object:
    if not isinstance(value, int | float):
        return value
    try:
        if math.isnan(value):
            return None
        if per_day is None:
            return Unreadable(f"{value:g}", "is a time of day, with no date.")
        return EPOCH + timedelta(value // per_day)
    except (OverflowError, ValueError):
        return Unreadable(str(value), "is no day of the calendar.")
