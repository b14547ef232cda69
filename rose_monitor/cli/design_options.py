"""A design's inputs on the command line: a protocol file, or options."""

from functools import wraps
from itertools import product
from math import prod
from typing import Any

import click

from rose_monitor.cli.options import Command
from rose_monitor.cli.output import progress
from rose_monitor.design.model import METHODS, Design, Request
from rose_monitor.errors import DesignError

RATES, TARGETS = ("p_high", "delta"), ("pcs_low", "pcs_high")
ROBUST_ONLY = ("imbalance", "losses")
OTHERS = ("total", "method", "ratio", "p_high_range", "interim", "look")
MOST_DESIGNS = 1000
_OPTIONS = (
    click.argument("protocol", required=False),
    click.option("--p-high", metavar="RATE", help="The response rate expected on the high dose."),
    click.option("--delta", metavar="GAIN", help="The gain in rate that justifies the high dose."),
    click.option("--pcs-low", metavar="P", help="The wanted chance of rightly selecting low."),
    click.option("--pcs-high", metavar="P", help="The wanted chance of rightly selecting high."),
    click.option("--total", metavar="N", help="In place of both targets: the patients you have."),
    click.option("--method", metavar="NAME", help=f"{', '.join(METHODS)}. [default: normal]"),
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
        help="For robust: how many patients the high arm may be off the ratio. [default: 2]",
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
        help="For method fixed. Repeat it, the final look last.",
    ),
)


def design_inputs(function: Command) -> Command:
    """Turns them into the argument `requests`: one for each combination of the comma lists."""

    @wraps(function)
    def with_requests(protocol: str | None, **arguments: Any) -> None:
        names = (*RATES, *TARGETS, *ROBUST_ONLY, *OTHERS)
        given = {name: value for name in names if (value := arguments.pop(name))}
        if protocol and given:
            raise click.UsageError("Give a protocol file or the design's options, not both.")
        function(_from_file(protocol) if protocol else _from_options(given), **arguments)

    for option in reversed(_OPTIONS):
        with_requests = option(with_requests)
    return with_requests


def one_design(requests: list[Request]) -> Design:
    from rose_monitor.design.search import answer

    if len(requests) > 1:
        raise click.UsageError("This takes one design. Comma lists are for `rose design`.")
    with progress("Searching") as advance:
        return answer(requests[0], advance)


def _from_file(protocol: str) -> list[Request]:
    from rose_monitor.protocol.reader import read_draft

    draft = read_draft(protocol)
    for warning in draft.warnings:
        click.echo(f"Warning: {warning}", err=True)
    return [Request(draft.plan)]


def _from_options(given: dict[str, Any]) -> list[Request]:
    from rose_monitor.design.inputs import make_request

    required = RATES if "total" in given else (*RATES, *TARGETS)
    if missing := [f"--{name.replace('_', '-')}" for name in required if name not in given]:
        raise click.UsageError(f"Give {', '.join(missing)}, or a protocol file.")
    looks = [_typed_look(text) for text in given.pop("look", ())]
    interims = list(product(*map(_choices, given.pop("interim", ()))))
    given.setdefault("method", "fixed" if looks else "normal")
    methods = _choices(given["method"].casefold())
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


def _typed_look(text: str) -> tuple[int, int, str]:
    try:
        n_low, n_high, boundary = text.split(":")
        return int(n_low), int(n_high), boundary
    except ValueError:
        raise click.UsageError(
            f"--look takes sizes and a boundary, as 14:14:0.154: {text!r}"
        ) from None
