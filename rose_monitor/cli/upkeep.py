"""Commands that look after the record."""

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import show


@options.command("verify", "", "--head 3f7c09d2a41b")
@click.option(
    "--head", metavar="HASH", help="An old report's audit head, which must be in the chain."
)
@options.as_json
@options.database
def verify(db: "rose.Database", head: str | None, as_json: bool) -> None:
    """Check that nothing in the record has been altered."""
    result = rose.conduct.verify(db, head=head)
    intact = [
        f"The record is intact: {result.entries} audit entries.",
        f"Audit head: {result.head}",
    ]
    show(as_json, result, intact if result.ok else ["The record is NOT intact."], result.warnings)
    if result.problem:
        raise click.ClickException(
            f"{result.problem} Keep this database as evidence, and `rose restore` a backup into a "
            "new one."
        )


@options.command("backup", "rose-2026-06-30.backup")
@click.argument("file")
@options.force
@options.as_json
@options.database
def backup(db: "rose.Database", file: str, force: bool, as_json: bool) -> None:
    """Write the whole database to one file. The file is closed."""
    result = rose.conduct.backup(db, file, force=force)
    show(as_json, result, [f"Wrote {file}", f"Audit head: {result.head}"], result.warnings)


@options.command("restore", "rose-2026-06-30.backup --db restored.db")
@click.argument("file")
@options.as_json
@options.database
def restore(db: "rose.Database", file: str, as_json: bool) -> None:
    """Load a backup into an empty database of either kind."""
    result = rose.conduct.restore(db, file)
    parts = [f"Restored {file} into {db.backend.name}", f"Audit head: {result.head}"]
    show(as_json, result, parts, result.warnings)


@options.command("upgrade", "--db rose.db")
@options.as_json
@options.database
def upgrade(db: "rose.Database", as_json: bool) -> None:
    """Migrate a database to this version's format.

    A SQLite file is backed up first. Back up PostgreSQL yourself, with pg_dump.
    """
    result = rose.conduct.upgrade(db)
    text = f"Upgraded from format {result.old_format} to {result.new_format}."
    if result.old_format == result.new_format:
        text = f"The database already has the current format, {result.new_format}."
    parts = [text, f"Its backup is {result.backup}" if result.backup else None]
    show(as_json, result, parts, result.warnings)
