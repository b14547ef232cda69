"""The selection rule in responders, which a board can check by counting. Closed."""

from collections.abc import Iterable

from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.design.model import Look
from rose_monitor.design.rule import winning_counts
from rose_monitor.grammar import count, sentence_case


def rule_in_responders(analysis: Analysis, earlier: Iterable[Analysis] = ()) -> str:
    """A look that keeps a selection tells first of the interim that made it, if that is given."""
    if (overrun := analysis.overrun) is None:
        setting = "to be selected at this look, " if analysis.interim else ""
        if analysis.recommendation != analysis.response_rule:
            setting = "on responses alone, "
        return _told(analysis, setting, "needed", "had")
    made = [
        _told(each, f"at interim {overrun.interim}, which made the selection, ", "needed", "had")
        for each in earlier
        if each.interim == overrun.interim
    ]
    setting = f"had interim {overrun.interim} not already selected, "
    return " ".join([*made, _told(analysis, setting, "would now need", "has")])


def _told(analysis: Analysis, setting: str, needed: str, had: str) -> str:
    (n_low, n_high), (x_low, x_high) = analysis.sizes, analysis.responders.values()
    fewest = _fewest(analysis.applied, x_low)
    against = f"against the low dose's {count(x_low, 'responder')} of {n_low}"
    if fewest is None:
        told = f"no number of responders on the high dose was enough {against}; it {had} {x_high}"
    elif n_low == n_high and fewest > x_low:
        lead = count(fewest - x_low, "more responder")
        told = f"the high dose {needed} {lead} than the low; it {had} {_lead(x_high - x_low)}"
    else:
        wanted = f"{count(fewest, 'responder')} of {n_high}"
        told = f"the high dose {needed} {wanted}, {against}; it {had} {x_high}"
    return f"{sentence_case(setting + told)}.{_if_locked(analysis, fewest)}"


def _if_locked(analysis: Analysis, fewest: int | None) -> str:
    if analysis.boundary == analysis.locked_boundary:
        return ""
    x_low = analysis.low.responders
    locked = _fewest(Look.at(analysis.sizes, analysis.locked_boundary), x_low)
    if locked == fewest:
        other = "would have asked the same"
    elif locked is None:
        other = "could not have been passed"
    else:
        is_a_lead = analysis.low.analysed == analysis.high.analysed and locked > x_low
        other = f"would have asked for {f'{locked - x_low} more' if is_a_lead else locked}"
    return f" That is by the recalibrated boundary: the locked one {other}."


def _fewest(look: Look, x_low: int) -> int | None:
    counts = winning_counts(look)
    return counts[x_low] if x_low < len(counts) else None


def _lead(more: int) -> str:
    return f"{abs(more)} {'more' if more > 0 else 'fewer'}" if more else "the same number"
