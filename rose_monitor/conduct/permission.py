"""Where every front end's requests are checked against the table of roles."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any, TypeVar, cast

from rose_monitor.access.people import Person, Reach
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.standing import Standing
from rose_monitor.errors import NotPermittedError
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.database import Database

Function = TypeVar("Function", bound=Callable[..., Any])
AnyStatus = TypeVar("AnyStatus", bound=Standing)
DECLARED: set[Callable[..., Any]] = set()


def needs(
    permission: Permission | Callable[[dict[str, Any]], Permission],
) -> Callable[[Function], Function]:
    """Declare what a signed-in person needs, in the trial that the argument `trial` names.

    It may depend on the other arguments. A function that declares nothing cannot open a
    transaction for such a person at all.
    """

    def declare(function: Function) -> Function:
        signature = cache(lambda: inspect.signature(function))

        @wraps(function)
        def checked_first(db: Database, *arguments: Any, **keywords: Any) -> Any:
            if db.person is not None:
                call = signature().bind(db, *arguments, **keywords)
                call.apply_defaults()
                wanted = (
                    permission if isinstance(permission, Permission) else permission(call.arguments)
                )
                db = db.permitted(wanted, call.arguments.get("trial"))
            return function(db, *arguments, **keywords)

        DECLARED.add(checked_first)
        return cast(Function, checked_first)

    return declare


def reach(db: Database, permission: Permission, trial: str) -> Reach:
    return db.person.reach(permission, trial) if db.person else Reach(None)


@dataclass(frozen=True)
class Sight:
    """Who is pending, and under some protocols how many are, can tell of responses."""

    who_is_pending: bool = True
    counts_that_tell: bool = True

    def withholds_pending(self, protocol: Protocol) -> bool:
        return protocol.pending_tells_of_responses and not self.counts_that_tell

    def of(self, status: AnyStatus) -> AnyStatus:
        return status if self.who_is_pending else replace(status, longest_pending=())


FULL_SIGHT = Sight()


def sight(db: Database, trial: str) -> Sight:
    return Sight(
        reach(db, Permission.SEE_PATIENTS, trial).is_whole_trial,
        db.person is None or db.person.may(Permission.OVERSEE, trial),
    )


def signed_in(db: Database) -> Person:
    if db.person is None:
        raise NotPermittedError("That is only for someone who has signed in.")
    return db.person
