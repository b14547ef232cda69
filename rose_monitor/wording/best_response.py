"""The analysed patients by their best response. Closed."""

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.model import Analysis, FollowUp
from rose_monitor.patients.outcome import rank
from rose_monitor.protocol.model import ARMS, Protocol
from rose_monitor.protocol.vocabulary import NO, RECIST, YES
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.figures import share
from rose_monitor.wording.table import Table, sentences

NAMES = {
    **{code: f"{phrases[0].capitalize()} ({code})" for code, phrases in RECIST.items()},
    "NON-CR/NON-PD": "Neither complete response nor progression (NON-CR/NON-PD)",
    YES: "Response, with no category given",
    NO: "No response, with no category given",
}


def best_response_table(
    protocol: Protocol, result: Analysis | FollowUp, evidence: Evidence
) -> Table:
    endpoint, found = protocol.endpoint, [evidence.best_response[arm] for arm in ARMS]
    sizes = [result.of(arm).analysed for arm in ARMS]
    values = sorted({*found[0], *found[1]}, key=lambda value: rank(value, endpoint))
    counts = {NAMES.get(value, value): [arm.get(value, 0) for arm in found] for value in values}
    unassessed = [size - sum(arm.values()) for size, arm in zip(sizes, found, strict=True)]
    if any(unassessed):
        counts["Not assessed before death, withdrawal or a new therapy"] = unassessed
    rows = [("Analysed", *map(str, sizes))]
    rows += [(name, *map(share, pair, sizes)) for name, pair in counts.items()]
    unanalysed = [result.of(arm).enrolled - result.of(arm).analysed for arm in ARMS]
    responses = " or ".join(endpoint.responses)
    note = sentences(
        bool(responses) * f"A responder has {responses}.",
        bool(endpoint.confirm_days) * "A response that was not confirmed counts as stable disease.",
        any(unanalysed)
        * "Not analysed, as the patient flow shows: {} on the low dose, and {} on the high.".format(
            *unanalysed
        ),
    )
    return Table("Best response, by arm as randomized", ("", *arm_headings(protocol)), rows, note)
