"""A trial's standing between looks, for the terminal and the status report alike."""

from collections.abc import Sequence
from datetime import date

from rose_monitor.analysis.looks.history import stopping_decision
from rose_monitor.analysis.status.pooled import Headcount
from rose_monitor.analysis.status.standing import ClosedStatus, Retracted, Standing
from rose_monitor.grammar import count, joined, sentence_case
from rose_monitor.wording.closing import state_sentences
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.looks.decisions import closed_sentences, verb
from rose_monitor.wording.looks.toxicity import toxicity_cautions, unscheduled_table
from rose_monitor.wording.table import Table
from rose_monitor.wording.watching.alerts import alert_sentence, events_behind, watches_table

PAUSED = "Randomization is paused."


def unrandomized_text(pooled: Headcount) -> str:
    """What follows the count of the randomized, as in ", and 3 more as backfill"."""
    more = [f"{n} more as {cohort}" for cohort, n in pooled.unrandomized.items() if n]
    return f", and {joined(more)}" if more else ""


def standing_sentences(status: Standing) -> list[str]:
    sentences = [
        f"{status.pooled.randomized} of {status.planned} planned patients are enrolled"
        f"{unrandomized_text(status.pooled)}, with "
        f"{status.pending} pending and {status.pooled.withdrawn} withdrawn."
    ]
    coming, name = status.next_look, status.next_look_name
    if coming is None:
        sentences.append("The final look has been held.")
    elif coming.is_due:
        sentences.append(f"The {name} is due.")
    else:
        forecast = "There is too little dated accrual to say when it will fall."
        if coming.expected == status.as_of:
            forecast = "Those outcomes could come any day."
        elif coming.expected:
            forecast = f"It is expected about {coming.expected}."
        sentences.append(f"The {name} needs {count(coming.outcomes_needed, 'more outcome')}.")
        sentences += _followed_sentences(status)
        sentences += [] if status.is_stopped else [forecast]
    sentences += closed_sentences(status.protocol, status.decisions)
    sentences += [PAUSED] * status.is_paused
    if last := stopping_decision(status.decisions):
        sentences.append(
            f"Randomization is stopped: the decision of {last.day} was to {verb(last.decision)}."
        )
    sentences += state_sentences(status.closings)
    if status.awaiting_decision:
        sentences.append(f"No decision is recorded on the {status.awaiting_decision} yet.")
    return sentences


def _followed_sentences(status: Standing) -> list[str]:
    days, coming = status.protocol.followed_days, status.next_look
    if not (days and coming and coming.interim):
        return []
    return [f"A patient counts at an interim only from {days} days after enrollment."]


def blinded_sentences(status: Standing) -> list[str]:
    """With nothing that follows from how many are pending."""
    stopped = ["Randomization is stopped."] * status.is_stopped + [PAUSED] * status.is_paused
    enrolled, more = count(status.pooled.randomized, "patient"), unrandomized_text(status.pooled)
    closed = closed_sentences(status.protocol, status.decisions)
    return [
        f"{enrolled} enrolled, of {status.planned} planned{more}.",
        *closed,
        *stopped,
        *state_sentences(status.closings),
    ]


def retraction_sentences(retractions: Sequence[Retracted]) -> list[str]:
    return [f"The {each.what} was retracted on {each.day}, by {each.by}." for each in retractions]


def pending_table(status: Standing) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (each.patient, each.site or "", f"{each.days}" if each.is_dated else f"{each.days} or more")
        for each in status.longest_pending
    ]
    header = "Patient", "Site", "Days since enrollment"
    return Table("Outcomes pending longest", header, rows, text_columns=2) if rows else None


def disposition_table(status: ClosedStatus) -> Table:
    names = {
        "enrolled": "Enrolled",
        "analysed": "Ready to analyse",
        "pending": "Pending",
        "not_evaluable": "Not evaluable",
        "withdrawn": "Withdrawn",
    }
    rows = [
        (label, *(str(getattr(each, name)) for each in status.arms.values()))
        for name, label in names.items()
    ]
    left_out = [count(n, f"{each} patient") for each, n in status.pooled.unrandomized.items() if n]
    notes = [f"It leaves out {joined(left_out)}, counted in safety alone."] if left_out else []
    header = "", *arm_headings(status.protocol)
    notes += _followed_sentences(status)
    return Table("Disposition by arm", header, rows, " ".join(notes))


def unscheduled_toxicity(status: ClosedStatus) -> tuple[Table, list[str]]:
    protocol, result = status.protocol, status.toxicity
    alerts = (f"ALERT. {alert_sentence(protocol, each)}" for each in status.alerts)
    cautions = [*alerts, *toxicity_cautions(protocol, result), *status.concerns]
    return unscheduled_table(protocol, result), cautions


def watch_tables(status: ClosedStatus) -> list[Table | None]:
    return [
        watches_table(status.protocol, status.watches),
        events_behind(status.protocol, status.alerts, status.watched_events),
    ]


def held_sentences(status: Standing) -> list[str]:
    """The interims, updates and safety reviews. The standing sentences tell of the final look."""
    interims = [(f"the {look.name}", look.cutoff) for look in status.looks if look.interim]
    return [
        f"{sentence_case(name)} was held at cut-off {cutoff}."
        for name, cutoff in (
            *interims,
            *numbered_updates(status.updates),
            *numbered_reviews(status),
        )
    ]


def numbered_updates(cutoffs: Sequence[date]) -> list[tuple[str, date]]:
    return [(f"follow-up update {number}", day) for number, day in enumerate(cutoffs, 1)]


def numbered_reviews(status: Standing) -> list[tuple[str, date]]:
    return [(f"safety review {number}", day) for number, day in enumerate(status.reviews, 1)]
