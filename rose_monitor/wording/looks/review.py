"""A safety review in words and tables, for every front end. Closed."""

from rose_monitor.analysis.looks.review import HeldReview, ReviewPreview, SafetyReview
from rose_monitor.grammar import count, named
from rose_monitor.wording.doses import dose
from rose_monitor.wording.evidence.findings import watch_findings
from rose_monitor.wording.evidence.further import dosing_table, liver_table
from rose_monitor.wording.evidence.safety import safety_line, summary_table
from rose_monitor.wording.looks.toxicity import toxicity_cautions, unscheduled_table
from rose_monitor.wording.table import Part, Table
from rose_monitor.wording.watching.alerts import alert_sentence, matched_table, watches_table

SCOPE = (
    "A safety review has no responses. It is not one of the design's looks, applies no rule, and "
    "spends no error."
)


def headline(held: HeldReview) -> str:
    found = held.review
    treated = count(sum(each.treated for each in found.arms.values()), "patient")
    alerts = count(len(held.alerts), "alert") if held.alerts else "no alert"
    awaiting = f" When the review was held, {alerts} awaited the board." * held.protocol.has_alerts
    return f"By {found.cutoff}, the trial had treated {treated}.{awaiting}"


def safety_sentence(held: HeldReview) -> str:
    return safety_line(held.review.evidence.safety, held.review.toxicity, held.unrecorded)


def watch_sentences(held: HeldReview) -> list[str]:
    answered = (
        f"An earlier alert, of {each.day}, was answered by a decision: "
        f"{held.protocol.watch(each.watch).plan.name} in {each.patients} of {each.treated} "
        f"patients on {dose(held.protocol, each.arm)}."
        for each in held.answered_alerts
    )
    is_later = any(each.day > held.review.cutoff for each in (*held.alerts, *held.answered_alerts))
    later = "An alert that was raised after the cut-off may count events that this review does not."
    return [
        *watch_findings(held.protocol, held.review.evidence.watch),
        *answered,
        *[later] * is_later,
    ]


def review_cautions(held: HeldReview) -> list[str]:
    protocol, changed = held.protocol, held.changed_patients
    since = (
        f"The data behind this review have changed since it was held, for {named(changed)}. The "
        "figures are as they were frozen."
    )
    return [
        *(f"ALERT. {alert_sentence(protocol, each)}" for each in held.alerts),
        *toxicity_cautions(protocol, held.review.toxicity),
        *held.concerns,
        *[since] * bool(changed),
    ]


def patients_table(found: SafetyReview | ReviewPreview) -> Table:
    names = {
        "enrolled": "Enrolled by the cut-off",
        "withdrawn": "Withdrawn",
        "treated": "Treated with this dose",
    }
    rows = [
        (label, *(str(getattr(arm, name)) for arm in found.arms.values()))
        for name, label in names.items()
    ]
    return Table("Patients", ("", *(f"{arm.capitalize()} dose" for arm in found.arms)), rows)


def review_tables(held: HeldReview) -> list[Part]:
    """Those that are short enough for a terminal or a page."""
    protocol, found = held.protocol, held.review
    evidence, is_known = found.evidence, any(each.known for each in found.toxicity.values())
    return [
        patients_table(found),
        summary_table(protocol, evidence.safety, held.unrecorded),
        unscheduled_table(protocol, found.toxicity) if is_known else None,
        watches_table(protocol, evidence.watch or {}),
        matched_table(evidence.terms_matched),
        dosing_table(protocol, evidence),
        liver_table(protocol, evidence),
    ]
