"""A document as self-contained HTML, or as a PDF. Nothing is fetched."""

import base64
import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib.resources import files
from itertools import count
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from rose_monitor.errors import FileError
from rose_monitor.reports.columns import column_widths
from rose_monitor.reports.document import Document
from rose_monitor.resources import shipped_folder

FONT_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}
NO_PANGO = """\
A PDF needs the Pango library, which was not found. To install it:
  Debian, Ubuntu  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS           brew install pango
  Windows         install MSYS2, run `pacman -S mingw-w64-ucrt-x86_64-pango` in it, and set
                  WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\ucrt64\\bin
A report whose name ends in .html works without it."""


def to_html(document: Document, paper: str) -> bytes:
    fonts = {
        weight: f"data:font/ttf;base64,{base64.b64encode(_font(name)).decode()}"
        for weight, name in FONT_FILES.items()
    }
    return _page(document, paper, fonts).encode()


def to_pdf(document: Document, paper: str) -> tuple[bytes, list[str]]:
    """The PDF, and a warning if some character had no glyph."""
    weasyprint = load_weasyprint()
    fonts = {weight: f"font:{name}" for weight, name in FONT_FILES.items()}

    def only_fonts(url: str, headers: object = None) -> Any:
        if url not in fonts.values():
            raise ValueError(f"A report fetches nothing: {url}")
        return weasyprint.urls.URLFetcherResponse(url, _font(url.removeprefix("font:")))

    html, fetcher = _page(document, paper, fonts), weasyprint.URLFetcher(allowed_protocols=())
    fetcher.fetch = only_fonts
    with _missing_characters() as missing:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf()
    if not missing:
        return pdf, []
    characters = ", ".join(f"{each} (U+{ord(each):04X})" for each in sorted(missing))
    return pdf, [f"No installed font has a glyph for {characters}. Install one, such as Noto Sans."]


def load_weasyprint() -> Any:
    try:
        # On failure it prints advice of its own, and the user should get one message.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint
    except OSError:
        raise FileError(NO_PANGO) from None
    return weasyprint


def _page(document: Document, paper: str, font_urls: dict[int, str]) -> str:
    environment = Environment(
        loader=FileSystemLoader(shipped_folder("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__.lower()
    environment.filters["column_widths"] = column_widths
    return environment.get_template("report.html").render(
        document=document,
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
