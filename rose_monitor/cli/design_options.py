"""A design's inputs on the command line: a protocol file, or options."""

from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

import click

from rose_monitor.cli.options import Command
from rose_monitor.cli.output import progress
from rose_monitor.design.model import METHODS, Design, Request
from rose_monitor.errors import DesignError

if TYPE_CHECKING:
    from rose_monitor.protocol.model import Protocol
    from rose_monitor.protocol.reader import Draft

RATES, TARGETS = ("p_high", "delta"), ("pcs_low", "pcs_high")
ROBUST_ONLY = ("imbalance", "losses")
OTHERS = ("doses", "total", "method", "ratio", "p_high_range", "interim", "look")
MOST_DESIGNS = 1000
_OPTIONS = (
    click.argument("protocol", required=False),
    click.option("--p-high", metavar="RATE", help="The response rate expected on the high dose."),
    click.option("--delta", metavar="GAIN", help="The gain in rate that justifies the high dose."),
    click.option("--pcs-low", metavar="P", help="The wanted chance of rightly selecting low."),
    click.option(
        "--pcs-high",
        metavar="P",
        help="The wanted chance of rightly selecting high, or a middle dose.",
    ),
    click.option("--doses", metavar="N", help="2, 3 or 4. [default: 2]"),
    click.option("--total", metavar="N", help="In place of both targets: the patients you have."),
    click.option(
        "--method",
        metavar="NAME",
        help=f"{', '.join(METHODS)}. [default: normal, or robust with more doses]",
    ),
    click.option("--ratio", metavar="C", help="High-dose patients per low-dose one. [default: 1]"),
    click.option("--interim", metavar="T", multiple=True, help="A fraction. Repeat it for more."),
    click.option(
        "--p-high-range",
        metavar="A:B",
        help="Where the true p_high may lie. [default: within 0.05]",
    ),
    click.option(
        "--imbalance",
        metavar="K",
        help="For robust: how many patients the arms may be off their ratio. [default: 2]",
    ),
    click.option(
        "--losses",
        metavar="L",
        help="For robust: meet the targets with up to L patients lost. [default: 0]",
    ),
    click.option(
        "--look",
        metavar="LOW:HIGH:BOUNDARY",
        multiple=True,
        help="For method fixed, with a size for each dose. Repeat it, the final look last.",
    ),
)


@dataclass(frozen=True)
class Asked:
    requests: list[Request]
    """One for each combination of the comma lists."""
    draft: "Draft | None" = None
    """The protocol file that they came from."""


def design_inputs(function: Command) -> Command:
    """Turns them into the first argument, an `Asked`."""

    @wraps(function)
    def with_requests(protocol: str | None, **arguments: Any) -> None:
        names = (*RATES, *TARGETS, *ROBUST_ONLY, *OTHERS)
        given = {name: value for name in names if (value := arguments.pop(name))}
        if protocol and given:
            raise click.UsageError("Give a protocol file or the design's options, not both.")
        function(_from_file(protocol) if protocol else Asked(_from_options(given)), **arguments)

    for option in reversed(_OPTIONS):
        with_requests = option(with_requests)
    return with_requests


def one_design(asked: Asked) -> Design:
    from rose_monitor.design.search import answer

    if len(asked.requests) > 1:
        raise click.UsageError("This takes one design. Comma lists are for `rose design`.")
    with progress("Searching") as advance:
        return answer(asked.requests[0], advance)


def one_trial(asked: Asked) -> "Protocol | Design":
    """With its stopping rules, if it came from a protocol file."""
    from rose_monitor.protocol.locking import lock_protocol

    if asked.draft is None:
        return one_design(asked)
    with progress("Searching") as advance:
        return lock_protocol(asked.draft, progress=advance)


def _from_file(protocol: str) -> Asked:
    from rose_monitor.protocol.reader import read_draft

    draft = read_draft(protocol)
    for warning in draft.warnings:
        click.echo(f"Warning: {warning}", err=True)
    return Asked([Request(draft.plan)], draft)


def _from_options(given: dict[str, Any]) -> list[Request]:
    from rose_monitor.design.inputs import make_request

    required = RATES if "total" in given else (*RATES, *TARGETS)
    if missing := [f"--{name.replace('_', '-')}" for name in required if name not in given]:
        raise click.UsageError(f"Give {', '.join(missing)}, or a protocol file.")
    looks = [_typed_look(text) for text in given.pop("look", ())]
    interims = list(product(*map(_choices, given.pop("interim", ()))))
    if looks:
        given = {"method": "fixed", "doses": str(len(looks[0]) - 1)} | given
    methods = _choices(given["method"].casefold()) if "method" in given else []
    if unknown := [name for name in methods if name not in METHODS]:
        raise click.UsageError(f"Unknown method {unknown[0]!r}: use {', '.join(METHODS)}.")
    lists: list[list[Any]] = [*map(_choices, given.values()), interims]
    if prod(map(len, lists)) > MOST_DESIGNS:
        raise DesignError(f"That is over {MOST_DESIGNS:,} designs. Shorten the lists.")
    rows = [dict(zip([*given, "interims"], values, strict=True)) for values in product(*lists)]
    if "robust" in methods:
        rows = _with_robust_options_for_it_alone(rows)
    return [make_request(**row, looks=looks) for row in rows]


def _with_robust_options_for_it_alone(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """So that other methods can be listed beside it, each of them once."""
    kept = []
    for row in rows:
        if row["method"].casefold() == "robust":
            kept.append(row)
        elif (plain := {name: row[name] for name in row if name not in ROBUST_ONLY}) not in kept:
            kept.append(plain)
    return kept


def _choices(text: str) -> list[str]:
    return [choice.strip() for choice in text.split(",")]


def _typed_look(text: str) -> list[int | str]:
    *sizes, boundary = text.split(":")
    with suppress(ValueError):
        if len(sizes) >= 2:
            return [*map(int, sizes), boundary]
    raise click.UsageError(f"--look takes sizes and a boundary, as 14:14:0.154: {text!r}")
