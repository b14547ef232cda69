"""Mending an entry by the names of its fields. The new value stands at every cut-off."""

from collections.abc import Iterable
from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.grammar import suggestion
from rose_monitor.patients.fields import (
    AS_RANDOMIZED,
    OF_A_STRATUM,
    TRUE_LEVEL,
    levels_among,
    read_arm,
    read_cohort,
    read_site,
    with_strata,
    with_strata_as_randomized,
)
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.details import Entry
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.vocabulary import words_for

FIELDS = (
    *("patient", "arm", "received", "site", "enrolled", "cohort"),
    *(f"{each}NAME" for each in OF_A_STRATUM),
    *(name for kind in KINDS for name in kind.correctable),
)


def check_fields(names: Iterable[str]) -> None:
    for name in names:
        if name not in FIELDS and not name.startswith(OF_A_STRATUM):
            offer = suggestion(name, FIELDS) or f" The fields: {', '.join(FIELDS)}."
            raise EntryError(f"Unknown field {name!r}.", offer.strip(), field="values")


def corrected(patient: Patient, entry: Entry) -> Patient:
    patient = _with_enrollment(patient, entry)
    for kind in KINDS:
        patient = kind.corrected(patient, entry)
    return patient


def _with_enrollment(patient: Patient, entry: Entry) -> Patient:
    words, protocol = entry.words, entry.protocol
    known = {name: word for name, word in words.items() if entry.knows(name)}
    if "patient" in words:
        patient = replace(patient, id=words["patient"])
    if "arm" in words:
        patient = replace(patient, arm=read_arm(words["arm"], protocol))
    if "received" in words:
        word = known.get("received")
        patient = replace(patient, received=word and words_for("received", protocol).read(word))
    if "site" in words:
        patient = replace(patient, site=read_site(known.get("site")))
    if "cohort" in words:
        cohort = read_cohort(known["cohort"]) if "cohort" in known else None
        patient = replace(patient, cohort=cohort)
    patient = with_strata_as_randomized(patient, levels_among(words, AS_RANDOMIZED, protocol))
    patient = with_strata(patient, levels_among(words, TRUE_LEVEL, protocol))
    enrolled = entry.redated("enrolled", patient.enrolled, is_start=True)
    return replace(patient, enrolled=enrolled)
