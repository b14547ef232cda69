"""The command that serves the pages."""

from contextlib import ExitStack
from typing import Any

import click

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import show
from rose_monitor.wording.table import Table


@options.command(
    "serve", "--demo", "--url https://rose.example.org --proxy 127.0.0.1 --require-codes"
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes any free one.",
)
@click.option(
    "--url",
    envvar="ROSE_URL",
    help="The address that people use, if it is another. [default: ROSE_URL]",
)
@click.option(
    "--proxy",
    metavar="ADDRESS",
    help="The address or name of the HTTPS proxy, whose forwarded headers are believed.",
)
@click.option(
    "--allow-http", is_flag=True, help="Take passwords over plain HTTP from other machines."
)
@click.option("--require-codes", is_flag=True, help="Make everyone use an authenticator app.")
@click.option(
    "--demo", is_flag=True, help="Serve a throwaway made-up trial, and print a login for each role."
)
@options.demo_doses
@options.database
def serve(db: "rose.Database", demo: bool, doses: int | None, **chosen: Any) -> None:
    """Serve the pages and send the mail, until Ctrl-C."""
    from rose_monitor.mail.relay import Relay
    from rose_monitor.web.server import Server
    from rose_monitor.web.settings import Settings

    if doses and not demo:
        raise click.UsageError("--doses goes with --demo.")
    settings = Settings(**chosen)
    with ExitStack() as stack:
        location, logins = db.location, None
        if demo:
            from rose_monitor.web.demo import throwaway_trial

            location, rows = stack.enter_context(throwaway_trial(doses or 2))
            caption = "A made-up trial, which is thrown away when the server stops"
            logins = Table(caption, ("Role", "User name", "Password"), rows, text_columns=3)
        server = Server(location, settings, None if demo else Relay.configured())
        show(False, None, [logins, f"Serving on {server.address}"])
        server.run()
