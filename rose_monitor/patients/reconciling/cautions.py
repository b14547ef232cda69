"""Files that can be stored as they are, and would then say what their author did not mean."""

from collections.abc import Iterable, Iterator, Sequence

from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.model import Patient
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
