"""A protocol file's text, whether it is on disk or came in a form."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from rose_monitor.files import MEGABYTE, PathLike, read_bytes
from rose_monitor.user_text import decode


@dataclass(frozen=True)
class ProtocolText:
    text: str
    name: str = "The protocol file"
    """What messages call it."""
    is_code_page_guessed: bool = False

    def __str__(self) -> str:
        return self.name

    @classmethod
    def decoded(cls, content: bytes, name: str) -> Self:
        text, is_guessed = decode(content, name)
        return cls(text, name, is_guessed)

    @property
    def source(self) -> str:
        """As it is stored, with one kind of line ending."""
        return self.text.replace("\r\n", "\n").replace("\r", "\n")


ProtocolFile = PathLike | ProtocolText


def text_of(file: ProtocolFile) -> ProtocolText:
    if isinstance(file, ProtocolText):
        return file
    return ProtocolText.decoded(read_bytes(Path(file), MEGABYTE), Path(file).name)
