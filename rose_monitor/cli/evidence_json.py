"""The evidence beside the rule, as the keys that scripts read. Closed."""

from typing import Any

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.time_to_event import Curves
from rose_monitor.serializing import json_fields

AS_STORED = "dosing tumour_change liver lab_shifts other_reader watch terms_matched".split()
KEYS = "best_response safety measures strata subgroups exposure_response".split()
CURVES = "duration_of_response progression_free overall_survival".split()


def evidence_json(evidence: Evidence | None) -> dict[str, Any]:
    if evidence is None:
        return dict.fromkeys([*KEYS, *CURVES, *AS_STORED])
    return {
        **{key: getattr(evidence, key) for key in KEYS},
        "safety": safety_json(evidence.safety),
        **{key: _curves_json(getattr(evidence, key)) for key in CURVES},
        **{key: getattr(evidence, key) or None for key in AS_STORED},
    }


def safety_json(safety: Safety) -> dict[str, Any]:
    return json_fields(safety) | {
        "terms": [
            {"term": e.term, **{arm: sum(grades) for arm, grades in e.arms.items()}}
            for e in safety.terms
        ],
        "worst_grades": safety.terms,
    }


def _curves_json(curves: Curves | None) -> dict[str, Any] | None:
    if curves is None:
        return None
    summary = "patients", "events", "median_days", "median", "median_follow_up_days"
    return {
        **{arm: {key: getattr(curve, key) for key in summary} for arm, curve in curves.items()},
        "left_out": {arm: curve.left_out for arm, curve in curves.items()},
        "curve": {arm: curve.steps for arm, curve in curves.items()},
    }
