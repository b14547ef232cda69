"""The files in a folder or a zip. A zip is checked whole before any of it is unpacked."""

import io
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from rose_monitor.errors import FileError
from rose_monitor.exchange.limits import MAX_BYTES, MAX_FILES, check_transfer, check_unpacked
from rose_monitor.exchange.upload import Upload
from rose_monitor.files import read_bytes
from rose_monitor.user_text import printable, quoted

_ZIP, _LISTED = b"PK", b"PK\x01\x02"
_ARCHIVE = re.compile(r"\.(zip|zipx|7z|rar|tar|tgz|tar\.\w+|bz2|xz|zst|cab)$", re.IGNORECASE)
_WORKBOOK_PARTS = {"[content_types].xml", "content.xml"}
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OSError
_ENCRYPTED = 0x1


@dataclass(frozen=True)
class Member:
    name: str
    """With its folders, from the top of the transfer."""
    read: Callable[[], bytes]

    @property
    def own_name(self) -> str:
        return PurePosixPath(self.name).name


def members(transfer: Path | Upload) -> list[Member]:
    """In order of name. Any other file than a zip, such as a workbook, is a transfer by itself."""
    if isinstance(transfer, Path) and transfer.is_dir():
        return sorted(_in_folder(transfer), key=lambda each: each.name)
    name = printable(transfer.name)
    content = transfer.content if isinstance(transfer, Upload) else read_bytes(transfer, MAX_BYTES)
    if content.startswith(_ZIP) or name.lower().endswith(".zip"):
        archive = _opened(content, name)
        if not _is_workbook(archive):
            return sorted(_in_zip(archive, name), key=lambda each: each.name)
    elif _ARCHIVE.search(name):
        raise FileError(f"{name} is not a zip.", "Unpack it, and give its folder or a zip of that.")
    return [Member(name, lambda: content)]


def workbook_size(content: bytes, name: str) -> int:
    """What a zip within a transfer unpacks to, or 0 for any other file. It must be a workbook."""
    if not content.startswith(_ZIP + b"\x03\x04"):
        return 0
    if not _is_workbook(archive := _opened(content, name)):
        raise _nested(name)
    return sum(each.file_size for each in archive.infolist())


def _in_folder(folder: Path) -> Iterator[Member]:
    def refuse(error: OSError) -> None:
        raise FileError(f"Cannot read {error.filename}: {error.strerror}.", "Check the path.")

    found = 0
    for place, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [each for each in folders if not _is_clutter(each)]
        _check_count(str(folder), found := found + len(names) + len(folders))
        for path in (Path(place, each) for each in names if not _is_clutter(each)):
            if path.is_file():  # Reading a pipe would never end.
                name = printable(path.relative_to(folder).as_posix())
                yield Member(name, partial(read_bytes, path, MAX_BYTES))


def _opened(content: bytes, name: str) -> zipfile.ZipFile:
    _check_count(name, content.count(_LISTED))  # Listing a million would take long.
    try:
        return zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE:
        raise FileError(f"{name} is not a whole zip.", "Copy it again.") from None


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(map(str.lower, archive.namelist()))


def _in_zip(archive: zipfile.ZipFile, name: str) -> Iterator[Member]:
    check_transfer(name, sum(each.file_size for each in archive.infolist()))
    seen = set()
    for entry in archive.infolist():
        path = printable(entry.filename.replace("\\", "/"))
        is_link = stat.S_ISLNK(entry.external_attr >> 16)
        if is_link or re.match("/|[A-Za-z]:", path) or ".." in path.split("/"):
            raise FileError(
                f"{name} has {'a link' if is_link else 'a path'} that leads outside it: "
                f"{quoted(path)}.",
                "Zip the files themselves again, from inside their folder.",
            )
        if path.endswith("/") or any(map(_is_clutter, PurePosixPath(path).parts)):
            continue
        if _ARCHIVE.search(path):
            raise _nested(f"{quoted(path)} in {name}")
        if path in seen:
            raise FileError(f"{name} has two files called {quoted(path)}.", "Take one out.")
        if entry.flag_bits & _ENCRYPTED:
            raise FileError(f"{name} needs a password.", "Unpack it, and zip it without one.")
        # With any other method, a file that understates its size could fill the memory.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FileError(
                f"{name} is compressed in an unusual way.", "Unpack it, and zip it with Deflate."
            )
        seen.add(path)
        yield Member(path, partial(_unpacked, archive, entry, path))


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> bytes:
    check_unpacked(name, entry.file_size)
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except _DAMAGE:
        raise FileError(
            f"{name} is damaged, or is not of the size that the zip states.", "Copy the zip again."
        ) from None


def _is_clutter(name: str) -> bool:
    """What a system or a spreadsheet leaves beside the files."""
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _nested(name: str) -> FileError:
    return FileError(f"{name} is itself an archive.", "Unpack it, and zip the files together.")


def _check_count(name: str, files: int) -> None:
    if files > MAX_FILES:
        raise FileError(f"{name} has over {MAX_FILES:,} files.", "Give only the transfer's own.")
