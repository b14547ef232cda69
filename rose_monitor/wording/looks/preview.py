"""A look that is not yet held, in words and a table."""

from rose_monitor.analysis.looks.preview import LookPreview, Preview
from rose_monitor.analysis.looks.review import ReviewPreview
from rose_monitor.grammar import named
from rose_monitor.patients.model import UNRANDOMIZED
from rose_monitor.wording.figures import boundary_text
from rose_monitor.wording.looks import review
from rose_monitor.wording.table import Part, Table


def preview_parts(preview: Preview | ReviewPreview) -> list[Part]:
    if isinstance(preview, ReviewPreview):
        return [review.patients_table(preview), review.SCOPE]
    return [counts_table(preview), *left_out_sentences(preview), rule_sentence(preview)]


def counts_table(preview: Preview) -> Table:
    names = {
        "planned": "Planned in all" if preview.look == "update" else "Planned for this look",
        "enrolled": "Enrolled by the cut-off",
        "analysed": "Would be analysed",
        "pending": "Pending",
        "not_evaluable": "Not evaluable",
    }
    rows = [
        (label, *(str(getattr(arm, name)) for arm in preview.arms.values()))
        for name, label in names.items()
    ]
    header = "", *(f"{arm.capitalize()} dose" for arm in preview.arms)
    return Table("Patients, by arm as randomized", header, rows)


def left_out_sentences(preview: Preview) -> list[str]:
    why: dict[str, str] = {
        "pending": "Pending",
        "excluded": "Excluded as not evaluable",
        "later": "Left for a later look",
    }
    why |= {each: f"{each.capitalize()}, counted for safety only" for each in UNRANDOMIZED}
    return [
        f"{words}: {named(ids)}." for part, words in why.items() if (ids := preview.patients[part])
    ]


def rule_sentence(preview: Preview) -> str:
    if not isinstance(preview, LookPreview):
        return "An update applies no rule, and recommends nothing new."
    if number := preview.settled_by_interim:
        return (
            f"The result of interim {number} would stand, since no decision to continue overrides "
            "it. Only toxicity, or a futility rule, could change it."
        )
    source = "locked" if preview.boundary == preview.locked_boundary else "recalibrated"
    return (
        f"The look would apply its own rule, under protocol version {preview.protocol_version}, "
        f"with the {source} boundary {boundary_text(preview.boundary)}."
    )
