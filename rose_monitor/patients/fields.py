"""A patient's details as users give them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from rose_monitor.arms import Arm
from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import COHORTS, Vocabulary, is_not_known, words_for
from rose_monitor.user_text import checked, tidy

TRUE_LEVEL, AS_RANDOMIZED = "stratum.", "randomized_stratum."
OF_A_STRATUM = TRUE_LEVEL, AS_RANDOMIZED
"""How the fields of a stratum start. Its name follows."""


def read_id(patient: str) -> str:
    return checked("The patient ID", patient, field="patient")


def read_arm(word: str, protocol: Protocol) -> Arm:
    return cast(Arm, words_for("arm", protocol).read(word))


def read_site(site: str | None) -> str | None:
    return checked("The site", site, field="site") if site and tidy(site) else None


def read_cohort(word: str) -> Cohort:
    return cast(Cohort, COHORTS.read(word))


def read_stratum(name: str, level: str | None, protocol: Protocol) -> tuple[str, str | None]:
    """The protocol's own spelling of a stratum, and of its level if one is given."""
    levels = levels_of(name, protocol)
    return levels.field.partition(".")[2], None if level is None else levels.read(level)


def levels_of(stratum: str, protocol: Protocol) -> Vocabulary:
    if not protocol.strata:
        raise EntryError("The protocol has no strata.", Remedy("Leave out {}.", Input("strata")))
    name = Vocabulary("stratum", dict.fromkeys(protocol.strata, ())).read(stratum)
    return Vocabulary(f"stratum.{name}", dict.fromkeys(protocol.strata[name], ()))


def read_strata(given: Mapping[str, str], protocol: Protocol) -> dict[str, str]:
    """A level for every one of the protocol's strata."""
    chosen = dict(read_stratum(name, level, protocol) for name, level in given.items())
    levels = {}
    for name, allowed in protocol.strata.items():
        if (level := chosen.get(name)) is None:
            raise EntryError(
                f"The patient's {name} is needed.",
                Remedy(
                    "Give {}, with one of {}.", Input("strata", f"{name}=VALUE"), ", ".join(allowed)
                ),
                field=f"stratum.{name}",
            )
        levels[name] = level
    return levels


def levels_among(
    fields: Mapping[str, str], prefix: str, protocol: Protocol
) -> dict[str, str | None]:
    """By stratum, the levels in the fields whose names have this start. None is not known."""
    levels = {}
    for field, word in fields.items():
        if field.startswith(prefix):
            name = field.removeprefix(prefix)
            # NA may be North America.
            is_given = not is_not_known(word) or levels_of(name, protocol).meaning(word)
            name, level = read_stratum(name, word if is_given else None, protocol)
            levels[name] = level
    return levels


def with_strata_as_randomized(patient: Patient, levels: Mapping[str, str | None]) -> Patient:
    """As another system had them. None takes back a level that was entered."""
    kept = {name: e for name, e in {**patient.strata_as_randomized, **levels}.items() if e}
    if kept == patient.strata_as_randomized:
        return patient
    if patient.randomized_in is not None:
        raise EntryError(
            f"{patient.id} was randomized here, and the strata of an allocation cannot be changed.",
            Remedy(
                "Give the true level with {}.",
                Action("correct", Input("values", "stratum.NAME=LEVEL")),
            ),
        )
    return replace(patient, randomized_elsewhere_in=kept or None)


def with_strata(patient: Patient, levels: Mapping[str, str | None]) -> Patient:
    """None takes back a level that was entered."""
    as_randomized = patient.randomized_in or {}
    true = {**(patient.strata or {}), **levels}
    kept = {
        name: level for name, level in true.items() if level and level != as_randomized.get(name)
    }
    return replace(patient, strata=kept or None)
