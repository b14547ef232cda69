"""An uploaded file on its way from page to page, in hidden fields, so that no server keeps it."""

import base64
import zlib
from pathlib import PureWindowsPath

from flask import request

from rose_monitor.errors import FileError
from rose_monitor.exchange.upload import Upload
from rose_monitor.files import MEGABYTE
from rose_monitor.user_text import checked, printable
from rose_monitor.web.blocks import Field
from rose_monitor.web.forms import Values, hidden
from rose_monitor.web.settings import LARGEST_UPLOAD

LONGEST_NAME = 255


def uploaded() -> Upload:
    sent = request.files.get("file")
    if sent is None or not sent.filename:
        raise FileError("No file was chosen.", "Choose one.", field="file")
    return _bounded(sent.filename, sent.read(LARGEST_UPLOAD + 1))


def carrying(file: Upload) -> list[Field]:
    packed = base64.urlsafe_b64encode(zlib.compress(file.content, 1)).decode()
    return [hidden("name", file.name), hidden("content", packed)]


def carried(values: Values) -> Upload:
    lost = FileError("The file did not arrive whole.", "Choose it again.", field="file")
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.urlsafe_b64decode(values["content"]), LARGEST_UPLOAD + 1)
    except (ValueError, zlib.error):
        raise lost from None
    if not stream.eof and len(content) <= LARGEST_UPLOAD:
        raise lost
    return _bounded(values["name"], content)


def _bounded(name: str, content: bytes) -> Upload:
    if len(content) > LARGEST_UPLOAD:
        cause = f"The file is over the limit of {LARGEST_UPLOAD // MEGABYTE} MB."
        raise FileError(cause, "Save less in it, or gzip it.", field="file")
    # Some browsers send the folders too.
    own = printable(PureWindowsPath(name).name)
    return Upload(checked("The file's name", own, LONGEST_NAME, field="file"), content)
