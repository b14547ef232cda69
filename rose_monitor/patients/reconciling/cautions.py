"""Files that can be stored as they are, and would then say what their author did not mean."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.assessment import ASSESSMENTS
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.kinds.readers import CENTRAL, INVESTIGATOR, OF_CENTRAL
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.contents import Contents
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import UNTREATED, YES

NEARLY_ALL = 0.75


def cautions(
    protocol: Protocol, statements: Sequence[FilePatient], patients: Iterable[Patient]
) -> Iterator[Notice]:
    """`patients` are all of the trial's, as the import would leave them."""
    if protocol.endpoint.confirm_days and any(
        _may_be_confirmed(each, protocol.endpoint) for each in statements
    ):
        yield Notice(
            "The protocol counts a response only once another confirms it, and this file has one "
            "overall result for each patient.",
            Remedy("If its responses are already confirmed, give {}.", Input("confirmed")),
        )
    if not any(each.tells_of("toxicity") for each in statements):
        return
    if protocol.event_rule:
        yield Notice(
            "The file has toxicities that were entered directly. They do not count, since this "
            "protocol derives toxicity from adverse events."
        )
    else:
        yield from _one_sided_toxicity(patients)


def missing_reads(
    files: Sequence[Contents], protocol: Protocol, stored: Sequence[Patient]
) -> Iterator[Notice]:
    """A whole cut with one reader's reads alone leaves the other's as they were, or empty."""
    fields = {name for each in files for name in each.fields}
    for kind in (each for each in KINDS if each.read_field and protocol.endpoint.reader):
        fed = {INVESTIGATOR: str(kind.read_field), CENTRAL: f"{OF_CENTRAL}{kind.read_field}"}
        absent = [reader for reader, name in fed.items() if name not in fields]
        if len(absent) != 1:
            continue
        is_central, is_used = absent[0] == CENTRAL, absent[0] == protocol.endpoint.reader
        were_stored = any(_has_reads(kind, each, is_central=is_central) for each in stored)
        if is_used or were_stored:
            reads = "responses" if kind is ASSESSMENTS else kind.plural
            who = "central reader" if is_central else "investigator"
            yield Notice(
                f"This transfer has no {reads} by the {who}"
                + ", whose reads the protocol uses" * is_used
                + "."
                + " Those that are stored stay, and may be out of date." * were_stored,
                "Ask whether they were left out.",
            )


def _has_reads(kind: Kind[Any], patient: Patient, *, is_central: bool) -> bool:
    if kind is ASSESSMENTS:
        return bool(patient.assessed("central_response" if is_central else "response"))
    return any(kind.is_central(each) == is_central for each in kind.of(patient))


def _may_be_confirmed(said: FilePatient, endpoint: Endpoint) -> bool:
    if said.is_confirmed or said.history("response") or "response" not in said.overall:
        return False
    return said.overall["response"].value in endpoint.responses


def _one_sided_toxicity(patients: Iterable[Patient]) -> Iterator[Notice]:
    treated = [
        {each.value for each in patient.assessments if each.kind == "toxicity"}
        for patient in patients
        if patient.dose_received != UNTREATED
    ]
    known, toxic = sum(map(bool, treated)), sum(YES in values for values in treated)
    if 0 < known < len(treated) and toxic >= NEARLY_ALL * known:
        yield Notice(
            f"Toxicity would be known for only {known} of the {len(treated)} treated patients, and "
            "be yes for all or nearly all of those. The others are not counted as having none, so "
            "the toxicity rule could stop every dose.",
            Remedy(
                "If they had none, list them with no. If a blank means none, give {}.",
                Input("value", "toxicity:=no"),
            ),
        )
