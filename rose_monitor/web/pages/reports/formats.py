"""A document that is made on request comes as a PDF or as a Word file."""

from typing import Any

from flask import Response

from rose_monitor.web.blocks import Link
from rose_monitor.web.routing import address
from rose_monitor.web.work import download

FORMATS = {
    "pdf": ("PDF", "application/pdf"),
    "docx": ("Word", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
}
ENDING = f".<any({', '.join(FORMATS)}):form>"
"""Ends a route's path."""


def format_links(name: str, endpoint: str, **values: Any) -> list[Link]:
    return [
        Link(f"{name} ({label})", address(endpoint, form=form, **values))
        for form, (label, _) in FORMATS.items()
    ]


def document_download(content: bytes, name: str, form: str) -> Response:
    return download(content, f"{name}.{form}", FORMATS[form][1])
