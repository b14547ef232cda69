"""A look as text and as JSON. All of it is closed."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis, FollowUp, Variant
from rose_monitor.analysis.looks.preview import Preview
from rose_monitor.analysis.looks.review import HeldReview, ReviewPreview
from rose_monitor.cli.evidence_json import evidence_json, safety_json
from rose_monitor.cli.output import decision_json, show
from rose_monitor.serializing import json_fields
from rose_monitor.wording.evidence.further import further_tables
from rose_monitor.wording.evidence.safety import safety_line, summary_table
from rose_monitor.wording.evidence.side_by_side import comparison_table
from rose_monitor.wording.looks import preview as preview_text
from rose_monitor.wording.looks import result as text
from rose_monitor.wording.looks import review as review_text
from rose_monitor.wording.looks.cautions import cautions, update_cautions
from rose_monitor.wording.looks.comparison import (
    responses_sentence,
    rule_paragraphs,
    supporting_sentences,
)
from rose_monitor.wording.looks.pcs import pcs_table
from rose_monitor.wording.looks.toxicity import toxicity_cautions
from rose_monitor.wording.table import Part

OF_A_PAIR = "difference", "difference_interval", "ending_high", "u_met"


def show_analysis(
    result: HeldLook | HeldUpdate | HeldReview | Preview | ReviewPreview, as_json: bool
) -> None:
    if isinstance(result, HeldLook):
        _show_look(result, as_json)
    elif isinstance(result, HeldUpdate):
        _show_update(result, as_json)
    elif isinstance(result, HeldReview):
        _show_review(result, as_json)
    else:
        _show_preview(result, as_json)


def _show_update(update: HeldUpdate, as_json: bool) -> None:
    found, state = update.follow_up, "held and frozen" if update.newly_held else "as it was frozen"
    warnings = update_cautions(update)
    document = _result_json(found) | {
        "look": "update",
        "recommendation": update.recommendation,
        "recommended_at": update.final_cutoff,
        "version": update.version,
        "protocol_version": update.protocol_version,
        "data_changed": bool(update.changed_patients),
        "warnings": [*toxicity_cautions(update.protocol, found.toxicity), *update.concerns],
    }
    parts: list[Part] = [
        f"CLOSED. {found.trial}, {update.name}, cut-off {found.cutoff}: {state}.",
        "",
        text.HEADLINE,
        text.standing_sentence(update),
        responses_sentence(update),
        safety_line(found.evidence.safety, found.toxicity, update.unrecorded),
        *text.cohort_sentences(update),
        *_bullets("Warnings", warnings),
        text.arms_table(update),
        *_evidence_tables(update),
        *_bullets("Deviations", [each.text for each in found.deviations]),
    ]
    show(as_json, document, parts, [*update.warnings, *(warnings if as_json else ())])


def _show_review(held: HeldReview, as_json: bool) -> None:
    found, state = held.review, "held and frozen" if held.newly_held else "as it was frozen"
    warnings, deviations = review_text.review_cautions(held), [e.text for e in found.deviations]
    document = {
        "look": "safety",
        **{name: value for name, value in json_fields(found).items() if name != "evidence"},
        **{name: value or None for name, value in json_fields(found.evidence).items()},
        "safety": safety_json(found.evidence.safety),
        "alerts": held.alerts,
        "answered_alerts": held.answered_alerts,
        "deviations": deviations,
        "version": held.version,
        "protocol_version": held.protocol_version,
        "data_changed": bool(held.changed_patients),
        "warnings": warnings,
    }
    parts: list[Part] = [
        f"CLOSED. {found.trial}, {held.name}, cut-off {found.cutoff}: {state}.",
        "",
        review_text.headline(held),
        review_text.safety_sentence(held),
        *review_text.watch_sentences(held),
        *_bullets("Warnings", warnings),
        *review_text.review_tables(held),
        *_bullets("Deviations", deviations),
        "",
        review_text.SCOPE,
    ]
    show(as_json, document, parts, warnings if as_json else ())


def _evidence_tables(look: HeldLook | HeldUpdate) -> list[Part]:
    if (evidence := text.result_of(look).evidence) is None:
        return []
    return [
        comparison_table(look),
        summary_table(look.protocol, evidence.safety, look.unrecorded),
        *further_tables(look.protocol, evidence),
    ]


def _result_json(result: Analysis | FollowUp) -> dict[str, Any]:
    left_out = "members", "evidence", "dropped", *(OF_A_PAIR if len(result.arms) > 2 else ())
    return {
        **{name: value for name, value in json_fields(result).items() if name not in left_out},
        **evidence_json(result.evidence),
        "deviations": [each.text for each in result.deviations],
        "expansion": result.expansion,
    }


def _show_look(look: HeldLook, as_json: bool) -> None:
    analysis, warnings = look.analysis, cautions(look)
    state = "held and frozen" if look.newly_held else "as it was frozen"
    parts: list[Part] = [
        f"CLOSED. {analysis.trial}, {look.name}, cut-off {analysis.cutoff}: {state}.",
        "",
        text.headline(look),
        *rule_paragraphs(look),
        text.settled_sentence(analysis),
        safety_line(
            analysis.evidence.safety if analysis.evidence else None,
            analysis.toxicity,
            look.unrecorded,
        ),
        *text.cohort_sentences(look),
        *_bullets("Warnings", warnings),
        *_bullets("Waived by the reason given", analysis.waived),
        text.arms_table(look),
        *_evidence_tables(look),
        pcs_table(look),
        *supporting_sentences(look),
        text.variants_table(look),
        text.retracted_table(look.retracted),
        *_bullets("Deviations", [each.text for each in analysis.deviations]),
        "",
        text.CAVEAT,
    ]
    on_stderr = dict.fromkeys([*look.warnings, *(warnings if as_json else ())])
    show(as_json, _look_json(look, warnings), parts, on_stderr)


def _show_preview(preview: Preview | ReviewPreview, as_json: bool) -> None:
    parts: list[Part] = [
        f"CLOSED. Dry run, nothing held: {preview.trial}, {preview.name}, cut-off "
        f"{preview.cutoff}.",
        *preview_text.preview_parts(preview),
        *(_bullets("It would need --reason", preview.needs_reason) or ["It would need no reason."]),
    ]
    boundaries = {k: float(v) for k, v in vars(preview).items() if isinstance(v, Decimal)}
    show(as_json, json_fields(preview) | boundaries, parts, preview.warnings)


def _bullets(heading: str, items: Sequence[str]) -> list[str]:
    return ["", f"{heading}:", *(f"- {item}" for item in items)] if items else []


def _look_json(look: HeldLook, warnings: list[str]) -> dict[str, Any]:
    analysis = look.analysis
    return _result_json(analysis) | {
        "look": analysis.look,
        "locked_boundary": float(analysis.locked_boundary),
        "boundary": float(analysis.boundary),
        "other_policies": [_variant_json(each) for each in analysis.other_policies],
        "followed": analysis.followed and _variant_json(analysis.followed),
        "other_versions": [_variant_json(v.result) for v in look.other_versions if v.result],
        "version": look.version,
        "protocol_version": look.protocol_version,
        "data_changed": bool(look.changed_patients or look.changed_earlier),
        "decision": look.decision and decision_json(look.decision),
        "open": look.open,
        "findings": look.put_out,
        "retracted": [
            {
                **_variant_json(each.result),
                "look": "interim" if each.interim else "final",
                "interim": each.interim,
                "cutoff": each.cutoff,
                "reason": each.reason,
            }
            for each in look.retracted
        ],
        "warnings": warnings,
    }


def _variant_json(variant: Variant) -> dict[str, Any]:
    is_pair = len(variant.responders) == 2
    return {
        "under": variant.under,
        **{
            arm: {"analysed": analysed, "responders": variant.responders[arm]}
            for arm, analysed in zip(variant.responders, variant.look.sizes, strict=True)
        },
        **(
            {"difference": float(variant.exact_difference)}
            if is_pair
            else {"without": variant.without}
        ),
        "boundary": variant.look.boundary,
        "recommendation": variant.recommendation,
    }
