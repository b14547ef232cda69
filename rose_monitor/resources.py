"""Finds the folders that sit at the top of a checkout, and inside the package in a wheel."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name
