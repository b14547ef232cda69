"""A document as self-contained HTML, or as a PDF. Nothing is fetched."""

import base64
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rose_monitor.notices import Notice
from rose_monitor.reports.document import Document
from rose_monitor.reports.rendering.markup import filled
from rose_monitor.reports.rendering.pango import (
    ONE_AT_A_TIME,
    font_configuration,
    load_weasyprint,
    whole_labels,
)
from rose_monitor.reports.rendering.typeface import FONT_FILES, missing_note, missing_notice


def to_html(document: Document, paper: str) -> bytes:
    fonts = {
        weight: f"data:font/ttf;base64,{base64.b64encode(file.read_bytes()).decode()}"
        for weight, file in FONT_FILES.items()
    }
    return _page(document, paper, fonts).encode()


def to_pdf(document: Document, paper: str) -> tuple[bytes, list[Notice]]:
    """The PDF, and a warning if some character had no glyph."""
    pdf, missing = _rendered(document, paper)
    if not missing:
        return pdf, []
    return _rendered(missing_note(document, missing), paper)[0], [missing_notice(missing)]


def _rendered(document: Document, paper: str) -> tuple[bytes, set[str]]:
    weasyprint = load_weasyprint()
    fonts = {weight: f"font:{weight}" for weight in FONT_FILES}

    def only_fonts(url: str, headers: object = None) -> Any:
        if url not in fonts.values():
            raise ValueError(f"A report fetches nothing: {url}")
        file = FONT_FILES[int(url.removeprefix("font:"))]
        return weasyprint.urls.URLFetcherResponse(url, file.read_bytes())

    html, fetcher = _page(document, paper, fonts), weasyprint.URLFetcher(allowed_protocols=())
    fetcher.fetch = only_fonts
    with (
        ONE_AT_A_TIME,
        whole_labels(),
        _missing_characters() as missing,
        font_configuration() as loaded,
    ):
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(font_config=loaded)
    return pdf, missing


def _page(document: Document, paper: str, font_urls: dict[int, str]) -> str:
    return filled("report.html", document, paper=paper, fonts=font_urls)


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
