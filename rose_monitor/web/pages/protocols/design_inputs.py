"""A design's inputs in a page's address, under `find_design`'s names."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import request

from rose_monitor.design.inputs import TypedLook, make_request
from rose_monitor.design.model import (
    DEFAULT_IMBALANCE,
    MANY_DOSE_METHODS,
    MAX_TOTAL,
    METHODS,
    Plan,
    Rates,
    Request,
)
from rose_monitor.design.numbers import exact_number, patients, proportion, rate_for_each
from rose_monitor.errors import DesignError, RoseError
from rose_monitor.user_text import checked, tidy
from rose_monitor.web.blocks import Field, Form
from rose_monitor.web.routing import address

LONGEST_INPUT = 250


def _check(read: Callable[..., object], name: str, **bounds: float) -> Callable[[str], object]:
    return lambda text: read(name, checked(name, text, LONGEST_INPUT, field=name), **bounds)


def _rate(name: str, label: str, hint: str, above: float = 0) -> Field:
    return Field(name, f"{label} ({name})", hint=hint, check=_check(proportion, name, above=above))


NEEDED = [
    _rate("p_high", "Response rate", "Expected on the high dose, as 0.3."),
    _rate("delta", "Gain", "That justifies the high dose, as 0.1."),
]
AIMS = [
    _rate("pcs_low", "Low target", "Chance of low if rates are equal, as 0.65.", above=0.5),
    _rate("pcs_high", "High target", "Chance of a dose that gains delta, as 0.65.", above=0.5),
    Field(
        "total",
        "Or patients in all (total)",
        hint="In place of both targets.",
        check=_check(patients, "total", least=2, most=MAX_TOTAL),
        stands_in_for=("pcs_low", "pcs_high"),
    ),
]
OPTIONAL = [
    Field("doses", "Doses", hint="2, 3 or 4. Usually 2."),
    Field("interims", "Interims", hint="Fractions of the size, as 0.5 or 1/3, 2/3."),
    Field(
        "ratio",
        "Ratio",
        hint="High-dose patients for each low. Usually 1.",
        check=_check(exact_number, "ratio"),
    ),
    Field("p_high_range", "Range of p_high", hint="As 0.25:0.35. Usually within 0.05."),
    Field(
        "imbalance",
        "Imbalance",
        hint=f"For robust: patients off ratio. Usually {DEFAULT_IMBALANCE}.",
    ),
    Field("losses", "Losses", hint="For robust: patients that may be lost."),
    Field("looks", "Looks", hint="For fixed, as 14:14:0.154, 27:27:0.065."),
    Field("method", "Method", "select", "Left empty, all that apply."),
    Field("rates", "True rates", hint="One for each dose, as 0.2, 0.3. Adds a scenario."),
]
FIELDS = [*NEEDED, *AIMS, *(replace(each, optional=True) for each in OPTIONAL)]


def given() -> dict[str, str]:
    """What the address has, as it would be typed. An input that is repeated reads as a list."""
    lists = {each.name: map(tidy, request.args.getlist(each.name)) for each in FIELDS}
    texts = {name: ", ".join(filter(None, values)) for name, values in lists.items()}
    return {name: text for name, text in texts.items() if text}


def is_asked() -> bool:
    """Whether the form was sent, even with every box empty."""
    return any(each.name in request.args for each in FIELDS)


def design_form(error: RoseError | None = None) -> Form:
    values = given()
    # An address may name several methods, and the form must be able to send that again.
    methods = {name: name for name in (*METHODS, values.get("method")) if name}
    fields = [
        replace(
            each, value=values.get(each.name, ""), choices=methods if each.kind == "select" else {}
        )
        for each in FIELDS
    ]
    notice = error.notice if error else None
    return Form("Find designs", fields, address("design.design"), "get", error=notice)


def requests() -> list[Request]:
    """One for each method that was named, or else for each that applies."""
    inputs: dict[str, Any] = {
        name: checked(name, text, LONGEST_INPUT, field=name) for name, text in given().items()
    }
    for each in NEEDED:
        if each.name not in inputs:
            raise DesignError(f"{each.name} is missing.", field=each.name)
    inputs.pop("rates", None)
    inputs["interims"] = _items(inputs.get("interims", ""))
    inputs["looks"] = [_look(each) for each in _items(inputs.get("looks", ""))]
    if inputs["looks"]:
        inputs.setdefault("doses", str(len(inputs["looks"][0]) - 1))
    if "p_high_range" in inputs:
        inputs["p_high_range"] = _items(re.sub(":| to ", ",", inputs["p_high_range"]))
    named = dict.fromkeys(_items(inputs.pop("method", "").casefold()))
    methods = list(named) or _methods_that_apply(inputs)
    return [make_request(method=each, **_own(inputs, each, methods)) for each in methods]


def true_rates(plan: Plan) -> Rates | None:
    """Those of the reader's own scenario."""
    typed = (
        checked("rates", text, LONGEST_INPUT, field="rates")
        if (text := given().get("rates"))
        else ""
    )
    return rate_for_each("rates", _items(typed), plan.doses) if typed else None


def chosen_plan() -> Plan:
    """The one design that the address names."""
    first, *others = requests()
    if others or first.total:
        raise DesignError(
            "That address does not name one design with its targets.", "Choose one under “Design”."
        )
    return first.plan


def _methods_that_apply(inputs: dict[str, Any]) -> list[str]:
    applies = {"exact-min": len(inputs["interims"]) == 1, "fixed": bool(inputs["looks"])}
    offered = METHODS if inputs.get("doses", "2") == "2" else MANY_DOSE_METHODS
    return [each for each in offered if applies.get(each, True)]


def _own(inputs: dict[str, Any], method: str, methods: list[str]) -> dict[str, Any]:
    """Without what is meant for the other methods. What suits none of them stays, to be refused."""
    others = set(methods) - {method}
    meant_for_others = {
        "imbalance": "robust" in others,
        "losses": "robust" in others,
        "looks": "fixed" in others,
        "ratio": method == "fixed" and others,
        "interims": method == "fixed" and others,
    }
    return {name: value for name, value in inputs.items() if not meant_for_others.get(name)}


def _items(text: str) -> list[str]:
    return re.findall(r"[^\s,;\[\]]+", text)


def _look(text: str) -> TypedLook:
    if not (match := re.fullmatch("((?:[0-9]+:){2,4})([^:]+)", text)):
        raise DesignError(
            f"The look {text!r} needs its sizes and a boundary, as 14:14:0.154.",
            field="looks",
        )
    return *map(int, match[1].split(":")[:-1]), match[2]
