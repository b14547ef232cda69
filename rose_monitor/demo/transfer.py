"""Made-up patients as the SDTM files of a data transfer."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from random import Random

from rose_monitor.demo.course import at_dose
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED

Row = dict[str, object]
Rows = Iterator[tuple[str, Row]]
"""Each with its domain."""

LAB_TESTS = (
    ("ALT", "U/L", 7, 45),
    ("AST", "U/L", 10, 40),
    ("BILI", "umol/L", 3, 21),
    ("ALP", "U/L", 40, 130),
    ("GGT", "U/L", 8, 60),
    ("LDH", "U/L", 120, 250),
    ("ALB", "g/L", 35, 50),
    ("PROT", "g/L", 60, 80),
    ("CREAT", "umol/L", 60, 110),
    ("UREAN", "mmol/L", 2.5, 7.8),
    ("SODIUM", "mmol/L", 135, 145),
    ("K", "mmol/L", 3.5, 5.1),
    ("CA", "mmol/L", 2.2, 2.6),
    ("MG", "mmol/L", 0.7, 1),
    ("GLUC", "mmol/L", 3.9, 7.8),
    ("HGB", "g/L", 120, 170),
    ("WBC", "10^9/L", 4, 11),
    ("NEUT", "10^9/L", 2, 7.5),
    ("LYM", "10^9/L", 1, 4),
    ("PLAT", "10^9/L", 150, 400),
)
"""Each with its unit and its reference range."""
SIZES = {"CR": 0.0, "PR": 0.55, "SD": 0.95, "PD": 1.35}
"""By response, as a share of the baseline."""
ACTIONS = {
    "none": "DOSE NOT CHANGED",
    "interrupted": "DRUG INTERRUPTED",
    "reduced": "DOSE REDUCED",
    "discontinued": "DRUG WITHDRAWN",
}
PATIENTS_TO_A_SCREEN_FAILURE, SHARE_READ_ALIKE = 5, 0.9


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
        """The dose is halved after the first event that led to a reduction."""
        patient, plan = self._patient, self._protocol.dosing
        if plan is None:
            return
        amount = plan.amounts[patient.arm]
        reductions = (e.onset.day for e in patient.adverse_events if "reduced" in e.actions)
        periods = [(self._first, self._last, amount)]
        if (day := min(reductions, default=self._last)) < self._last:
            periods = [(self._first, day, amount), (day + timedelta(1), self._last, amount / 2)]
        for start, end, dose in periods:
            is_open = end == self._last and not patient.day_of("treatment-end")
            given: Row = {"EXDOSE": dose, "EXDOSU": plan.unit, "EXDOSFRQ": "QD"}
            yield "EX", given | {"EXSTDTC": start, "EXENDTC": None if is_open else end}

    def _responses(self) -> Rows:
        chance = self._chance("RS")
        for scan in self._patient.assessed("response"):
            central = scan.value if chance.random() < SHARE_READ_ALIKE else "SD"
            for value, reader, accepted in (
                (scan.value, "INVESTIGATOR", None),
                (central, "INDEPENDENT ASSESSOR", "Y"),
            ):
                read: Row = {"RSTESTCD": "OVRLRESP", "RSSTRESC": value, "RSEVAL": reader}
                yield "RS", read | {"RSACPTFL": accepted, "RSDTC": scan.when}

    def _tumours(self) -> Rows:
        patient, chance = self._patient, self._chance("TR")
        lesions = {f"T{n:02}": chance.randint(15, 60) for n in range(1, chance.randint(2, 4))}
        for lesion in lesions:
            found: Row = {"TULNKID": lesion, "TUTESTCD": "TUMIDENT", "TUSTRESC": "TARGET"}
            yield (
                "TU",
                found | {"TULOC": "LUNG", "TUEVAL": "INVESTIGATOR", "TUDTC": patient.enrolled},
            )
        scans = [(e.when, SIZES.get(e.value, 1)) for e in patient.assessed("response")]
        for visit, (when, share) in enumerate([(patient.enrolled, 1), *scans]):
            for lesion, baseline in lesions.items():
                size = round(baseline * share * (chance.uniform(0.9, 1.1) if visit else 1))
                what: Row = {"TRGRPID": "TARGET", "TRLNKID": lesion, "TRTESTCD": "DIAMETER"}
                result = {"TRSTRESN": size, "TRSTRESU": "mm", "TREVAL": "INVESTIGATOR"}
                yield "TR", what | result | {"VISITNUM": visit, "TRDTC": when}

    def _adverse_events(self) -> Rows:
        for event in self._patient.adverse_events:
            row: Row = {
                "AEDECOD": event.term,
                "AETOXGR": event.grade,
                "AESER": "Y" if event.serious else "N",
                "AEREL": {True: "RELATED", False: "NOT RELATED", None: None}[event.related],
                "AEACN": ACTIONS.get(event.action or ""),
                "AESTDTC": event.onset,
            }
            yield "AE", row

    def _labs(self, visits: int) -> Rows:
        """A baseline, and then a visit each week. Many visits are daily, so that they fit."""
        chance, arm = self._chance("LB"), self._patient.arm
        drift = at_dose(self._protocol.arms, arm, 0.3, 0.6)
        step = 7 if visits < 10 else 1
        for visit in range(visits):
            if (day := self._first + timedelta(visit * step)) > self._last:
                return
            for place, (test, unit, low, high) in enumerate(LAB_TESTS):
                value = chance.uniform(low, high)
                if visit and place < 2:  # The made-up drug raises the transaminases.
                    value *= chance.lognormvariate(drift, drift)
                result: Row = {"LBTESTCD": test, "LBSTRESC": f"{value:.1f}", "LBSTRESU": unit}
                yield "LB", result | {"LBSTNRLO": low, "LBSTNRHI": high, "LBDTC": day}
