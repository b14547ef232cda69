"""A person, and what their roles let them do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.access.roles import (
    ACROSS_TRIALS,
    BLINDED,
    EVERYONE,
    OF_NO_TRIAL,
    ONCE_UNBLINDED,
    ROLES,
    SITE_BOUND,
    UNBLINDING,
    Permission,
)
from rose_monitor.errors import EntryError, NotFoundError, NotPermittedError
from rose_monitor.notices import Input, Remedy
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.user_text import checked, folded, tidy


@dataclass(frozen=True)
class Grant:
    role: str
    trial: str | None
    """None for an admin or a designer."""
    sites: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reach:
    """Whose patients someone may deal with."""

    sites: tuple[str, ...] | None
    """None is every site, and patients who have none. No sites at all is nobody."""

    @property
    def is_whole_trial(self) -> bool:
        return self.sites is None

    def covers(self, site: str | None) -> bool:
        return self.sites is None or (site is not None and folded(site) in map(folded, self.sites))


@dataclass(frozen=True)
class Person:
    name: str
    full_name: str
    grants: tuple[Grant, ...] = ()
    is_disabled: bool = False
    has_password: bool = False
    uses_codes: bool = False
    time_zone: str | None = None
    recovery_codes_left: int = 0
    locked_until: str | None = None
    """When wrong attempts stop keeping them out. It is looked up only for an admin."""
    email: str | None = None
    unblinded_in: tuple[str, ...] = ()
    """The trials that they sponsor, and that have been unblinded."""

    @property
    def trials(self) -> list[str]:
        return sorted({each.trial for each in self.grants if each.trial})

    def may(self, permission: Permission, trial: str | None = None) -> bool:
        return not self.is_disabled and (
            permission in EVERYONE or bool(self._giving(permission, trial))
        )

    def require(self, permission: Permission, trial: str | None = None) -> None:
        if self.may(permission, trial):
            return
        if permission not in ACROSS_TRIALS and trial not in self.trials:
            # As for a trial that is not there, so that nobody can find out which are.
            raise NotFoundError("You have no role in a trial of that name.", field="trial")
        raise NotPermittedError(f"Your role does not let you {permission.value}.")

    def reach(self, permission: Permission, trial: str) -> Reach:
        grants = self._giving(permission, trial)
        if any(each.role != SITE_BOUND for each in grants):
            return Reach(None)
        return Reach(tuple(site for each in grants for site in each.sites))

    def _is_unblinded(self, grant: Grant, permission: Permission) -> bool:
        is_blinded_role = grant.role == BLINDED and permission in ONCE_UNBLINDED
        return is_blinded_role and grant.trial in self.unblinded_in

    def _giving(self, permission: Permission, trial: str | None) -> list[Grant]:
        return [
            each
            for each in self.grants
            if (permission in ROLES.get(each.role, ()) or self._is_unblinded(each, permission))
            and (permission in ACROSS_TRIALS or (trial is not None and each.trial == trial))
        ]


def read_name(name: str) -> str:
    """A user name has one spelling, so that nobody can pass for another."""
    name = tidy(name).lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9._@+-]{0,79}", name):
        raise EntryError(
            "That cannot be a user name.",
            "Use up to 80 plain letters, digits and . _ @ + -, starting with a letter or digit.",
            field="name",
        )
    return name


def read_grant(role: str, trial: str | None, sites: Sequence[str]) -> Grant:
    role = Vocabulary("role", dict.fromkeys(ROLES, ())).read(role)
    if role in OF_NO_TRIAL and trial:
        raise EntryError(f"The role {role} has no trial.", Remedy("Leave out {}.", Input("trial")))
    if role not in OF_NO_TRIAL and not trial:
        raise EntryError(f"The role {role} is for one trial.", Remedy("Give {}.", Input("trial")))
    if sites and role != SITE_BOUND:
        raise EntryError(
            f"Only a {SITE_BOUND} is bound to sites.", Remedy("Leave out {}.", Input("site"))
        )
    names = (checked("The site", site, field="site") for site in sites)
    return Grant(role, trial or None, tuple({folded(site): site for site in names}.values()))


def check_compatible(person: Person, new: Grant) -> None:
    roles = {new.role, *(each.role for each in person.grants if each.trial == new.trial)}
    seeing = sorted(role for role in roles if ROLES[role] & UNBLINDING)
    if BLINDED in roles and seeing:
        raise EntryError(
            f"Nobody may be both {BLINDED} and {seeing[0]} in one trial: a {BLINDED} sees no "
            "patient and nothing closed.",
            "Revoke the other role first.",
            field="role",
        )


@dataclass(frozen=True)
class Signed:
    """What a signature shows wherever it appears. It is open."""

    what: str
    printed_name: str
    time: str
    meaning: str
