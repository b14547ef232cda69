"""The time zones that a person may have, by their IANA names."""

from difflib import get_close_matches
from functools import cache
from zoneinfo import available_timezones

from rose_monitor.errors import EntryError
from rose_monitor.user_text import printable, tidy

_AREAS = "Africa America Antarctica Asia Atlantic Australia Europe Indian Pacific".split()


def offered_zones() -> list[str]:
    """Those that are named for a place."""
    return ["UTC", *sorted(e for e in _known().values() if e.partition("/")[0] in _AREAS)]


def read_zone(text: str) -> str | None:
    """None for an empty text."""
    typed = tidy(text).replace(" ", "_").lower()
    if not typed or typed in _known():
        return _known().get(typed)
    same_city = [each for each in offered_zones() if each.lower().endswith(f"/{typed}")]
    near = same_city or [_known()[each] for each in get_close_matches(typed, _known(), 1, 0.8)]
    raise EntryError(
        f"There is no time zone {printable(text)[:80]}.",
        f"Did you mean {near[0]}?" if near else "Name a city in it, as in Asia/Tokyo.",
        field="time_zone",
    )


@cache
def _known() -> dict[str, str]:
    # EST and its like ignore summer time, and `localtime` differs from server to server.
    return {each.lower(): each for each in available_timezones() if "/" in each or each == "UTC"}
