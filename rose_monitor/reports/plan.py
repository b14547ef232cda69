"""The statistical analysis plan, written from the protocol in force. Open."""

from collections.abc import Iterable

from rose_monitor.design.review import review_design
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.whole_trial import standard_scenarios
from rose_monitor.reports.document import (
    Block,
    Document,
    Form,
    Items,
    Paragraph,
    Section,
    Subheading,
    facts,
    headed,
    prose,
)
from rose_monitor.reports.sections import for_checking
from rose_monitor.reports.synopsis import synopsis
from rose_monitor.reports.views import OpenView
from rose_monitor.wording.blanks import to_fill
from rose_monitor.wording.design import methods, rule, stopping
from rose_monitor.wording.design.review import characteristics_table
from rose_monitor.wording.design.summary import exact_pcs_sentence
from rose_monitor.wording.design.whole_trial import scenarios_table
from rose_monitor.wording.documents import plan as words
from rose_monitor.wording.evidence import methods as evidence
from rose_monitor.wording.figures import PROPORTIONS
from rose_monitor.wording.table import Part
from rose_monitor.wording.watching.boundaries import watch_parts


def analysis_plan(view: OpenView) -> Document:
    protocol, design = view.protocol, view.protocol.design
    # A plan must read the same before and after the first adverse event.
    topics = evidence.planned_topics(protocol, has_safety_data=True)
    review, has_times = review_design(design), topics.time_to_event
    can_close = bool(design.interims) and design.plan.doses > 2
    sections = [
        Section("Objectives", [*headed(words.objectives(protocol, has_times))]),
        synopsis(view, None, PROPORTIONS, topics),
        Section(
            "Design",
            [
                Paragraph(methods.design_paragraph(protocol, PROPORTIONS)),
                Paragraph(words.randomization_text(protocol), heading="Randomization"),
            ],
        ),
        Section(
            "Estimand",
            [
                facts(words.estimand(protocol)),
                words.response_events_table(protocol),
                words.time_events_table(protocol) if has_times else None,
            ],
        ),
        Section(
            "Populations and data",
            [
                words.populations_table(protocol),
                Paragraph(methods.population_paragraph(protocol), heading="Outcomes"),
                *headed({"Cut-offs": words.FROZEN, "Dates": words.DATES}),
            ],
        ),
        Section("Rules", rule_blocks(protocol)),
        Section(
            "Operating characteristics",
            [
                Paragraph(exact_pcs_sentence(design.plan, review.exact.pcs, review.worst_in_range)),
                characteristics_table(review),
                scenarios_table(standard_scenarios(protocol)),
            ],
        ),
        Section(
            "If the trial leaves its plan",
            [
                *headed(
                    {
                        "Sizes": methods.off_plan_paragraph(protocol),
                        "Timing": words.timing_text(protocol),
                        "After an interim": words.overrun_text(protocol),
                        "Closing a dose": words.CLOSING * can_close,
                    }
                )
            ],
        ),
        Section(
            "Supporting analyses",
            [
                Paragraph(evidence.INTERVALS),
                Items(words.supporting_analyses(protocol), "Each look also reports"),
                *headed(evidence.evidence_methods(protocol, topics)),
                words.measures_table(protocol),
            ],
        ),
    ]
    signatories = ["Trial statistician", "Principal investigator", "Sponsor"]
    return draft("Statistical analysis plan", view, sections, signatories)


def draft(name: str, view: OpenView, sections: list[Section], signatories: list[str]) -> Document:
    """A document that the sponsor completes and approves."""
    about = (
        "This is written from the locked protocol, and holds no patient's data. What only the "
        "sponsor can supply is highlighted, in square brackets. Editing the document changes "
        "nothing that the software does: to change a rule, amend the protocol."
    )
    return Document(
        name=name,
        trial=view.protocol.trial.id,
        title=view.protocol.trial.title,
        dateline=f"From protocol version {view.provenance.protocol_version}, as of {view.cutoff}",
        closed=False,
        front=[
            Paragraph(about),
            facts({"This document": to_fill("its version, its date and its authors")}),
        ],
        sections=[*sections, Section("Approval", [Form(signatories)]), for_checking(view)],
    )


def rule_blocks(protocol: Protocol) -> list[Block | None]:
    """Every rule with its numbers, in the same words for the plan and for the charter."""
    source = evidence.toxicity_source(protocol) if protocol.toxicity else None
    toxicity = stopping.toxicity_parts(protocol)
    return [
        prose(stopping.order_text(protocol)),
        *_under("Response", rule.rule_parts(protocol.design)),
        *_under("Toxicity", [*toxicity[:1], source, *toxicity[1:]]),
        *_under("Futility", stopping.futility_parts(protocol)),
        *_under("Watching safety between looks", watch_parts(protocol)),
    ]


def _under(heading: str, parts: Iterable[Part]) -> list[Block | None]:
    return [Subheading(heading), *map(prose, parts)]
