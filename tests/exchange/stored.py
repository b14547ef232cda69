"""What a trial holds after an import, as its export gives it."""

import json


def stored(trial, *fields):
    """By patient, the value of one field, or a tuple of the values of several."""
    records = json.loads(trial.export(trial.path(".json")).path.read_text())
    values = {each["patient"]: tuple(each[field] for field in fields) for each in records}
    return values if len(fields) > 1 else {patient: only for patient, (only,) in values.items()}


def said(result):
    return "\n".join(result.warnings)
