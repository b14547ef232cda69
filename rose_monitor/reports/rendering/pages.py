"""A document as self-contained HTML, or as a PDF. Nothing is fetched."""

import base64
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.resources import files
from itertools import count
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from rose_monitor.notices import Notice
from rose_monitor.reports.document import Document, Paragraph, Section
from rose_monitor.reports.rendering import outline
from rose_monitor.reports.rendering.columns import FOREST_PLOT, fitted
from rose_monitor.reports.rendering.pango import ONE_AT_A_TIME, font_configuration, load_weasyprint
from rose_monitor.resources import shipped_folder
from rose_monitor.wording.blanks import split_at_blanks
from rose_monitor.wording.table import is_heading, is_indented

FONT_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}


def to_html(document: Document, paper: str) -> bytes:
    fonts = {
        weight: f"data:font/ttf;base64,{base64.b64encode(_font(name)).decode()}"
        for weight, name in FONT_FILES.items()
    }
    return _page(document, paper, fonts).encode()


def to_pdf(document: Document, paper: str) -> tuple[bytes, list[Notice]]:
    """The PDF, and a warning if some character had no glyph."""
    pdf, missing = _rendered(document, paper)
    if not missing:
        return pdf, []
    codes = {each: f"U+{ord(each):04X}" for each in sorted(missing)}
    # Whoever downloads the file, or is handed it, sees no warning but its own.
    told = f"These are printed as boxes, for want of a font: {', '.join(codes.values())}."
    note = Section("Missing characters", [Paragraph(told)])
    pdf, _ = _rendered(replace(document, sections=[*document.sections, note]), paper)
    characters = ", ".join(f"{each} ({code})" for each, code in codes.items())
    cause = f"No installed font has a glyph for {characters}."
    return pdf, [Notice(cause, "Install one, such as Noto Sans.")]


def _rendered(document: Document, paper: str) -> tuple[bytes, set[str]]:
    weasyprint = load_weasyprint()
    fonts = {weight: f"font:{name}" for weight, name in FONT_FILES.items()}

    def only_fonts(url: str, headers: object = None) -> Any:
        if url not in fonts.values():
            raise ValueError(f"A report fetches nothing: {url}")
        return weasyprint.urls.URLFetcherResponse(url, _font(url.removeprefix("font:")))

    html, fetcher = _page(document, paper, fonts), weasyprint.URLFetcher(allowed_protocols=())
    fetcher.fetch = only_fonts
    with ONE_AT_A_TIME, _missing_characters() as missing, font_configuration() as loaded:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(font_config=loaded)
    return pdf, missing


def _page(document: Document, paper: str, font_urls: dict[int, str]) -> str:
    environment = Environment(
        loader=FileSystemLoader(shipped_folder("templates") / "reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__.lower()
    environment.filters |= {"fitted": fitted, "marked": _marked, "anchor": outline.anchor}
    environment.tests["heading"] = is_heading
    environment.tests["indented"] = is_indented
    parts = outline.parts(document)
    return environment.get_template("report.html").render(
        document=document,
        parts=parts,
        contents=outline.contents(parts),
        plot_width=FOREST_PLOT,
        paper=paper,
        fonts=font_urls,
        next_table=count(1).__next__,
        next_figure=count(1).__next__,
    )


def _font(name: str) -> bytes:
    """The typeface comes from a package, so that pages break alike on every machine."""
    return (files("font_source_sans_pro") / "files" / name).read_bytes()


@contextmanager
def _missing_characters() -> Iterator[set[str]]:
    missing: set[str] = set()

    def note(record: logging.LogRecord) -> bool:
        found = re.match(r"\.notdef glyph.*U\+([0-9A-F]+)", record.getMessage(), re.DOTALL)
        if found:
            missing.add(chr(int(found[1], 16)))
        return not found

    logger = logging.getLogger("weasyprint")
    logger.addFilter(note)
    try:
        yield missing
    finally:
        logger.removeFilter(note)


def _marked(text: str) -> Markup:
    mark = Markup("<mark>{}</mark>")
    pieces = split_at_blanks(text)
    return Markup().join(mark.format(piece) if is_blank else piece for piece, is_blank in pieces)
