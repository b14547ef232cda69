"""Commands that start a trial or change its protocol."""

from typing import TYPE_CHECKING

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import progress, show
from rose_monitor.serializing import json_fields

if TYPE_CHECKING:
    from rose_monitor.conduct.protocols.versions import Registered


@options.command("init", "protocol.toml")
@click.argument("file", default="protocol.toml")
@options.force
@options.as_json
def init(file: str, force: bool, as_json: bool) -> None:
    """Write a commented protocol to edit."""
    rose.conduct.init(file, force=force)
    advice = f"Wrote {file}. Edit it, then see what it locks with: rose register {file} --dry-run"
    show(as_json, {"path": file}, [advice])


@options.command("register", "protocol.toml --dry-run", "protocol.toml")
@click.argument("file")
@options.dry_run("Show the design, and lock nothing.")
@options.as_json
@options.database
def register(db: "rose.Database", file: str, dry_run: bool, as_json: bool) -> None:
    """Compute a protocol's design and lock it."""
    with progress("Searching") as advance:
        if dry_run:
            result = rose.conduct.preview(file, progress=advance)
        else:
            result = rose.conduct.register(db, file, progress=advance)
    verb = "Dry run: would register" if dry_run else "Registered"
    _show_protocol(result, f"{verb} {result.trial}.", as_json)


@options.command("amend", 'protocol.toml --reason "Amendment 1: exclude unevaluable patients"')
@click.argument("file")
@options.reason("Why. It is open if no look has been held yet.", required=True)
@options.dry_run("Show the new version, and lock nothing.")
@options.as_json
@options.database
def amend(db: "rose.Database", file: str, reason: str, dry_run: bool, as_json: bool) -> None:
    """Add a protocol version, for the looks not yet held."""
    from rose_monitor.wording.design.locking import amendment_text

    with progress("Searching") as advance:
        result = rose.conduct.amend(db, file, reason=reason, dry_run=dry_run, progress=advance)
    verb = "Dry run: would amend" if dry_run else "Amended"
    amendment = amendment_text(result.trial, result.version, result.changed)
    _show_protocol(result, f"{verb} {amendment}", as_json)


@options.command("demo", "", "my-demo --doses 3")
@click.argument("folder", metavar="[DIR]", required=False)
@click.option("--db", metavar="PATH_OR_URL", help="Use this database. ROSE_DB is ignored.")
@click.option("--user", metavar="NAME", help="Who is working, with --db.")
@options.demo_doses
@options.as_json
def demo(
    folder: str | None, db: str | None, user: str | None, doses: int | None, as_json: bool
) -> None:
    """Run a made-up trial, from protocol to PDFs.

    It keeps its own database in DIR, by default a new folder rose-demo.
    """
    # Never ROSE_DB: made-up records could not be taken out of a real database again.
    location = db or click.get_current_context().find_root().params["db"]
    chosen = (
        rose.Database(location, options.setting("user", user), on_wait=options.say_waiting)
        if location
        else None
    )
    result = rose.conduct.demo(folder, db=chosen, doses=doses or 2)
    paths = [str(path) for path in result.reports]
    document = {"database": result.database, "story": result.story, "reports": paths}
    parts = [*result.story, f"Its database is {result.database}, and its reports are:", *paths]
    show(as_json, document, parts, result.warnings)


def _show_protocol(result: "Registered", heading: str, as_json: bool) -> None:
    from rose_monitor.cli.design_output import futility_json, review_json
    from rose_monitor.protocol.stopping import alert_chances, futility_chances, stopping_chances
    from rose_monitor.wording.design.locking import locked_parts

    protocol, toxicity = result.protocol, result.protocol.toxicity
    with progress("Checking") as advance:
        review = rose.review_design(protocol.design, advance)
    chances = stopping_chances(protocol)
    document = review_json(review) | {
        "trial": result.trial,
        "fingerprint": result.fingerprint,
        "version": result.version,
        "toxicity": toxicity and {**json_fields(toxicity), "chance_of_stopping": chances},
        "futility": protocol.futility
        and futility_json(protocol.futility, futility_chances(protocol)),
        "watch": {
            each.plan.id: {
                "name": each.plan.name,
                "alert_at": each.lines
                and {
                    arm: [each.alert_at(arm, n + 1) for n in range(len(line.counts))]
                    for arm, line in each.lines.items()
                },
                "chance_of_alert": alert_chances(each),
            }
            for each in protocol.watches
        },
    }
    parts = [] if as_json else [heading, *locked_parts(protocol, review)]
    show(as_json, document, [*parts, f"Fingerprint: {result.fingerprint}"], result.warnings)
