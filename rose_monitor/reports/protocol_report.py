"""The locked design, for approval and for the protocol's statistics section."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rose_monitor.charts.designs import enrollment_chart, rate_chart
from rose_monitor.design.model import Design
from rose_monitor.protocol.whole_trial import standard_scenarios
from rose_monitor.reports import sections
from rose_monitor.reports.document import (
    Block,
    Document,
    Figure,
    Form,
    Items,
    Paragraph,
    Section,
    facts,
)
from rose_monitor.reports.synopsis import open_topics, synopsis
from rose_monitor.reports.views import ClosedNotes, OpenView
from rose_monitor.wording.design import methods
from rose_monitor.wording.design import summary as design_text
from rose_monitor.wording.design.review import advice, characteristics_table
from rose_monitor.wording.design.rule import responder_table, rule_sentences
from rose_monitor.wording.design.stopping import futility_parts, order_text, toxicity_parts
from rose_monitor.wording.design.whole_trial import scenarios_table
from rose_monitor.wording.evidence.methods import evidence_paragraphs
from rose_monitor.wording.figures import PROPORTIONS, number
from rose_monitor.wording.table import Part
from rose_monitor.wording.watching.boundaries import watch_parts, watch_text

if TYPE_CHECKING:
    from rose_monitor.design.review import Review
    from rose_monitor.design.robustness import Sensitivity


def protocol_report(
    view: OpenView,
    review: "Review",
    sensitivity: "Sensitivity",
    notes: ClosedNotes | None = None,
    block_sizes: Sequence[int] = (),
) -> Document:
    """Notes and block sizes are given for the closed report only."""
    protocol, design = view.protocol, view.protocol.design
    recalibrates = protocol.analysis.off_plan == "recalibrate"
    by_rate = rate_chart(design.plan, sensitivity.p_high)
    by_size = enrollment_chart(design.plan, sensitivity.enrollment)
    statistics = methods.analysis_paragraphs(protocol)
    exact = design_text.exact_pcs_sentence(design.plan, review.exact.pcs, review.worst_in_range)
    statistics[0] += f" {exact}"
    statistics += evidence_paragraphs(protocol, open_topics(view))
    statistics += map(watch_text, protocol.watches)
    scenarios = scenarios_table(standard_scenarios(protocol))
    locked = {"Fingerprint": view.provenance.fingerprint}
    return Document(
        name="Locked protocol",
        trial=protocol.trial.id,
        title=protocol.trial.title,
        dateline=f"Version {view.provenance.protocol_version}, as of {view.cutoff}",
        closed=notes is not None,
        front=[
            _superseded(view),
            Items(rule_sentences(design), "The rule", "rule"),
            *_blocks([design_text.provenance_text(design.plan)]),
            facts(locked, "hashes"),
        ],
        sections=[
            synopsis(view, notes, PROPORTIONS),
            Section(
                "The rule in responders",
                [responder_table(design, place) for place in range(len(design.looks))],
            ),
            Section(
                "Operating characteristics",
                [
                    characteristics_table(review),
                    *map(Paragraph, advice(review, recalibrates=recalibrates)),
                ],
            ),
            Section(
                "Departures from the plan",
                [
                    Paragraph(methods.off_plan_paragraph(protocol)),
                    Figure("PCS as the true response rate moves", by_rate.svg()),
                    Figure(_by_size_caption(design, recalibrates), by_size.svg()),
                ],
            ),
            Section("Toxicity monitoring", _blocks(toxicity_parts(protocol))),
            Section("Futility monitoring", _blocks(futility_parts(protocol))),
            Section("Watching safety between looks", _blocks(watch_parts(protocol))),
            Section("The whole trial", _blocks([order_text(protocol), scenarios])),
            Section(
                "Randomization", [_randomization(design, block_sizes) if block_sizes else None]
            ),
            Section(
                "Text for the protocol's statistics section",
                [Paragraph(text, "quote") for text in statistics],
            ),
            Section(
                "Approval", [Form(["Trial statistician", "Principal investigator", "Sponsor"])]
            ),
            sections.for_checking(view),
        ],
    )


def _superseded(view: OpenView) -> Items | None:
    later = [each for each in view.versions if each.version > view.provenance.protocol_version]
    if not later:
        return None
    told = f"This version was replaced on {later[0].day}. Version {later[-1].version} is in force."
    return Items([told], "Superseded", "warnings")


def _blocks(parts: Iterable[Part]) -> list[Block | None]:
    return [Paragraph(each) if isinstance(each, str) else each for each in parts]


def _by_size_caption(design: Design, recalibrates: bool) -> str:
    boundary = "recalibrates the boundary" if recalibrates else "keeps the locked boundary"
    return (
        f"Margin over the targets as the final arm sizes move, at p_high "
        f"{number(design.plan.p_high)}. This protocol {boundary}"
    )


def _randomization(design: Design, sizes: Sequence[int]) -> Paragraph:
    surplus = " Places that the ratio leaves over fall at random among the blocks."
    return Paragraph(
        f"Allocation by rose-monitor is in permuted blocks of {' or '.join(map(str, sizes))} "
        f"patients, chosen at random.{surplus if design.method == 'robust' else ''} Keep these "
        "sizes from everyone who enrolls patients."
    )
