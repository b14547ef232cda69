"""Running every requirement, and writing the report."""

import platform
import re
import sqlite3
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.conduct.reports.writing import form_of, report_bytes
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.files import PathLike, new_file
from rose_monitor.version import __version__

if TYPE_CHECKING:
    from rose_monitor.reports.validation import Validation


def validate(
    file: PathLike | None = None, *, force: bool = False, progress: Progress = no_progress
) -> "Validation":
    """Check this installation, offline and with no real database. A failure is reported too."""
    from rose_monitor.reports.validation import validation_report

    if file is None:
        return _run(progress)
    path = Path(file)
    form = form_of(path)
    with new_file(path, private=False, force=force) as out:
        found = _run(progress)
        out.write(report_bytes(validation_report(found), form)[0])
    return replace(found, path=path)


def _run(progress: Progress) -> "Validation":
    from rose_monitor.conduct.upkeep.validation.figures import REQUIREMENTS
    from rose_monitor.conduct.upkeep.validation.throwaway import Throwaway
    from rose_monitor.reports.validation import Validation

    checked = []
    with TemporaryDirectory(prefix="rose-validation-") as folder:
        requirements = *REQUIREMENTS, *Throwaway(Path(folder)).requirements
        for done, each in enumerate(requirements):
            progress(done, len(requirements))
            checked.append(each.check())
    return Validation(all(e.ok for e in checked), clock.timestamp(), _versions(), tuple(checked))


def _versions() -> dict[str, str]:
    needed = (each for each in metadata.requires("rose-monitor") or () if "extra ==" not in each)
    libraries = (re.split(r"[^\w.-]", each)[0] for each in needed)
    return {
        "rose-monitor": __version__,
        "Computer": platform.node(),
        "System": platform.platform(),
        "Python": platform.python_version(),
        "SQLite": sqlite3.sqlite_version,
        **{name: _installed(name) for name in libraries},
    }


def _installed(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"
