"""A design's inputs on the command line: a protocol file, or options."""

from functools import wraps
from itertools import product
from typing import Any

import click

from rose_monitor.cli.options import Command
from rose_monitor.cli.output import progress
from rose_monitor.design.model import METHODS, Design, Plan
from rose_monitor.errors import DesignError

REQUIRED = ("p_high", "delta", "pcs_low", "pcs_high")
MOST_DESIGNS = 1000
_OPTIONS = (
    click.argument("protocol", required=False),
    click.option("--p-high", metavar="RATE", help="The response rate expected on the high dose."),
    click.option("--delta", metavar="GAIN", help="The gain in rate that justifies the high dose."),
    click.option("--pcs-low", metavar="P", help="The wanted chance of rightly selecting low."),
    click.option("--pcs-high", metavar="P", help="The wanted chance of rightly selecting high."),
    click.option("--method", metavar="NAME", help=f"{', '.join(METHODS)}. [default: normal]"),
    click.option("--ratio", metavar="C", help="High-dose patients per low-dose one. [default: 1]"),
    click.option("--interim", metavar="T", multiple=True, help="A fraction. Repeat it for more."),
    click.option(
        "--look",
        metavar="LOW:HIGH:BOUNDARY",
        multiple=True,
        help="For method fixed. Repeat it, the final look last.",
    ),
)


def design_inputs(function: Command) -> Command:
    """Turns them into the argument `plans`: one for each combination of the comma lists."""

    @wraps(function)
    def with_plans(protocol: str | None, **arguments: Any) -> None:
        names = (*REQUIRED, "method", "ratio", "interim", "look")
        given = {name: value for name in names if (value := arguments.pop(name))}
        if protocol and given:
            raise click.UsageError("Give a protocol file or the design's options, not both.")
        function(_from_file(protocol) if protocol else _from_options(given), **arguments)

    for option in reversed(_OPTIONS):
        with_plans = option(with_plans)
    return with_plans


def one_design(plans: list[Plan]) -> Design:
    from rose_monitor.design.search import solve

    if len(plans) > 1:
        raise click.UsageError("This takes one design. Comma lists are for `rose design`.")
    with progress("Searching") as advance:
        return solve(plans[0], advance)


def _from_file(protocol: str) -> list[Plan]:
    from rose_monitor.protocol.reader import read_draft

    return [read_draft(protocol).plan]


def _from_options(given: dict[str, Any]) -> list[Plan]:
    from rose_monitor.design.inputs import make_plan

    if missing := [f"--{name.replace('_', '-')}" for name in REQUIRED if name not in given]:
        raise click.UsageError(f"Give {', '.join(missing)}, or a protocol file.")
    looks = [_typed_look(text) for text in given.pop("look", ())]
    interims = list(product(*map(_choices, given.pop("interim", ()))))
    given.setdefault("method", "fixed" if looks else "normal")
    if unknown := [name for name in _choices(given["method"]) if name not in METHODS]:
        raise click.UsageError(f"Unknown method {unknown[0]!r}: use {', '.join(METHODS)}.")
    combinations: list[tuple[Any, ...]] = list(product(*map(_choices, given.values()), interims))
    if len(combinations) > MOST_DESIGNS:
        raise DesignError(f"That is over {MOST_DESIGNS:,} designs. Shorten the lists.")
    return [
        make_plan(**dict(zip([*given, "interims"], values, strict=True)), looks=looks)
        for values in combinations
    ]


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
