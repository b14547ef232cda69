"""What a refusal or a warning says, as data, so that each front end can word the remedy.

A terminal says "give --reason" where a page puts the cursor in the reason box. `as_typed` is the
terminal's wording, and the only code below the front ends that knows how a flag is spelled. It is
here because it is also what `str` gives a Python caller.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

MOST_DETAILS = 50
_FLAGS = {
    "values": "--set",
    "strata": "--stratum",
    "db": "--db or ROSE_DB",
    "user": "--user or ROSE_USER",
}
SMTP_URL, MAIL_FROM = "ROSE_SMTP_URL", "ROSE_MAIL_FROM"
"""The mail's settings have no flags. Every front end takes them from the environment."""


@dataclass(frozen=True)
class Input:
    """Something that a user gives, by its name in `conduct`, with a value to give it."""

    name: str
    value: str | None = None


@dataclass(frozen=True, init=False)
class Action:
    """Something that a user does, by its command's name, with what to give it."""

    name: str
    arguments: tuple[Input | str, ...]

    def __init__(self, name: str, *arguments: Input | str) -> None:
        vars(self).update(name=name, arguments=arguments)


Wording = Callable[[Input | Action], str]
"""A front end's words for its own inputs and actions."""


@dataclass(frozen=True, init=False)
class Remedy:
    """The way forward. Each {} in the template is a term, and users' text is always a term."""

    template: str
    terms: tuple[Input | Action | str, ...]

    def __init__(self, template: str, *terms: Input | Action | str) -> None:
        vars(self).update(template=template, terms=terms)

    @property
    def inputs(self) -> list[Input]:
        return [term for term in self.terms if isinstance(term, Input)]

    @property
    def actions(self) -> list[Action]:
        return [term for term in self.terms if isinstance(term, Action)]

    def worded(self, wording: Wording) -> str:
        return self.template.format(*(t if isinstance(t, str) else wording(t) for t in self.terms))


class Notice(str):
    """A warning, or what a refusal says. It is text too, as callers expect of a warning.

    `field` is the input at fault, by default the first that the remedy asks for. `details` are
    several problems, so that they can be mended in one pass.
    """

    cause: str
    remedy: Remedy | None
    field: str | None
    details: tuple["Notice", ...]

    def __new__(
        cls,
        cause: str,
        remedy: Remedy | str | None = None,
        *,
        field: str | None = None,
        details: Iterable[str] = (),
    ) -> Self:
        remedy = Remedy("{}", remedy) if isinstance(remedy, str) else remedy
        parts = tuple(each if isinstance(each, Notice) else Notice(each) for each in details)
        notice = super().__new__(cls, _worded(cause, remedy, parts, as_typed))
        notice.cause, notice.remedy, notice.details = cause, remedy, parts
        notice.field = field or (remedy.inputs[0].name if remedy and remedy.inputs else None)
        return notice

    def worded(self, wording: Wording) -> str:
        return _worded(self.cause, self.remedy, self.details, wording)

    def prefixed(self, place: str) -> "Notice":
        """The same notice, after words that say where it arose."""
        return Notice(place + self.cause, self.remedy, field=self.field, details=self.details)


def as_typed(term: Input | Action) -> str:
    if isinstance(term, Action):
        return f"`{command_line(term)}`"
    flag = _FLAGS.get(term.name, f"--{term.name.replace('_', '-')}")
    if term.value is None:
        return flag
    if term.name == "value" or " " in term.value:
        return "{} '{}'".format(flag, term.value.replace("'", "'\\''"))
    return f"{flag} {term.value}"


def command_line(action: Action) -> str:
    words = (each if isinstance(each, str) else as_typed(each) for each in action.arguments)
    return " ".join(["rose", action.name, *words])


def _worded(
    cause: str, remedy: Remedy | None, details: tuple[Notice, ...], wording: Wording
) -> str:
    texts = (each.worded(wording).replace("\n", "\n  ") for each in details[:MOST_DETAILS])
    lines = [cause, *(f"  - {text}" for text in texts)]
    if len(details) > MOST_DETAILS:
        lines.append(f"  ... and {len(details) - MOST_DETAILS} more")
    if remedy:
        lines.append(remedy.worded(wording))
    return ("\n" if details else " ").join(lines)
