"""Reading users' files within a limit, and writing files whole or not at all."""

import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rose_monitor.errors import FileError
from rose_monitor.notices import Input, Remedy

PathLike = str | os.PathLike[str]
MEGABYTE = 1_000_000
OWNER_ONLY = 0o600
_DRAFTS = f".rose-{'[0-9a-f]' * 12}"
_SURELY_ABANDONED_SECONDS = 24 * 3600


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
    if too_large or len(content) > limit:
        raise FileError(f"{path} is over the limit of {limit // MEGABYTE} MB.", "Save less in it.")
    return content


def ending(path: Path, *allowed: str) -> str:
    suffix = path.suffix.lower()
    if suffix not in allowed:
        raise FileError(f"The name {path.name} must end in {' or '.join(allowed)}.")
    return suffix


@contextmanager
def new_file(path: Path, *, private: bool, force: bool) -> Iterator[BinaryIO]:
    """A draft that takes the path's name only if the block succeeds.

    Open it around the transaction that logs it, so that no file appears without its audit entry,
    and `flush_to_disk` before that transaction ends, so that a full disk leaves no entry either.
    """
    try:
        _check_replaceable(path, force)
        mode = OWNER_ONLY if private else 0o666
        with _draft_in(path.parent) as draft:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                yield file
                flush_to_disk(file)
            _check_replaceable(path, force)
            draft.replace(path)
        _flush_folder(path.parent)
    except OSError as error:
        raise FileError(
            f"Cannot write {path}: {error.strerror}.",
            "Check that its folder exists, is writable and has room.",
        ) from None


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    """A hidden name to write to. If the process is killed, the folder's next draft clears it away.

    A lock shows that its writer lives. That is on a file of its own, since on some network drives
    a lock on the draft would keep its own writer from reading it back.
    """
    _remove_abandoned_drafts(folder)
    draft = folder / f".rose-{secrets.token_hex(6)}.part"
    try:
        with draft.with_suffix(".lock").open("xb") as lock:
            with suppress(OSError):  # Some drives have no locks.
                _hold(lock)
            yield draft
    finally:
        _remove_draft(draft)


def _remove_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):
        for found in [*folder.glob(f"{_DRAFTS}.part"), *folder.glob(f"{_DRAFTS}.lock")]:
            with suppress(OSError):
                if _is_abandoned(found):
                    _remove_draft(found)


def _is_abandoned(found: Path) -> bool:
    # A lock with no draft beside it may be just about to be taken.
    if found.with_suffix(".part").exists():
        try:
            _claim(found.with_suffix(".lock"))
        except BlockingIOError:
            return False
        except OSError:
            pass  # There is no lock to go by.
        else:
            return True
    return time.time() - found.stat().st_mtime > _SURELY_ABANDONED_SECONDS


def _hold(lock: BinaryIO) -> None:
    """Until it is closed. On Windows, having it open is enough."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _claim(lock: Path) -> None:
    """Raises while another holds it, since Windows removes no file that is open."""
    with lock.open("r+b") as file:
        _hold(file)
    lock.unlink()


def _remove_draft(draft: Path) -> None:
    for suffix in (".part", ".lock"):
        with suppress(OSError):
            draft.with_suffix(suffix).unlink()


def flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    """So that a new name survives a power cut. Windows, and some drives, offer no way."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _check_replaceable(path: Path, force: bool) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise FileError(f"{path} is not an ordinary file.", "Choose another name.")
    with path.open("rb") as file:
        if file.read(15) == b"SQLite format 3":
            raise FileError(
                f"{path} is a database, and is never overwritten.", "Choose another name."
            )
    if not force:
        raise FileError(
            f"{path} already exists.",
            Remedy("Choose another name, or replace it with {}.", Input("force")),
        )
