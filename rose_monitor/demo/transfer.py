"""Made-up patients as the SDTM files of a data transfer."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from random import Random

from rose_monitor.demo.clinic_records import PANEL, Panel, lab_results
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED

Row = dict[str, object]
Rows = Iterator[tuple[str, Row]]
"""Each with its domain."""

WHOLE_PANEL: Panel = {
    **PANEL,
    "AST": ("U/L", 10, 40),
    "ALP": ("U/L", 40, 130),
    "GGT": ("U/L", 8, 60),
    "LDH": ("U/L", 120, 250),
    "ALB": ("g/L", 35, 50),
    "PROT": ("g/L", 60, 80),
    "CREAT": ("umol/L", 60, 110),
    "UREAN": ("mmol/L", 2.5, 7.8),
    "SODIUM": ("mmol/L", 135, 145),
    "K": ("mmol/L", 3.5, 5.1),
    "CA": ("mmol/L", 2.2, 2.6),
    "MG": ("mmol/L", 0.7, 1),
    "GLUC": ("mmol/L", 3.9, 7.8),
    "HGB": ("g/L", 120, 170),
    "WBC": ("10^9/L", 4, 11),
    "LYM": ("10^9/L", 1, 4),
    "PLAT": ("10^9/L", 150, 400),
}
ACTIONS = {
    "none": "DOSE NOT CHANGED",
    "interrupted": "DRUG INTERRUPTED",
    "reduced": "DOSE REDUCED",
    "discontinued": "DRUG WITHDRAWN",
}
PATIENTS_TO_A_SCREEN_FAILURE = 5


def sdtm_files(
    protocol: Protocol, patients: Sequence[Patient], cutoff: date, *, lab_visits: int = 4
) -> dict[str, str]:
    """By name, the text of each CSV file. `patients` are as they stand at the cut-off."""
    domains: defaultdict[str, list[Row]] = defaultdict(list)
    for patient in patients:
        for domain, row in _Subject(protocol, patient, cutoff).rows(lab_visits):
            keys = {"STUDYID": protocol.trial.id, "DOMAIN": domain, "USUBJID": patient.id}
            domains[domain].append(keys | row)
    return {f"{domain.lower()}.csv": _as_csv(rows) for domain, rows in domains.items()}


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


class _Subject:
    def __init__(self, protocol: Protocol, patient: Patient, cutoff: date) -> None:
        self._protocol, self._patient = protocol, patient
        ended = patient.day_of("treatment-end")
        self._first, self._last = patient.first_dose.day, ended.day if ended else cutoff

    def rows(self, lab_visits: int) -> Rows:
        yield from self._demographics()
        yield from self._disposition()
        if self._patient.received != UNTREATED:
            yield from self._dosing()
            yield from self._responses()
            yield from self._tumours()
            yield from self._adverse_events()
            yield from self._labs(lab_visits)

    def _chance(self, domain: str) -> Random:
        """Seeded so that a later cut repeats what an earlier one drew."""
        return Random(f"{self._patient.id} {domain}")

    def _demographics(self) -> Rows:
        patient, chance = self._patient, self._chance("DM")
        arm = self._protocol.arms.label(patient.arm)
        row: Row = {
            "SITEID": patient.site,
            "ARM": arm,
            "ACTARM": arm if patient.received != UNTREATED else None,
            "RFSTDTC": patient.enrolled,
            "RFXSTDTC": patient.day_of("first-dose"),
            "DTHDTC": patient.day_of("death"),
            "DMDTC": patient.enrolled.day - timedelta(10),
            "AGE": round(chance.triangular(38, 86, 66)),
            "SEX": chance.choice("FM"),
        }
        yield "DM", row
        if patient.number % PATIENTS_TO_A_SCREEN_FAILURE == 0:
            failed = {"USUBJID": f"X{patient.number:03}", "ARMNRS": "SCREEN FAILURE"}
            yield "DM", failed | {name: row[name] for name in ("SITEID", "DMDTC", "AGE", "SEX")}

    def _disposition(self) -> Rows:
        patient = self._patient
        why = "WITHDRAWAL BY SUBJECT" if patient.withdrawal else "PROGRESSIVE DISEASE"
        for term, part, when in (
            ("RANDOMIZED", None, patient.enrolled),
            (why, "STUDY TREATMENT", patient.day_of("treatment-end")),
            (why, "STUDY PARTICIPATION", patient.withdrawal and patient.withdrawal.when),
            ("DEATH", "STUDY PARTICIPATION", patient.day_of("death")),
        ):
            category = "DISPOSITION EVENT" if part else "PROTOCOL MILESTONE"
            if when:
                yield "DS", {"DSDECOD": term, "DSCAT": category, "DSSCAT": part, "DSSTDTC": when}

    def _dosing(self) -> Rows:
        for dose in self._patient.doses:
            given: Row = {"EXDOSE": dose.amount, "EXDOSU": dose.unit, "EXDOSFRQ": "QD"}
            yield "EX", given | {"EXSTDTC": dose.start, "EXENDTC": dose.end}

    def _responses(self) -> Rows:
        for scan in self._patient.assessments:
            if scan.kind != "toxicity":
                is_central = scan.reader == "central"
                reader = "INDEPENDENT ASSESSOR" if is_central else "INVESTIGATOR"
                read: Row = {"RSTESTCD": "OVRLRESP", "RSSTRESC": scan.value, "RSEVAL": reader}
                yield "RS", read | {"RSACPTFL": "Y" if is_central else None, "RSDTC": scan.when}

    def _tumours(self) -> Rows:
        """Each sum is shared between two lesions."""
        patient, lesions = self._patient, ("T01", "T02")
        for lesion in lesions:
            found: Row = {"TULNKID": lesion, "TUTESTCD": "TUMIDENT", "TUSTRESC": "TARGET"}
            yield (
                "TU",
                found | {"TULOC": "LUNG", "TUEVAL": "INVESTIGATOR", "TUDTC": patient.enrolled},
            )
        for visit, scan in enumerate(patient.tumour_sizes):
            smaller = (total := int(scan.size or 0)) // 3
            for lesion, size in zip(lesions, (total - smaller, smaller), strict=True):
                what: Row = {"TRGRPID": "TARGET", "TRLNKID": lesion, "TRTESTCD": "DIAMETER"}
                result = {"TRSTRESN": size, "TRSTRESU": "mm", "TREVAL": "INVESTIGATOR"}
                yield "TR", what | result | {"VISITNUM": visit, "TRDTC": scan.when}

    def _adverse_events(self) -> Rows:
        for event in self._patient.adverse_events:
            row: Row = {
                "AEDECOD": event.term,
                "AETOXGR": event.grade,
                "AESER": "Y" if event.serious else "N",
                "AEREL": {True: "RELATED", False: "NOT RELATED", None: None}[event.related],
                "AEACN": ACTIONS.get(event.action or ""),
                "AESTDTC": event.onset,
                "AEENDTC": event.end,
                "AEOUT": "RECOVERED/RESOLVED" if event.end else None,
                "AEBODSYS": event.body_system,
            }
            yield "AE", row

    def _labs(self, visits: int) -> Rows:
        """A baseline, and then a visit each week. Many visits are daily, so that they fit."""
        step = 7 if visits < 10 else 1
        planned = (self._first + timedelta(visit * step) for visit in range(visits))
        days = (day for day in planned if day <= self._last)
        for lab in lab_results(self._patient, WHOLE_PANEL, days, self._chance("LB")):
            result: Row = {"LBTESTCD": lab.test, "LBSTRESC": lab.result, "LBSTRESU": lab.unit}
            limits = {"LBSTNRLO": lab.lower_limit, "LBSTNRHI": lab.upper_limit}
            yield "LB", result | limits | {"LBDTC": lab.when}
