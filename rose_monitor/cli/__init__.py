"""Thin commands: parse, call, print. Each imports its libraries only when it runs."""

import gc
import glob
import io
import os
import signal
import sys
from collections.abc import MutableMapping
from functools import cache
from typing import Any

import click

from rose_monitor.cli import planning
from rose_monitor.errors import RoseError
from rose_monitor.version import __version__

DESIGN = [planning.design, planning.sensitivity, planning.simulate, planning.compare]
PATHS = ("file", "folder", "protocol", "save_options", "saved")
"""The parameters that name a file or a folder."""


@cache
def _by_heading() -> dict[str, list[click.Command]]:
    """A design search need not wait for the other commands to load."""
    from rose_monitor.cli import (
        checks,
        closing,
        looks,
        people,
        protocols,
        serving,
        upkeep,
        validation,
        viewing,
    )

    commands: dict[str, list[click.Command]] = {
        "Design": DESIGN,
        "Protocol": [protocols.init, protocols.register, protocols.amend],
        "Patients": [],  # See `_of_patients`.
        "Monitoring": [viewing.trials, viewing.status, viewing.patients, checks.checks],
        "Looks": [looks.analyze, looks.decide, looks.retract, looks.report],
        "Closing": [closing.lock, closing.unlock, closing.unblind, closing.package],
        "Record": [
            viewing.export,
            viewing.audit,
            upkeep.verify,
            upkeep.backup,
            upkeep.restore,
            upkeep.upgrade,
            validation.validate,
        ],
        "Pages": [serving.serve, people.user, people.notify],
        "Try it": [protocols.demo],
    }
    return {heading: list(map(_with_paths_expanded, each)) for heading, each in commands.items()}


@cache
def _of_patients() -> list[click.Command]:
    """These follow from the kinds of record, whose loading the other commands need not wait for."""
    from rose_monitor.cli import entry, importing

    commands = entry.enroll, entry.randomize, *entry.OF_KINDS.values(), entry.correct
    return list(map(_with_paths_expanded, (*commands, importing.import_, importing.transfer)))


class Rose(click.Group):
    @property
    def commands(self) -> MutableMapping[str, click.Command]:
        return self._with(*_by_heading().values(), _of_patients())

    @commands.setter
    def commands(self, commands: MutableMapping[str, click.Command]) -> None:
        self._loaded = commands

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        found = self._loaded.get(cmd_name) or self._with(*_by_heading().values()).get(cmd_name)
        return found or self.commands.get(cmd_name)

    def _with(self, *groups: list[click.Command]) -> MutableMapping[str, click.Command]:
        self._loaded.update({str(each.name): each for group in groups for each in group})
        return self._loaded

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        # On Windows, click would take ~, %NAME% and * in any text for a path, even in a reason.
        keywords["windows_expand_args"] = False
        return super().main(*arguments, **keywords)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A terminal that lacks a character must not fail a command that has been committed.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except RoseError as error:
            raise click.ClickException(str(error)) from None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, commands in (_by_heading() | {"Patients": _of_patients()}).items():
            with formatter.section(heading):
                formatter.write_dl([(f"{c.name:11}", c.get_short_help_str(70)) for c in commands])


def _expanded(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """As a shell would have, which on Windows leaves it to the program."""
    if path is None or sys.platform != "win32":
        return path
    path = os.path.expandvars(os.path.expanduser(path))
    matches = glob.glob(path, recursive=True)
    return matches[0] if len(matches) == 1 and not os.path.exists(path) else path


def _with_paths_expanded(command: click.Command) -> click.Command:
    for parameter in command.params:
        if parameter.name in PATHS:
            parameter.callback = _expanded
    return command


@click.group(
    cls=Rose,
    commands=list(map(_with_paths_expanded, DESIGN)),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: rose demo",
)
@click.option("--db", metavar="PATH_OR_URL", help="The database. It may follow the command too.")
@click.option("--user", metavar="NAME", help="Who is working. It may follow the command too.")
@click.version_option(__version__, prog_name="rose-monitor")
def main(db: str | None, user: str | None) -> None:
    """Conduct randomized dose-optimization trials under the ROSE design."""


def run() -> None:
    """The entry point of a `rose` process."""
    # Imports and page layout make many objects and little garbage. Collecting at the usual pace,
    # and once more on the way out, would take about a quarter of a command's time.
    gc.set_threshold(2_000_000)
    # The matrices are small, and on a busy machine BLAS threads wait on each other for seconds.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for them reads every installed package's metadata.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # As Ctrl-C does, so that a half-written file or a demo's folder is removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        main(prog_name="rose")
    finally:
        gc.freeze()
