"""Opens a user's file, by what it holds where its name could mislead."""

import hashlib
import re
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rose_monitor.errors import FileError
from rose_monitor.exchange.formats.delimited import text_grids
from rose_monitor.exchange.formats.grid import Grid
from rose_monitor.exchange.formats.json_tables import json_grid
from rose_monitor.exchange.formats.sas import is_sas, sas_grid
from rose_monitor.exchange.limits import MAX_BYTES, check_unpacked
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Upload
from rose_monitor.files import read_bytes
from rose_monitor.user_text import decode, printable

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
COMPRESSION_MARKS = (b"\x1f\x8b", b"\x78\x01", b"\x78\x9c", b"\x78\xda")
USUAL_LONGEST_ROW = 5000
JSON_ENDINGS = (".json", ".ndjson", ".jsonl", ".dsjc")
_OPENS_AS_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:')
_ZLIB_OR_GZIP = zlib.MAX_WBITS | 32


@dataclass(frozen=True)
class Source:
    name: str
    sha256: str
    size: int
    """Once any gzip is unpacked."""
    grids: Callable[[], Iterable[Grid]]
    """A workbook's sheets are read one at a time, so that those not wanted can be let go."""
    is_workbook: bool = False
    code_page_guessed: bool = False


def open_source(
    file: Path | Upload, options: ImportOptions, most_rows: int | None = None
) -> Source:
    """With `most_rows`, any later rows may be left out."""
    content = file.content if isinstance(file, Upload) else read_bytes(file, MAX_BYTES)
    name, suffix = printable(file.name), Path(file.name).suffix.lower()
    check_unpacked(name, len(content))
    sha256 = hashlib.sha256(content).hexdigest()
    if content.startswith(COMPRESSION_MARKS) or (suffix == ".dsjc" and content.startswith(b"x")):
        content = _unpacked(content, name)
    source = partial(Source, name, sha256, len(content))
    if content.startswith(WORKBOOK_MARKS):
        from rose_monitor.exchange.formats.workbooks.opening import workbook_grids

        return source(partial(workbook_grids, content, name, options.sheet), is_workbook=True)
    if options.sheet:
        raise FileError(
            f"{name} is not a workbook, so it has no sheets.", "Name no sheet.", field="sheet"
        )
    if is_sas(content, suffix):
        grid, guessed = sas_grid(content, name, options.encoding, most_rows)
        return source(lambda: [grid], code_page_guessed=guessed)
    text, guessed = decode(content, name, options.encoding)
    is_json = suffix in JSON_ENDINGS or _OPENS_AS_JSON.match(text)
    if most_rows and not is_json:
        text = text[: most_rows * USUAL_LONGEST_ROW]
    grids = [json_grid(text, name)] if is_json else text_grids(text, name)
    return source(lambda: grids, code_page_guessed=guessed)


def _unpacked(packed: bytes, name: str) -> bytes:
    content = bytearray()
    while packed:  # Streams may be joined end to end.
        stream = zlib.decompressobj(_ZLIB_OR_GZIP)
        try:
            content += stream.decompress(packed, MAX_BYTES + 1 - len(content))
        except zlib.error as error:
            raise FileError(f"{name} cannot be unpacked ({error}).", "Copy it again.") from None
        check_unpacked(name, len(content))
        if not stream.eof:
            raise FileError(f"{name} is cut short.", "Copy it again.")
        packed = stream.unused_data.lstrip(b"\0")
    return bytes(content)
