"""Loads WeasyPrint, which needs the system's Pango library."""

import ctypes.util
import io
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

from rose_monitor.errors import FileError

NO_PANGO = """\
A PDF needs the Pango library, which was not found. To install it:
  Debian, Ubuntu  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS           brew install pango
  Windows         install MSYS2, run `pacman -S mingw-w64-ucrt-x86_64-pango` in it, and set
                  WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\ucrt64\\bin
A report whose name ends in .html works without it."""


ONE_AT_A_TIME = threading.RLock()
"""Held while WeasyPrint loads or works: its fonts and its log belong to the process."""


def load_weasyprint() -> Any:
    with ONE_AT_A_TIME:
        # Importing swaps the process's streams, which other threads are using, so it is done once.
        return sys.modules.get("weasyprint") or _imported()


@contextmanager
def font_configuration() -> Iterator[Any]:
    """Its temporary folder goes only in its finalizer, which a short process never reaches."""
    fonts = load_weasyprint().text.fonts.FontConfiguration()
    try:
        yield fonts
    finally:
        fonts.__del__()


class _Label(str):
    """Text that comes apart into one piece, and not into its letters."""

    def __iter__(self) -> Iterator[str]:
        yield str(self)


@contextmanager
def whole_labels() -> Iterator[None]:
    """Has Pango set each label of a chart at once.

    WeasyPrint sets an SVG's text letter by letter, from the left. That is slow, and it leaves
    Arabic backwards and unjoined.
    """
    node = load_weasyprint().svg.Node
    by_letter = node.text
    node.text = property(lambda self: (text := by_letter.fget(self)) and _Label(text))
    try:
        yield
    finally:
        node.text = by_letter


def _imported() -> Any:
    try:
        # On failure it prints advice of its own, and the user should get one message.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), _by_file_name_only():
            import weasyprint
    except OSError:
        raise FileError(NO_PANGO) from None
    return weasyprint


@contextmanager
def _by_file_name_only() -> Iterator[None]:
    """Spares Linux a search that cannot help.

    WeasyPrint tries each library's Windows names first, and for every one `find_library` runs the
    C compiler and the linker. That is a seventh of a report's time, and its Linux names need none.
    """
    search = ctypes.util.find_library
    if sys.platform == "linux":
        ctypes.util.find_library = lambda name: None
    try:
        yield
    finally:
        ctypes.util.find_library = search
