"""Made-up trials to measure."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from rose_monitor import Database, ImportOptions, conduct

PROTOCOL = """
[trial]
id = "{trial}"
title = "ABC-123 240 mg or 960 mg in advanced NSCLC (a made-up trial with made-up data)"
accrual_per_month = 6

[arms]
low = "240 mg"
high = "960 mg"

[design]
method = "exact"
p_high = 0.4
delta = 0.15
pcs_low = 0.7
pcs_high = 0.7
interims = [0.5]

[analysis]
off_plan = "recalibrate"
not_evaluable = "exclude"

[toxicity]
name = "Grade 3 or worse treatment-related adverse event"
limit = 0.35
scale = 0.7
power = 1.0

[randomization]
block_sizes = [2]
"""


def register(db: Path, trial: str) -> Path:
    db.with_suffix(".toml").write_text(PROTOCOL.format(trial=trial))
    conduct.register(Database(db), db.with_suffix(".toml"))
    return db


def patients_file(folder: Path, patients: int) -> Path:
    lines = ["patient,arm,site,enrolled,response,response_date,toxicity,toxicity_date"]
    for number in range(patients):
        enrolled = date(2024, 1, 1) + timedelta(number * 300 // patients)
        arm, assessed = ("low", "high")[number % 2], enrolled + timedelta(56)
        response = ("PR", "SD", "PD")[number // 2 % 3]
        toxicity = "yes" if number % 7 == 0 else "no"
        cells = (
            f"P{number}",
            arm,
            f"S{number % 5}",
            enrolled,
            response,
            assessed,
            toxicity,
            assessed,
        )
        lines.append(",".join(map(str, cells)))
    path = folder / f"patients-{patients}.csv"
    path.write_text("\n".join(lines))
    return path


def filled_store(db: Path, trials: int, patients: int) -> Path:
    for number in range(trials):
        register(db, f"T{number}")
        conduct.import_file(Database(db), f"T{number}", patients_file(db.parent, patients))
    return db


def followed_store(db: Path, patients: int, events: int) -> Path:
    """One trial, whose patients each have that many adverse events, and up to four assessments."""
    filled_store(db, 1, patients)
    scans, reports = ["patient,response,response_date"], ["patient,term,grade,onset,related"]
    for number in range(patients):
        enrolled = date(2024, 1, 1) + timedelta(number * 300 // patients)
        scans += (f"P{number},SD,{enrolled + timedelta(days)}" for days in (14, 28, 42))
        reports += (
            f"P{number},Term {(number + n) % 80},{1 + n % 3},{enrolled + timedelta(n)},yes"
            for n in range(events)
        )
    for lines, options in ((scans, "best_response"), (reports, "adverse_events")):
        file = db.with_suffix(".csv")
        file.write_text("\n".join(lines))
        chosen: dict[str, Any] = {options: True}
        conduct.import_file(Database(db), "T0", file, ImportOptions(**chosen))
    return db
