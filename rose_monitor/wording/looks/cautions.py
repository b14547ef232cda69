"""What a reader must know before acting on a look's recommendation. All of it is closed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rose_monitor.analysis.looks.history import relabelling_sentence
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.population import Member
from rose_monitor.analysis.rules.findings import first_of_each, selected_arm
from rose_monitor.grammar import joined, named, sentence_case, the_doses
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.user_text import folded
from rose_monitor.wording.doses import dose
from rose_monitor.wording.figures import percent
from rose_monitor.wording.looks.decisions import short, verb
from rose_monitor.wording.looks.pcs import plan_cautions
from rose_monitor.wording.looks.result import responder_counts
from rose_monitor.wording.looks.toxicity import (
    diluted_toxicity,
    scarce_toxicity,
    too_toxic_sentences,
    toxicity_cautions,
)
from rose_monitor.wording.watching.alerts import crossed_sentences


def cautions(look: HeldLook) -> list[str]:
    """The most pressing first."""
    return [
        *things_to_mend(look),
        *_of_the_doses(look),
        *_of_other_results(look),
        *_of_changed_data(look),
        *_of_earlier_interims(look),
        *plan_cautions(look),
        *_of_amendments(look),
    ]


def things_to_mend(look: HeldLook) -> Iterator[Notice]:
    """Where the result may be wrong for want of an entry, and what to do about it."""
    yield from _of_decisions(look)
    yield from scarce_toxicity(look.protocol, look.analysis.toxicity)
    yield from look.concerns
    if look.inexactly_dated:
        yield Notice(
            f"The outcome of {named(look.inexactly_dated)} rests on a date that is "
            "partial or missing, and could change once it is known.",
            Remedy("Date it in full with {}.", Action("correct")),
        )


def update_cautions(update: HeldUpdate) -> list[str]:
    return [
        *toxicity_cautions(update.protocol, update.follow_up.toxicity),
        *update.concerns,
        *_of_changed_patients(update.changed_patients, "update"),
        *_of_renamed_doses(update, update.follow_up.members),
    ]


def _of_decisions(look: HeldLook) -> Iterator[Notice]:
    found, has_several = look.analysis, len(look.protocol.design.interims) > 1
    which = [Input("look", str(found.interim))] if found.interim and has_several else []
    redo = Action("analyze", found.trial, found.look, *which, Input("redo"))
    if look.is_superseded:
        return
    if number := look.undecided_interim:
        yield Notice(
            f"No decision is recorded on interim {number}, so this look keeps that interim's "
            "selection. If the board continued the trial, this recommendation may be wrong.",
            Remedy(
                "Record what it decided, as in {}, and then use {}.",
                Action("decide", look.analysis.trial, "continue", Input("look", str(number))),
                redo,
            ),
        )
    dropped = look.analysis.dropped
    if unclosed := [e.arm for e in first_of_each(dropped.findings) if e.arm not in dropped.closed]:
        yield Notice(
            f"An earlier look put out {the_doses(unclosed)}, and no decision to continue is "
            "recorded on it. This look takes that result as standing, which is wrong if the board "
            "kept the dose.",
            Remedy("Record what it decided with {}, and then use {}.", Action("decide"), redo),
        )
    if result := look.if_redone:
        counts = (f"{each} ({arm})" for arm, each in responder_counts(result).items())
        yield Notice(
            "This look is out of date: a decision, a patient's cohort or a rule of the software "
            f"has changed since it was held. It would now compare {joined(counts, ' with ')}, and "
            f"would {verb(*result.advice)}.",
            Remedy("If it is the latest look, use {}.", redo),
        )


def _of_the_doses(look: HeldLook) -> Iterator[str]:
    analysis, protocol = look.analysis, look.protocol
    too_toxic, futile = too_toxic_sentences(protocol, analysis.toxicity), _futile_sentences(look)
    yield from (*too_toxic, *futile)
    if rules := ["toxicity"] * bool(too_toxic) + ["futility"] * bool(futile):
        yield (
            f"On responses alone the design would {verb(analysis.response_rule)}. Its "
            f"probabilities of correct selection take no account of {joined(rules, ' or ')}."
        )
    if analysis.evidence and analysis.evidence.watch:
        yield from crossed_sentences(protocol, analysis.evidence.watch)
    yield from diluted_toxicity(protocol, analysis.members)
    if look.neither_dose_is_active:
        assumed = percent(protocol.design.plan.lowest_rate)
        no, every, one = (
            ("Neither", "both", "either") if len(protocol.arms) == 2 else ("No", "all the", "any")
        )
        yield (
            f"{no} dose shows the activity that the design assumed: {every} 95% intervals lie "
            f"wholly below {assumed}, the lowest response rate that it planned for. The response "
            f"rule only compares the doses, and does not ask whether {one} works."
        )
    if (chosen := selected_arm(analysis.recommendation)) and chosen not in look.open:
        yield (
            f"No dose is left. The {chosen} dose was put out earlier, by response alone, and is "
            "the highest such dose that no other rule excludes."
        )


def _futile_sentences(look: HeldLook) -> list[str]:
    arms = look.analysis.arms
    return [
        f"{sentence_case(dose(look.protocol, arm))} is futile: {arms[arm].responders} of "
        f"{arms[arm].analysed} responded, and the rule stops a dose at {found.stopping_count} or "
        "fewer."
        for arm, found in (look.analysis.futility or {}).items()
        if found.futile
    ]


def _of_other_results(look: HeldLook) -> Iterator[str]:
    """Every result that has been seen, so that none can be chosen over another unseen."""
    present = look.analysis.advice
    if look.is_retracted:
        yield "This look was retracted, and no longer stands."
    elif look.is_superseded:
        yield "This version of the look has been replaced by a later one."
    for each in () if look.is_retracted else look.retracted:
        results = dict.fromkeys(result.advice for result in each.results.values())
        said = " and, when redone, to ".join(verb(*result) for result in results)
        outcome = "was the same as this one" if [*results] == [present] else f"was to {said}"
        yield (
            f"The {each.name} was held at cut-off {each.cutoff}, and retracted "
            f"(“{each.reason}”). Its recommendation {outcome}."
        )
    for version, result in look.earlier_advice.items():
        if result != present:
            yield (f"Version {version} of this look, since redone, recommended to {verb(*result)}.")
    for made in look.retracted_decisions:
        yield f"A decision to {verb(made.decision, made.closes)}, dated {made.day}, was retracted."


def _of_changed_patients(changed: Sequence[str], what: str) -> Iterator[str]:
    if changed:
        yield (
            f"The data behind this {what} have changed since it was held, for {named(changed)}. "
            "The figures are as they were frozen."
        )


def _of_changed_data(look: HeldLook) -> Iterator[str]:
    yield from _of_changed_patients(look.changed_patients, "look")
    unaffected = []
    for earlier in look.changed_earlier:
        today = earlier.result_today.advice if earlier.result_today else None
        if today == earlier.advice:
            unaffected.append(earlier.name)
        else:
            yield (
                f"The data behind the {earlier.name} have changed since it was held. It said: "
                f"{short(*earlier.advice).lower()}. On today's data it would say: "
                f"{short(*today).lower() if today else 'nothing'}."
            )
    if unaffected:
        yield f"Data behind the {', '.join(unaffected)} have changed since, but its result has not."


def _of_earlier_interims(look: HeldLook) -> Iterator[str]:
    if (overrun := look.analysis.overrun) and overrun.has_later_data:
        verdict = "agree" if overrun.agrees else "do not agree"
        yield (
            f"Interim {overrun.interim} had already found that the trial should "
            f"{verb(overrun.kept)}. More outcomes have come in since (overrun), and they "
            f"{verdict}: on all the data, this look's rule would {verb(overrun.later_data)}."
        )
    for each in look.earlier:
        if each.interim in look.analysis.overridden_interims:
            how = "recommended a selection, and the trial was continued"
            if each.recommendation == "continue":
                how = "put out a dose that the board kept open"
            yield f"Interim {each.interim} was overridden: it {how}."


def _of_renamed_doses(look: HeldLook | HeldUpdate, members: Sequence[Member]) -> Iterator[str]:
    for arm in look.protocol.arms:
        given = Counter(look.doses[each.number] for each in members if each.arm == arm)
        if set(map(folded, given)) - {folded(look.protocol.arms.label(arm))}:
            counts = " and ".join(f"{n} on {label}" for label, n in given.items())
            yield (
                f"An amendment renamed the {arm} dose to {look.protocol.arms.label(arm)}. Its "
                f"patients are counted together, and were enrolled {counts}."
            )


def _of_amendments(look: HeldLook) -> Iterator[str]:
    yield from _of_renamed_doses(look, look.analysis.members)
    yield from (
        relabelling_sentence(each) for each in look.relabelled if each.what == "the toxicity"
    )
    if look.other_versions:
        results = "; ".join(
            f"under version {each.version}, "
            + (short(*each.result.advice).lower() if each.result else "no result")
            for each in look.other_versions
        )
        yield (
            f"The protocol was amended after a look had been held. This look is under version "
            f"{look.protocol_version} ({short(*look.analysis.advice).lower()}); {results}."
        )
