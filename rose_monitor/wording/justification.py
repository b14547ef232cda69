"""What the justification of a dose says beyond the board's report. Closed."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.analysis.evidence.unrecorded import is_followed_up
from rose_monitor.analysis.looks.later_changes import HeldLook
from rose_monitor.analysis.status.closing import ClosingStep, is_locked
from rose_monitor.grammar import count
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import MeasureRole, Protocol
from rose_monitor.wording.blanks import to_fill
from rose_monitor.wording.closing import history_sentences
from rose_monitor.wording.looks.comparison import supporting_sentences

READERS = "Only for those who may see the results by dose"
UNDECIDED = "No selection by the board stands."
SCOPE = (
    "This document states the trial's figures, and leaves the judgment to its authors. Selecting "
    "a dose is not a test of superiority."
)
NOT_IN_THE_RECORD = (
    "This trial's record has none of the following. Where such evidence exists elsewhere, the "
    "authors should add it."
)
FROM_ELSEWHERE = (
    "A control arm, or any dose or schedule but those compared here",
    "Nonclinical studies, dose escalation and other trials of the drug",
    "Models of population pharmacokinetics, or of exposure and response adjusted for covariates",
    "Studies of food, drug interactions or organ impairment",
)
JUDGMENT = {
    "The dose proposed": to_fill("the dose and schedule that are proposed for further study"),
    "Benefit and risk": to_fill("why its balance is better than that of each other dose"),
    "Other evidence": to_fill("what pharmacology and other studies add, for or against it"),
    "What is uncertain": to_fill("the limits of this evidence, and how later work will meet them"),
}


def state_of_the_data(closings: Sequence[ClosingStep], followed_further: int) -> list[str]:
    """What a reader must know of the record, beyond any change to the data that were frozen."""
    found = history_sentences(each for each in closings if each.step == "unlock")
    if not is_locked(each.step for each in closings):
        found.append("The data are not locked, so they can still change.")
    if followed_further:
        found.append(
            f"There are records from after the cut-off for {count(followed_further, 'patient')}. "
            "They are in no figure here."
        )
    return found


def sensitivity_and_adjustment(look: HeldLook) -> tuple[list[str], str]:
    """The look's supporting sentences, with that on the adjusted rate set apart."""
    unadjusted = replace(look, analysis=replace(look.analysis, adjusted_rate=None))
    others = supporting_sentences(unadjusted)
    none = (
        "There is no adjusted rate. One is given only for a dose that the response rule selected, "
        f"and the {look.name} has none."
    )
    return others, next((e for e in supporting_sentences(look) if e not in others), none)


def not_collected(protocol: Protocol, patients: Sequence[Patient]) -> list[str]:
    measured = {value.measure for each in patients for value in each.measurements}
    assessed = {value.kind for each in patients for value in each.assessments}

    def has_measure(role: MeasureRole) -> bool:
        return any(each.role == role and each.id in measured for each in protocol.measures)

    is_recorded = {
        "Drug exposure (pharmacokinetics)": has_measure("exposure"),
        "Pharmacodynamic markers, or other measures of the drug's effect": has_measure("other"),
        "Patient-reported outcomes, or other measures of tolerability": has_measure("tolerability"),
        "Adverse events": any(each.adverse_events for each in patients),
        "The doses taken, and so dose intensity": any(each.doses for each in patients),
        "Laboratory results": any(each.labs for each in patients),
        "Tumour measurements": any(each.tumour_sizes for each in patients),
        "Central review of the responses": "central_response" in assessed,
        "Repeated assessments, which show how long responses last": is_followed_up(patients),
        "Overall survival: no death is recorded": any(each.day_of("death") for each in patients),
    }
    return [*(kind for kind, is_there in is_recorded.items() if not is_there), *FROM_ELSEWHERE]
