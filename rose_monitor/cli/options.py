"""Options that several commands share."""

import os
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

import click

Command = Callable[..., None]

trial = click.argument("trial")
patient = click.argument("patient")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
closed = click.option("--closed", is_flag=True, help="Show data by arm. The access is logged.")
force = click.option("--force", is_flag=True, help="Replace the file if it exists.")
demo_doses = click.option(
    "--doses", type=click.IntRange(2, 3), help="How many the made-up trial has. [default: 2]"
)
site = click.option("--site", help="The enrolling site.")
look = click.option("--look", type=int, metavar="N", help="Which interim, where there are several.")


def command(name: str, *examples: str) -> Callable[[Command], click.Command]:
    lines = "\n".join(f"  rose {name} {example}".rstrip() for example in examples)
    return click.command(name.split()[-1], epilog=f"\b\nExample:\n{lines}")


def date(help: str, flag: str = "--date") -> Callable[[Command], Command]:
    return click.option(flag, metavar="DATE", help=f"{help} As 2026-03-31, or today.")


def reason(help: str, *, required: bool = False) -> Callable[[Command], Command]:
    return click.option("--reason", required=required, help=help)


def output(help: str, *, required: bool = True) -> Callable[[Command], Command]:
    return click.option("-o", "--output", "file", metavar="FILE", required=required, help=help)


def dry_run(help: str) -> Callable[[Command], Command]:
    return click.option("--dry-run", is_flag=True, help=help)


def database(function: Command) -> Command:
    """Turns --db and --user, before or after the command's name, into the argument `db`."""

    @click.option("--db", metavar="PATH_OR_URL", help="The database. [default: ROSE_DB or rose.db]")
    @click.option(
        "--user", metavar="NAME", help="Who is working. [default: ROSE_USER or the login]"
    )
    @wraps(function)
    def with_database(db: str | None, user: str | None, **arguments: Any) -> None:
        from rose_monitor.store.database import NOTHING_STORED, Database

        location = setting("db", db)
        opened = Database(
            "rose.db" if location is None else location, setting("user", user), on_wait=say_waiting
        )
        try:
            function(opened, **arguments)
        except KeyboardInterrupt:
            raise click.ClickException(
                "Stopped before the end, but after a change was stored: `rose audit` shows it."
                if opened.has_written
                else f"Stopped. {NOTHING_STORED}"
            ) from None

    return with_database


def say_waiting(notice: str) -> None:
    click.echo(f"{notice} Press Ctrl-C to stop.", err=True)


def setting(name: str, given: str | None) -> str | None:
    """From the command, else from before the command, else from the environment."""
    earlier = click.get_current_context().find_root().params.get(name)
    candidates = given, earlier, os.environ.get(f"ROSE_{name.upper()}") or None
    return next((each for each in candidates if each is not None), None)


def assignments(flag: str, texts: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or name.strip() in pairs:
            raise click.UsageError(f"{flag} takes NAME=VALUE, once for each name, not {text!r}.")
        pairs[name.strip()] = value.strip()
    return pairs
