"""The evidence beside the rule, as the keys that scripts read. Closed."""

from typing import Any

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.time_to_event import Curves
from rose_monitor.protocol.model import ARMS

KEYS = "best_response safety measures strata duration_of_response progression_free".split()


def evidence_json(evidence: Evidence | None) -> dict[str, Any]:
    if evidence is None:
        return dict.fromkeys(KEYS)
    return {
        "best_response": evidence.best_response,
        "safety": safety_json(evidence.safety),
        "measures": evidence.measures,
        "strata": evidence.strata,
        "duration_of_response": _curves_json(evidence.duration_of_response),
        "progression_free": _curves_json(evidence.progression_free),
    }


def safety_json(safety: Safety) -> dict[str, Any]:
    return vars(safety) | {
        "terms": [{"term": e.term, "low": sum(e.low), "high": sum(e.high)} for e in safety.terms],
        "worst_grades": safety.terms,
    }


def _curves_json(curves: Curves) -> dict[str, Any]:
    summary = "patients", "events", "median_days"
    return {
        **{arm: {key: getattr(curves.of(arm), key) for key in summary} for arm in ARMS},
        "left_out": {arm: curves.of(arm).left_out for arm in ARMS},
        "curve": {arm: curves.of(arm).steps for arm in ARMS},
    }
