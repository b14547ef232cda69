"""Commands for people, their roles and their mail."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import rose_monitor as rose
from rose_monitor.access.roles import ROLES
from rose_monitor.cli import options
from rose_monitor.cli.output import show
from rose_monitor.grammar import count
from rose_monitor.wording.table import Table

if TYPE_CHECKING:
    from rose_monitor.access.people import Person
    from rose_monitor.conduct.people.accounts import Invited, RolesChanged

name = click.argument("name")
role = click.argument("role", type=click.Choice(list(ROLES), case_sensitive=False))
trial = click.option("--trial", metavar="TRIAL", help="For every role but designer and admin.")
sites = click.option(
    "--site", "sites", metavar="SITE", multiple=True, help="A coordinator's. Repeat it for more."
)
time_zone = click.option(
    "--time-zone", metavar="ZONE", help="For today's date and the times on pages. As Asia/Tokyo."
)
email = click.option("--email", metavar="ADDRESS", help="Where their mail goes.")
url = click.option(
    "--url",
    envvar="ROSE_URL",
    default="http://127.0.0.1:8000",
    help="The server's address, for links. [default: ROSE_URL or http://127.0.0.1:8000]",
)


@click.group(
    epilog=(
        "\b\nExample:\n  rose user add leeds-1\n  rose user grant leeds-1 coordinator --trial "
        "ROSE-01 --site Leeds"
    )
)
def user() -> None:
    """Manage who may sign in to `rose serve`, and as what."""


@options.command("user add", 'leeds-1 --full-name "Their name in full"')
@name
@click.option("--full-name", help="Printed on their signatures. [default: NAME]")
@email
@time_zone
@click.option("--password-stdin", is_flag=True, help="Read their password from standard input.")
@click.option("--new-database", is_flag=True, help="Create the database, if it is not there yet.")
@url
@options.as_json
@options.database
def add(
    db: "rose.Database", password_stdin: bool, url: str, as_json: bool, **arguments: Any
) -> None:
    """Add a person, and print a one-time link on which they set their password."""
    password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
    _show_link(rose.conduct.add_user(db, password=password, **arguments), "Added", url, as_json)


@options.command("user set", "leeds-1 --time-zone Europe/London")
@name
@click.option("--full-name", help="Printed on their signatures from now on.")
@email
@time_zone
@options.as_json
@options.database
def set_(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Change a person's details. An empty address or time zone takes it away."""
    _show_roles(rose.conduct.set_user(db, **arguments), as_json)


@options.command("user reset", "leeds-1")
@name
@url
@options.as_json
@options.database
def reset(db: "rose.Database", name: str, url: str, as_json: bool) -> None:
    """End a person's sessions, void their password and codes, and print a new link."""
    _show_link(rose.conduct.reset_user(db, name), "Reset", url, as_json)


@options.command("user grant", "leeds-1 coordinator --trial ROSE-01 --site Leeds", "it-1 admin")
@name
@role
@trial
@sites
@options.as_json
@options.database
def grant(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Give a role, or more sites to a coordinator."""
    _show_roles(rose.conduct.grant(db, **arguments), as_json)


@options.command("user revoke", "leeds-1 coordinator --trial ROSE-01")
@name
@role
@trial
@sites
@options.as_json
@options.database
def revoke(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Take away a role or, with --site, only those sites."""
    _show_roles(rose.conduct.revoke(db, **arguments), as_json)


@options.command("user disable", "leeds-1")
@name
@options.as_json
@options.database
def disable(db: "rose.Database", name: str, as_json: bool) -> None:
    """End a person's sessions at once, and refuse their sign-ins."""
    _show_roles(rose.conduct.disable_user(db, name), as_json)


@options.command("user enable", "leeds-1")
@name
@options.as_json
@options.database
def enable(db: "rose.Database", name: str, as_json: bool) -> None:
    """Let a person who was disabled sign in again."""
    _show_roles(rose.conduct.disable_user(db, name, disabled=False), as_json)


@options.command("user list", "")
@options.as_json
@options.database
def listing(db: "rose.Database", as_json: bool) -> None:
    """List everyone, with their roles."""
    everyone = rose.conduct.users(db)
    show(as_json, everyone, [_table(everyone) if everyone else "There are no users."])


for command in (add, set_, grant, revoke, disable, enable, reset, listing):
    user.add_command(command)


@options.command("notify", "--url https://rose.example.org")
@url
@options.as_json
@options.database
def notify(db: "rose.Database", url: str, as_json: bool) -> None:
    """Send the waiting mail, as `rose serve` does by itself.

    ROSE_SMTP_URL and ROSE_MAIL_FROM say how. It exits with 1 if the mail server fails, or refuses
    a message.
    """
    from rose_monitor.conduct.mail.sending import notify
    from rose_monitor.wording import mail as text

    done = notify(db, url=url)
    queue = done.queue
    parts = f"Sent {count(done.sent, 'message')}.", text.waiting_table(queue), text.CLOSED_LEFT_OUT
    show(as_json, done, parts, text.troubles(queue))
    if queue.problem or any(each.problem for each in queue.waiting):
        sys.exit(1)


def _show_link(invited: "Invited", done: str, url: str, as_json: bool) -> None:
    link = invited.token and f"{url.rstrip('/')}/welcome/{invited.token}"
    advice = f"They set their password on this link, which works once, until {invited.expires}:"
    document = {"name": invited.name, "link": link, "expires": invited.expires}
    show(as_json, document, [f"{done} {invited.name}.", *([advice, link] if link else [])])


def _show_roles(result: "RolesChanged", as_json: bool) -> None:
    show(
        as_json,
        result,
        ["Changed." if result.changed else "Nothing changed.", _table([result.person])],
        result.warnings,
    )


def _table(people: Sequence["Person"]) -> Table:
    from rose_monitor.wording.people import role_text, state_text

    rows: list[tuple[str, ...]] = [
        (
            e.name,
            e.full_name,
            e.email or "",
            e.time_zone or "",
            state_text(e),
            "; ".join(map(role_text, e.grants)),
        )
        for e in people
    ]
    return Table(
        "",
        ("Name", "Full name", "Email", "Time zone", "Signs in with", "Roles"),
        rows,
        text_columns=6,
    )
