"""A patient's details as users give them."""

from collections.abc import Mapping
from typing import cast

from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Remedy
from rose_monitor.protocol.model import Arm, Protocol
from rose_monitor.protocol.vocabulary import Vocabulary, words_for
from rose_monitor.user_text import checked, tidy


def read_id(patient: str) -> str:
    return checked("The patient ID", patient, field="patient")


def read_arm(word: str, protocol: Protocol) -> Arm:
    return cast(Arm, words_for("arm", protocol).read(word))


def read_site(site: str | None) -> str | None:
    return checked("The site", site, field="site") if site and tidy(site) else None


def read_strata(given: Mapping[str, str], protocol: Protocol) -> dict[str, str]:
    if given and not protocol.strata:
        raise EntryError("The protocol has no strata.", Remedy("Leave out {}.", Input("strata")))
    names = Vocabulary("stratum", dict.fromkeys(protocol.strata, ()))
    chosen = {names.read(name): level for name, level in given.items()}
    levels = {}
    for name, allowed in protocol.strata.items():
        if name not in chosen:
            raise EntryError(
                f"The patient's {name} is needed.",
                Remedy(
                    "Give {}, with one of {}.", Input("strata", f"{name}=VALUE"), ", ".join(allowed)
                ),
            )
        levels[name] = Vocabulary(name, dict.fromkeys(allowed, ())).read(chosen[name])
    return levels
