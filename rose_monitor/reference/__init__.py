"""Published and separately derived results. README.md, beside this file, credits each table."""

import csv
from importlib.resources import files


def reference_rows(name: str) -> list[dict[str, str]]:
    with (files(__name__) / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
