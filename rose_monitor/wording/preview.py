"""A look that is not yet held, in words and a table."""

from typing import TYPE_CHECKING

from rose_monitor.grammar import named
from rose_monitor.wording.figures import boundary_text
from rose_monitor.wording.table import Table

if TYPE_CHECKING:
    from rose_monitor.analysis.preview import LookPreview


def counts_table(preview: "LookPreview") -> Table:
    names = {
        "planned": "Planned for this look",
        "enrolled": "Enrolled by the cut-off",
        "analysed": "Would be analysed",
        "pending": "Pending",
        "not_evaluable": "Not evaluable",
    }
    rows = [
        (label, *(str(getattr(arm, name)) for arm in (preview.low, preview.high)))
        for name, label in names.items()
    ]
    return Table("Patients, by arm as randomized", ("", "Low dose", "High dose"), rows)


def left_out_sentences(preview: "LookPreview") -> list[str]:
    why = {
        "pending": "Pending",
        "excluded": "Excluded as not evaluable",
        "later": "Left for a later look",
        "expansion": "Expansion, counted for safety only",
    }
    return [
        f"{words}: {named(ids)}." for part, words in why.items() if (ids := preview.patients[part])
    ]


def rule_sentence(preview: "LookPreview") -> str:
    if number := preview.settled_by_interim:
        return (
            f"The result of interim {number} would stand, since no decision to continue overrides "
            "it. Only toxicity could change it."
        )
    source = "locked" if preview.boundary == preview.locked_boundary else "recalibrated"
    return (
        f"The look would apply its own rule, under protocol version {preview.protocol_version}, "
        f"with the {source} boundary {boundary_text(preview.boundary)}."
    )
