"""Choosing a design: the methods side by side, at an address that reproduces them."""

from collections.abc import Iterator, Sequence
from functools import partial

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.arms import PerArm
from rose_monitor.charts.designs import PcsCurve, methods_chart, methods_description
from rose_monitor.design.model import Plan, Request
from rose_monitor.errors import RoseError
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, Chart, Code, Heading, Link, Links, warning_box
from rose_monitor.web.forms import Answer, attempt
from rose_monitor.web.page import page, status_of
from rose_monitor.web.pages.protocols.design_inputs import (
    design_form,
    is_asked,
    requests,
    true_rates,
)
from rose_monitor.web.pages.protocols.design_search import Comparison, Found, compare
from rose_monitor.web.problems import require_filled_in
from rose_monitor.web.routing import address, route
from rose_monitor.web.work import Work
from rose_monitor.wording.design.comparison import ABOUT, design_command, question_text, rates_text
from rose_monitor.wording.design.summary import provenance_text, scenario_conditions


@route("/design", Permission.REGISTER)
def design() -> Answer:
    def search() -> Work:
        require_filled_in(design_form())
        asked = requests()
        arguments = asked, true_rates(asked[0].plan)
        return Work("Finding designs", compare, arguments, lambda found: _results(asked, found))

    return attempt(search, _question) if is_asked() else _question()


def _question(error: RoseError | None = None) -> Response:
    return page(
        "Design a trial",
        "Give the rates, and either both targets or the patients you have. A target is the wanted "
        "probability of correct selection (PCS). Nothing is saved until you register a protocol.",
        design_form(error),
        Heading("If you have a protocol file already"),
        Links([Link("Paste or upload a protocol", address("registration.register"))]),
        status=status_of(error) if error else 200,
    )


def _results(asked: Sequence[Request], comparison: Comparison) -> Response:
    answers = list(zip(asked, comparison.answers, strict=True))
    curves = [each.curve for each in comparison.answers if isinstance(each, Found)]
    missing = [f"{one.plan.method}: {why}" for one, why in answers if not isinstance(why, Found)]
    return page(
        "Designs",
        Paragraph(question_text(asked[0].plan, asked[0].total), "headline"),
        Paragraph(rates_text(asked[0].plan), "headline"),
        provenance_text(asked[0].plan),
        Links([Link("Change the inputs", "#box-p_high")]),
        warning_box(missing, "No design was found by"),
        comparison.table,
        *(_charts(asked[0].plan, curves) if curves else ()),
        *(block for request, answer in answers for block in _method(request, answer)),
        Heading("Change the inputs"),
        design_form(),
    )


def _charts(plan: Plan, curves: Sequence[PcsCurve]) -> Iterator[Chart]:
    for scenario, (arm, condition) in enumerate(PerArm(scenario_conditions(plan)).items()):
        caption = f"Chance of selecting the {arm} dose, if {condition}"
        description = f"{caption}. {methods_description(curves, scenario)}"
        yield Chart(caption, description, partial(methods_chart, curves, scenario))


def _method(request: Request, answer: Found | str) -> Iterator[Block]:
    yield Heading(f"Method {request.plan.method}")
    yield Paragraph(ABOUT[request.plan.method], "caveat")
    parts = answer.parts if isinstance(answer, Found) else [answer]
    yield from (each for each in parts if isinstance(each, str))
    yield Code(design_command(request))
    if isinstance(answer, Found):
        yield Links([Link("Use this design", address("registration.start", **answer.arguments))])
    # Last, since a large design's tables run to several screens.
    yield from (each for each in parts if not isinstance(each, str))
