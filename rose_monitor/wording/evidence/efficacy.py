"""Responses, disease control and the time to a response, in words and tables. Closed."""

from collections.abc import Mapping, Sequence
from statistics import median

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.patients.durations import days_to_response
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import is_response, rank
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import NO, RECIST, YES, is_stable, is_stable_disease
from rose_monitor.wording.doses import arm_headings, on_each_dose
from rose_monitor.wording.evidence.durability import in_months
from rose_monitor.wording.figures import NO_DATA, out_of, percent_range, share
from rose_monitor.wording.table import INDENT, Row, Table, sentences

NAMES = {
    **{code: f"{phrases[0].capitalize()} ({code})" for code, phrases in RECIST.items()},
    "NON-CR/NON-PD": "Neither complete response nor progression (NON-CR/NON-PD)",
    YES: "Response, with no category given",
    NO: "No response, with no category given",
}


def best_response_table(
    protocol: Protocol, result: Analysis | FollowUp, evidence: Evidence, patients: Sequence[Patient]
) -> Table:
    endpoint, found = protocol.endpoint, [evidence.best_response[arm] for arm in result.arms]
    sizes = [each.analysed for each in result.arms.values()]
    values = sorted(
        {value for arm in found for value in arm}, key=lambda value: rank(value, endpoint)
    )
    counts = {NAMES.get(value, value): [arm.get(value, 0) for arm in found] for value in values}
    unassessed = [size - sum(arm.values()) for size, arm in zip(sizes, found, strict=True)]
    if any(unassessed):
        unless = ", or stable too early," * bool(endpoint.sd_days)
        counts[f"Not assessed{unless} before death, withdrawal or a new therapy"] = unassessed
    if controlled := _controlled(endpoint, found):
        counts["Disease control (a response, or stable disease)"] = controlled
    rows = [("Analysed", *map(str, sizes))]
    rows += [(name, *map(share, pair, sizes)) for name, pair in counts.items()]
    if controlled:
        rows.append((f"{INDENT}95% confidence interval", *map(_interval, controlled, sizes)))
    rows += _time_to_response(endpoint, result, patients)
    unanalysed = {arm: each.enrolled - each.analysed for arm, each in result.arms.items()}
    responses = " or ".join(endpoint.responses)
    note = sentences(
        bool(responses) * f"A responder has {responses}.",
        bool(endpoint.confirm_days) * "A response that was not confirmed counts as stable disease.",
        bool(endpoint.sd_days)
        * f"Stable disease counts from {endpoint.sd_days} days after enrollment.",
        any(unanalysed.values())
        * f"Not analysed, as the patient flow shows: {on_each_dose(unanalysed)}.",
    )
    return Table("Best response, by arm as randomized", ("", *arm_headings(protocol)), rows, note)


def response_finding(protocol: Protocol, result: Analysis | FollowUp) -> str:
    rates = {arm: out_of(e.responders, e.analysed) for arm, e in result.arms.items() if e.analysed}
    return f"{protocol.endpoint.name}: {on_each_dose(rates)}."


def cohorts_table(protocol: Protocol, result: Analysis | FollowUp) -> Table | None:
    cohorts = {"Backfill": (result.backfill or {}).values(), "Expansion": result.expansions}
    rows: list[Row] = [
        (
            f"{name}, {each.arm} dose",
            str(each.enrolled),
            out_of(each.responders, each.analysed),
            _interval(each.responders, each.analysed),
            out_of(each.pooled_responders, each.pooled_analysed),
            _interval(each.pooled_responders, each.pooled_analysed),
        )
        for name, results in cohorts.items()
        for each in results
        if each.enrolled
    ]
    header = "", "Patients", *("Responders", "95% interval") * 2
    spans = ("", 2), ("Alone", 2), ("With the dose's randomized patients", 2)
    caption = f"{protocol.endpoint.name} in the patients who were not randomized"
    return Table(caption, header, rows, "They enter no comparison.", spans=spans) if rows else None


def _controlled(endpoint: Endpoint, arms: Sequence[Mapping[str, int]]) -> list[int] | None:
    """None where a bare yes or no, or the endpoint's categories, leave stable disease untold."""
    values = {value for each in arms for value in each}
    if NO in values or values <= {YES} or not any(map(is_stable_disease, endpoint.non_responses)):
        return None
    counted = {each for each in values if is_response(each, endpoint) or is_stable(each, endpoint)}
    return [sum(each.get(value, 0) for value in counted) for each in arms]


def _interval(having: int, patients: int) -> str:
    return percent_range(clopper_pearson(having, patients)) if patients else NO_DATA


def _time_to_response(
    endpoint: Endpoint, result: Analysis | FollowUp, patients: Sequence[Patient]
) -> list[Row]:
    days = {each.number: days_to_response(each, endpoint) for each in patients}
    analysed = [each for each in result.members if each.role == "analysed"]
    arms = [[n for e in analysed if e.arm == a and (n := days[e.number])] for a in result.arms]
    if not any(arms):
        return []

    def spread(own: list[int]) -> str:
        middle, least, most = (in_months(each, "") for each in (median(own), min(own), max(own)))
        return f"{middle} ({least} to {most})"

    return [
        ("Months to the first response", *(f"n = {len(own)}" for own in arms)),
        (f"{INDENT}Median (range)", *(spread(own) if own else NO_DATA for own in arms)),
    ]
