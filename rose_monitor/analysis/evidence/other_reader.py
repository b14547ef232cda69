"""The look by the reader whom the rule does not use, and how far the two agree. Looks store it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.arms import PerArm, SpreadPerArm
from rose_monitor.patients.kinds.readers import other_than
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import rank, reads
from rose_monitor.protocol.model import Protocol, Reader


@dataclass(frozen=True)
class Responses:
    analysed: int
    responders: int


@dataclass(frozen=True)
class Pairing:
    """The patients with this best response by the rule's reader, and that one by the other."""

    rule: str
    other: str
    patients: int


@dataclass(frozen=True)
class OtherReader:
    reader: Reader
    arms: SpreadPerArm[Responses]
    compared: int
    """The patients whom both readers have assessed, and whom the look analyses by each."""
    agree: int
    """Those of them who respond by both, or by neither."""
    best_responses: tuple[Pairing, ...]


def by_other_reader(protocol: Protocol) -> Protocol | None:
    if not (reader := protocol.endpoint.reader):
        return None
    return replace(protocol, endpoint=replace(protocol.endpoint, reader=other_than(reader)))


def other_reader(
    protocol: Protocol,
    patients: Sequence[Patient],
    people: Population,
    interim: int | None,
    cutoff: date,
) -> OtherReader | None:
    other = by_other_reader(protocol)
    if not (other and other.endpoint.reader and any(reads(e, other.endpoint) for e in patients)):
        return None
    theirs = population(other, patients, interim, cutoff)
    pairs = [
        (ours.best_response, its.best_response, {ours.outcome, its.outcome})
        for ours, its in zip(people.members, theirs.members, strict=True)
        if ours.role == its.role == "analysed" and ours.best_response and its.best_response
    ]
    counts = Counter((ours, its) for ours, its, _ in pairs)
    in_order = sorted(counts, key=lambda pair: [rank(each, protocol.endpoint) for each in pair])
    return OtherReader(
        other.endpoint.reader,
        PerArm(map(Responses, theirs.sizes, theirs.responders)),
        len(pairs),
        sum("responder" not in outcomes or len(outcomes) == 1 for *_, outcomes in pairs),
        tuple(Pairing(*pair, counts[pair]) for pair in in_order),
    )
