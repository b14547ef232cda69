"""Made-up trials to measure."""

from datetime import date, timedelta
from pathlib import Path

from rose_monitor import Database, conduct
from rose_monitor.resources import shipped_folder


def register(db: Path, trial: str) -> Path:
    text = (shipped_folder("templates") / "demo.toml").read_text().replace("DEMO-01", trial)
    db.with_suffix(".toml").write_text(text)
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
