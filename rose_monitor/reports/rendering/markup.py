"""What the templates of HTML and of Word have in common."""

from functools import cache
from itertools import count

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from rose_monitor.reports.document import Document
from rose_monitor.reports.rendering import outline
from rose_monitor.reports.rendering.columns import FOREST_PLOT, fitted, flow_widths, is_short
from rose_monitor.resources import shipped_folder
from rose_monitor.wording.blanks import split_at_blanks
from rose_monitor.wording.scripts import is_right_to_left, stretches
from rose_monitor.wording.table import is_heading, is_indented


def filled(template: str, document: Document, **more: object) -> str:
    parts = outline.parts(document)
    return (
        _templates()
        .get_template(template)
        .render(
            document=document,
            parts=parts,
            contents=outline.contents(parts),
            plot_width=FOREST_PLOT,
            next_table=count(1).__next__,
            next_figure=count(1).__next__,
            **more,
        )
    )


@cache
def _templates() -> Environment:
    """Every report of a process shares it, so it holds nothing of any one of them."""
    environment = Environment(
        loader=FileSystemLoader(shipped_folder("templates") / "reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__.lower(),
        "anchor": outline.anchor,
        "fitted": fitted,
        "flow_widths": flow_widths,
        "marked": _marked,
        "split_at_blanks": split_at_blanks,
        "stretches": stretches,
    }
    environment.tests |= {
        "heading": is_heading,
        "indented": is_indented,
        "short": is_short,
        "right_to_left": is_right_to_left,
    }
    return environment


def _marked(text: str) -> Markup:
    mark = Markup("<mark>{}</mark>")
    pieces = split_at_blanks(text)
    return Markup().join(mark.format(piece) if is_blank else piece for piece, is_blank in pieces)
