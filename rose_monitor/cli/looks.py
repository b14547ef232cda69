"""Commands for holding a look, deciding on it and reporting it."""

from typing import TYPE_CHECKING, Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import Part, show

if TYPE_CHECKING:
    from rose_monitor.analysis.model import Variant
    from rose_monitor.analysis.since import HeldLook


@options.command("analyze", "ROSE-01 interim --cutoff 2026-06-30", "ROSE-01 final")
@options.trial
@click.argument("kind", type=click.Choice(["interim", "final"]))
@options.look
@options.date("Count only what is dated on or before this day.", "--cutoff")
@options.reason("Needed for a look that is early, skips one, or ends with patients pending.")
@click.option("--redo", is_flag=True, help="Add a new version of the latest look.")
@options.as_json
@options.database
def analyze(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Hold a look and freeze it. The output is closed.

    A look is held once. Asking for it again shows the frozen result.
    """
    from rose_monitor.wording import look as text

    look = rose.conduct.analyze(db, **arguments)
    analysis, cautions = look.analysis, text.cautions(look)
    state = "held and frozen" if look.newly_held else "as it was frozen"
    parts: list[Part] = [
        f"CLOSED. {analysis.trial}, {look.name}, cut-off {analysis.cutoff}: {state}.",
        "",
        text.recommendation_sentence(look),
        text.comparison_sentence(analysis),
        text.settled_sentence(analysis),
        *_bullets("Warnings", cautions),
        text.arms_table(look),
        text.pcs_table(look),
        *text.supporting_sentences(look),
        text.variants_table(look),
        *_bullets("Deviations", [each.text for each in analysis.deviations]),
        "",
        text.CAVEAT,
    ]
    warnings = [*look.warnings, *(cautions if as_json else ())]
    show(as_json, _look_json(look, cautions), parts, warnings)


@options.command("decide", 'ROSE-01 continue --reason "Board meeting of 14 July"')
@options.trial
@click.argument(
    "decision", type=click.Choice(["continue", "select-high", "select-low", "select-neither"])
)
@options.reason("The grounds. Only closed output shows them.", required=True)
@options.as_json
@options.database
def decide(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Record what the board or sponsor decided.

    A selection stops `rose randomize`, until a later continue. Deciding to continue overrides an
    interim that recommended a selection.
    """
    result = rose.conduct.decide(db, **arguments)
    timing = f"after the {result.look}" if result.look else "before any look"
    show(as_json, result, [f"Recorded the decision {result.decision}, {timing}."])


@options.command(
    "report", "ROSE-01 interim --closed -o interim-closed.pdf", "ROSE-01 status -o status.html"
)
@options.trial
@click.argument("kind", type=click.Choice(["protocol", "status", "interim", "final"]))
@options.closed
@options.look
@click.option("--look-version", type=int, metavar="N", help="A version from before a --redo.")
@click.option(
    "--paper",
    type=click.Choice(["a4", "letter"], case_sensitive=False),
    default="a4",
    show_default=True,
    help="The page size.",
)
@options.output("A .pdf or .html file.")
@options.force
@options.as_json
@options.database
def report(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Write a report as PDF or HTML. It is open unless --closed."""
    result = rose.conduct.report(db, **arguments)
    text = f"Wrote the {'closed' if result.closed else 'open'} report {result.path}"
    show(as_json, result, [text], result.warnings)


def _bullets(heading: str, items: list[str]) -> list[str]:
    return ["", f"{heading}:", *(f"- {item}" for item in items)] if items else []


def _look_json(look: "HeldLook", cautions: list[str]) -> dict[str, Any]:
    analysis = look.analysis
    return {name: value for name, value in vars(analysis).items() if name != "members"} | {
        "look": analysis.look,
        "locked_boundary": float(analysis.locked_boundary),
        "boundary": float(analysis.boundary),
        "deviations": [each.text for each in analysis.deviations],
        "other_policies": [_variant_json(each) for each in analysis.other_policies],
        "other_versions": [_variant_json(v.result) for v in look.other_versions if v.result],
        "version": look.version,
        "protocol_version": look.protocol_version,
        "data_changed": bool(look.changed_patients or look.changed_earlier),
        "warnings": cautions,
    }


def _variant_json(variant: "Variant") -> dict[str, Any]:
    return {
        "under": variant.under,
        "low": {"analysed": variant.look.n_low, "responders": variant.responders_low},
        "high": {"analysed": variant.look.n_high, "responders": variant.responders_high},
        "difference": float(variant.exact_difference),
        "boundary": variant.look.boundary,
        "recommendation": variant.recommendation,
    }
