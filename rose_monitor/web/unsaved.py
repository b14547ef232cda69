"""What was typed into a form that could not be saved, so that it is not lost."""

import re

from flask import request

from rose_monitor.grammar import sentence_case
from rose_monitor.reports.document import facts
from rose_monitor.web.blocks import Block, Heading

LONGEST_SHOWN = 20_000
TICKET, RESULT_AT = "ticket", "result_at"
"""Hidden fields: which showing of a form this is, and the page that will show what it stored."""
_MACHINERY = re.compile(
    rf"{TICKET}|{RESULT_AT}|seen|step|second|previewed|next|reused|content|username|(was|kept)\..*"
)


def is_secret(name: str) -> bool:
    return "password" in name or name.endswith(("code", "secret"))


def unsaved() -> dict[str, str]:
    return {
        name: value
        for name, value in request.form.items()
        if name != "csrf_token" and not is_secret(name)
    }


def answers(sent: dict[str, str]) -> dict[str, str]:
    """What a person typed, without what the pages added."""
    return {name: value for name, value in sent.items() if value and not _MACHINERY.fullmatch(name)}


def typed_blocks(sent: dict[str, str]) -> list[Block]:
    shown = {
        sentence_case(re.sub("[._]", " ", name)): value
        for name, value in answers(sent).items()
        if len(value) <= LONGEST_SHOWN
    }
    return [Heading("What you had typed"), facts(shown)] if shown else []
