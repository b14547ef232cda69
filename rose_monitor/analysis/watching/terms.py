"""Which of the data's terms a rule's own terms meet, and which of its own meet none."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from rose_monitor.patients.adverse import events_meeting
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import EventRule, Protocol
from rose_monitor.user_text import folded

MOST_OFFERED, NEAR_ENOUGH = 3, 0.6


@dataclass(frozen=True)
class TermMatches:
    """Of all the doses together."""

    watch: str | None
    """Its ID, or None for the toxicity rule."""
    name: str
    matched: dict[str, int]
    """The patients counted under each term, the commonest first."""
    unmatched: dict[str, tuple[str, ...]]
    """Each of the rule's terms that no event has, with the nearest that the rule lacks."""
    respelled: dict[str, str] = field(default_factory=dict)
    """Each term that it lacks, and that has just the words of one of its own that did match."""


def term_matches(protocol: Protocol, patients: Sequence[Patient]) -> Iterator[TermMatches]:
    rules: list[tuple[str | None, str, EventRule]] = [
        (each.plan.id, each.plan.name, each.plan.events) for each in protocol.watches
    ]
    if protocol.toxicity and protocol.event_rule:
        rules.insert(0, (None, protocol.toxicity.plan.name, protocol.event_rule))
    spelling = (
        {folded(e.term): e.term for each in patients for e in each.adverse_events} if rules else {}
    )
    for watch, name, rule in rules:
        own = {folded(each) for each in rule.terms}
        others = [term for key, term in spelling.items() if key not in own]
        met = (
            sorted({folded(e.term) for e in events_meeting(rule, each, protocol)})
            for each in patients
        )
        counted = Counter(spelling[key] for keys in met for key in keys)
        unmatched = {
            term: nearest(term, others) for term in rule.terms if folded(term) not in spelling
        }
        by_words = {_words(term): term for term in rule.terms if term not in unmatched}
        respelled = {e: by_words[_words(e)] for e in sorted(others) if _words(e) in by_words}
        yield TermMatches(watch, name, dict(counted.most_common()), unmatched, respelled)


def nearest(term: str, others: Iterable[str]) -> tuple[str, ...]:
    """Whatever the order of their words: a dictionary has "Vision blurred"."""
    likeness = {other: _likeness(term, other) for other in others}
    near = (other for other in likeness if likeness[other] >= NEAR_ENOUGH)
    return tuple(sorted(near, key=lambda other: (-likeness[other], other))[:MOST_OFFERED])


def _likeness(first: str, second: str) -> float:
    fewer, more = sorted((_words(first), _words(second)), key=len)
    spelled = SequenceMatcher(None, " ".join(fewer), " ".join(more)).ratio()
    return max(spelled, NEAR_ENOUGH * bool(fewer and set(fewer) <= set(more)))


def _words(term: str) -> tuple[str, ...]:
    return tuple(sorted(re.findall(r"\w+", term.casefold())))
