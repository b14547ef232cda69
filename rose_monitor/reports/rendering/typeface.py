"""The reports' typeface, and what is said of a character that no font has."""

from collections.abc import Iterable
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from rose_monitor.notices import Notice
from rose_monitor.reports.document import Document, Paragraph, Section

FAMILY = "Source Sans Pro"
_FOLDER = Path(str(files("font_source_sans_pro") / "files"))
FONT_FILES = {
    400: _FOLDER / "SourceSansPro-Regular.ttf",
    600: _FOLDER / "SourceSansPro-Semibold.ttf",
}
"""By weight. They come from a package, so that pages break alike on every machine."""


def missing_notice(missing: Iterable[str]) -> Notice:
    characters = ", ".join(f"{each} ({_code(each)})" for each in sorted(missing))
    cause = f"No installed font has a glyph for {characters}."
    return Notice(cause, "Install one, such as Noto Sans.")


def missing_note(document: Document, missing: Iterable[str]) -> Document:
    """Whoever downloads the file, or is handed it, sees no warning but its own."""
    codes = ", ".join(map(_code, sorted(missing)))
    told = Paragraph(f"These are printed as boxes, for want of a font: {codes}.")
    return replace(document, sections=[*document.sections, Section("Missing characters", [told])])


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"
