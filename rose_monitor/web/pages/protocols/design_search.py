"""The design page's work, which a worker does. Only text and plain numbers come back from it."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rose_monitor.charts.designs import PcsCurve
from rose_monitor.design.model import Plan, Progress, Rates, Request
from rose_monitor.design.rate_range import grid_over
from rose_monitor.errors import DesignError
from rose_monitor.notices import Notice
from rose_monitor.protocol.arguments import Arguments, arguments_of
from rose_monitor.protocol.whole_trial import scenario, standard_scenarios
from rose_monitor.store.database import Database
from rose_monitor.web.worker import LONGEST_SECONDS
from rose_monitor.wording.design import summary as text
from rose_monitor.wording.design.comparison import Candidate, shortfall_text, side_by_side
from rose_monitor.wording.design.review import two_doses_text
from rose_monitor.wording.design.rule import rule_parts
from rose_monitor.wording.design.whole_trial import scenarios_table
from rose_monitor.wording.table import Part, Table

SEARCH_SECONDS = 0.8 * LONGEST_SECONDS
"""Shared among the methods, so that a slow one is given up before the worker is."""
STEPS_A_METHOD = 1000
CHART_REACH = 0.1


@dataclass(frozen=True)
class Found:
    parts: list[Part]
    curve: PcsCurve
    arguments: Arguments
    """These find it again. They have the targets that a total bought."""


@dataclass(frozen=True)
class Comparison:
    table: Table | None
    answers: list[Found | Notice]
    """For each request, its design or why there is none."""


def compare(
    db: Database,
    progress: Progress,
    requests: Sequence[Request],
    rates: Rates | None = None,
    seconds: float = SEARCH_SECONDS,
) -> Comparison:
    end = time.monotonic() + seconds
    candidates, answers = [], list[Found | Notice]()
    for place, request in enumerate(requests):
        try:
            candidate = _candidate(request, _share(progress, place, len(requests), end))
        except DesignError as error:
            answers.append(error.notice)
        else:
            candidates.append(candidate)
            answers.append(_found(candidate, request.total, rates))
    return Comparison(side_by_side(candidates) if candidates else None, answers)


def _share(progress: Progress, place: int, searches: int, end: float) -> Progress:
    """One search's part of the bar, and of the time that is left."""
    deadline = time.monotonic() + (end - time.monotonic()) / (searches - place)

    def advance(done: int, expected: int) -> None:
        if time.monotonic() >= deadline:
            raise DesignError(
                "The search took too long for a page, and was stopped.",
                "Ask for this method alone, or run its command, which has no time limit.",
            )
        steps = round(STEPS_A_METHOD * (place + min(1, done / max(1, expected))))
        progress(steps, STEPS_A_METHOD * searches)

    return advance


def _candidate(request: Request, progress: Progress) -> Candidate:
    from rose_monitor.design.characteristics import characteristics, worst_in_range
    from rose_monitor.design.search import answer

    design = answer(request, progress)
    return Candidate(design, characteristics(design), worst_in_range(design.plan, design.looks))


def _found(candidate: Candidate, total: int | None, rates: Rates | None) -> Found:
    from rose_monitor.design.characteristics import exact_pcs
    from rose_monitor.design.review import with_two_doses

    design, plan = candidate.design, candidate.design.plan
    own = {"Your rates": scenario(design, rates)} if rates else {}
    pair = with_two_doses(plan)
    parts: list[Part] = [
        text.budget_text(design, total) if total else None,
        shortfall_text(candidate),
        two_doses_text(design, pair) if pair else None,
        scenarios_table(standard_scenarios(design), own),
        *rule_parts(design),
    ]
    by_rate = {rate: exact_pcs(replace(plan, p_high=rate), design.looks) for rate in _charted(plan)}
    plain = {rate: tuple(map(float, pcs.values())) for rate, pcs in by_rate.items()}
    curve = PcsCurve(plan.method, plan.targets.in_order, plain)
    return Found(parts, curve, arguments_of(plan))


def _charted(plan: Plan) -> tuple[float, ...]:
    """The range and some way beyond it, as far as all the doses' rates are possible."""
    lowest, highest = plan.rate_range
    below = max(round(plan.p_high - CHART_REACH, 2), plan.delta)
    above = min(round(plan.p_high + CHART_REACH, 2), 0.99)
    return grid_over((min(lowest, below), max(highest, above)), plan.p_high)
