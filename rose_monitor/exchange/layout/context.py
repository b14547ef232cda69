"""Columns that feed no field, and say what a row is of: its study, test, evaluator or form."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from rose_monitor.exchange.cells import match_key
from rose_monitor.exchange.fields import header_key
from rose_monitor.patients.reconciling.provenance import ACCEPTED, Provenance

Aspect = Literal[
    "study",
    "parameter",
    "criteria",
    "evaluator",
    "reader",
    "accepted",
    "repeat",
    "derived",
    "analysed",
    "active",
]

# In CDISC's names, two letters in front are the domain's.
_HEADERS: dict[Aspect, str] = {
    "study": "(study|trial)(id|identifier|name|code|no|number)?|protocol(id|no|number|code)",
    "parameter": "param(cd|eter|etercode|etername)?|([a-z]{2})?test(cd)?|test(code|name)"
    "|(assessment|response)(type|name|shortname)",
    "criteria": "rscat|parcat1|(response)?criteria",
    "evaluator": "([a-z]{1,2})?eval|parqual|(evaluat|assess)(or|edby)(type|role)?"
    "|(read|review)(er|type)|readby",
    "reader": "([a-z]{1,2})?evalid|(evaluator|assessor|reader)(id|identifier)",
    "accepted": "([a-z]{2})?acptfl|accepted(record)?flag",
    "repeat": "(redcap)?(repeatinstance|repeatinstrument|eventname)",
    "derived": "dtype|derivationtype",
    "analysed": "anl01f[ln]|analysis(record)?flag0?1",
    "active": "recordactive",  # Rave keeps a log's inactivated lines.
}
_PATTERNS = {aspect: re.compile(pattern) for aspect, pattern in _HEADERS.items()}
FLAGGED = {"y", "yes", "1", "true"}
MOST_COLUMNS = 20
_A_UNIT = re.compile(r"(result|original|standard|std)?(units?(ofmeasure(ment)?)?|uom)\d*")
_A_VALUE = re.compile(r"(?<=stres)[nc]$|(?<=aval)c$|(value|val|result|raw|std)$")


def aspect_under(header: str) -> Aspect | None:
    key = header_key(header)
    if key in ("latest", "retest"):
        return None
    return next((aspect for aspect, each in _PATTERNS.items() if each.fullmatch(key)), None)


def context_places(names: Sequence[str], taken: Collection[int]) -> list[int]:
    places = [p for p, name in enumerate(names) if p not in taken and aspect_under(name)]
    return places[:MOST_COLUMNS]


def unit_places(names: Sequence[str], numbers: Mapping[str, int]) -> dict[str, int]:
    """For those of these fields that have one, the place of the column that gives their unit."""
    keys, found = list(map(header_key, names)), {}
    nameless = [place for place, key in enumerate(keys) if _A_UNIT.fullmatch(key)]
    for field, at in numbers.items():
        first_word = header_key(re.split(r"[\W_]", names[at])[0])
        stems = "|".join(filter(None, [keys[at], _A_VALUE.sub("", keys[at]), first_word]))
        own = re.compile(f"({stems})(u|un|units?|uom)|units?(of|for)?({stems})")
        places = [place for place, key in enumerate(keys) if own.fullmatch(key)]
        places += [place for place in nameless if place == at + 1]
        if places := places or nameless * (len(numbers) == len(nameless) == 1):
            found[field] = places[0]
    return found


def implied_provenance(where: Sequence[str]) -> Provenance:
    """What an import's filter shows of it, where nothing more was kept."""
    asked = defaultdict(list)
    for column, _, value in (text.partition("=") for text in where):
        asked[aspect_under(column)].append(value.strip())
    is_accepted = any(match_key(value) in FLAGGED for value in asked["accepted"])
    reader = ACCEPTED if is_accepted else next(iter(asked["reader"]), None)
    return Provenance(tuple(asked["study"]), tuple(asked["evaluator"]), reader)
