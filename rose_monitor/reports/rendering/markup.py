"""What the templates of HTML and of Word have in common."""

from collections.abc import Callable
from itertools import count

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from rose_monitor.reports.document import Document
from rose_monitor.reports.rendering import outline
from rose_monitor.reports.rendering.columns import FOREST_PLOT, fitted, flow_widths, is_short
from rose_monitor.resources import shipped_folder
from rose_monitor.wording.scripts import is_right_to_left
from rose_monitor.wording.table import is_heading, is_indented


def templates(document: Document, paper: str, **filters: Callable[..., object]) -> Environment:
    """For one rendering of one document, since it counts the tables and figures."""
    environment = Environment(
        loader=FileSystemLoader(shipped_folder("templates") / "reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= filters | {
        "kind": lambda block: type(block).__name__.lower(),
        "anchor": outline.anchor,
        "fitted": fitted,
        "flow_widths": flow_widths,
    }
    environment.tests |= {
        "heading": is_heading,
        "indented": is_indented,
        "short": is_short,
        "right_to_left": is_right_to_left,
    }
    parts = outline.parts(document)
    environment.globals |= {
        "document": document,
        "paper": paper,
        "parts": parts,
        "contents": outline.contents(parts),
        "plot_width": FOREST_PLOT,
        "next_table": count(1).__next__,
        "next_figure": count(1).__next__,
    }
    return environment
