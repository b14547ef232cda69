"""How to read a file, and the small file that keeps those choices for a recurring export."""

import json
import tomllib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.files import MEGABYTE, PathLike, read_bytes
from rose_monitor.grammar import suggestion
from rose_monitor.user_text import decode


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """Each is the import command's flag of the same name, written the same way."""

    map: Sequence[str] = ()
    value: Sequence[str] = ()
    where: Sequence[str] = ()
    best_response: bool = False
    known_only: bool = False
    sheet: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            if field.default == ():
                fits = isinstance(given, list | tuple) and all(isinstance(s, str) for s in given)
            else:
                fits = isinstance(given, bool if field.default is False else str | None)
            if not fits or (field.name == "date_order" and given not in (None, "dmy", "mdy")):
                raise FileError(f"The import option {field.name} cannot be {given!r}.")

    @classmethod
    def read(cls, file: PathLike) -> "ImportOptions":
        path = Path(file)
        try:
            saved = tomllib.loads(decode(read_bytes(path, MEGABYTE), path.name)[0])
        except tomllib.TOMLDecodeError as error:
            raise FileError(f"{path} is not valid TOML: {error}.") from None
        known = [field.name for field in fields(cls)]
        for key in saved:
            if key not in known:
                raise FileError(f"{path} has the unknown option {key}.{suggestion(key, known)}")
        return cls(**saved)

    def overlaid_with(self, newer: "ImportOptions") -> "ImportOptions":
        """Lists are joined, and anything else that is set replaces what was there."""
        changes: dict[str, Any] = {
            name: (*getattr(self, name), *given) if isinstance(given, list | tuple) else given
            for name, given in asdict(newer).items()
            if given
        }
        return replace(self, **changes)

    def as_toml(self) -> str:
        # These strings, lists and booleans are written alike in JSON and TOML.
        chosen = {name: value for name, value in asdict(self).items() if value}
        return "".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in chosen.items())
