"""A whole data transfer."""

from datetime import date
from pathlib import Path

from rose_monitor import Database, conduct
from rose_monitor.demo.cohort import simulated_patients
from rose_monitor.demo.transfer import sdtm_files
from rose_monitor.resources import shipped_folder

TRIAL, START, LAST_ENROLLED, CUTOFF = (
    "DEMO-02",
    date(2023, 1, 2),
    date(2024, 6, 28),
    date(2025, 1, 31),
)
LAB_VISITS = 33
"""With 300 patients, that makes about 200,000 rows in all."""


def prepared(folder: Path, patients: int) -> tuple[Path, Path]:
    """A database with a made-up trial and no patients, and a folder with a transfer for it."""
    db, cut = folder / f"{patients}.db", folder / f"cut-{patients}"
    file = shipped_folder("templates") / "demo_transfer.toml"
    protocol = conduct.register(Database(db), file).protocol
    everyone = simulated_patients(
        protocol, size=patients, seed=1, start=START, end=CUTOFF, last_enrolled=LAST_ENROLLED
    )
    cut.mkdir()
    for name, text in sdtm_files(protocol, everyone, CUTOFF, lab_visits=LAB_VISITS).items():
        (cut / name).write_text(text, newline="")
    return db, cut
