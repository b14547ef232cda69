"""Starting a protocol, and locking its first version."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor.access.people import Grant
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.protocols.versions import (
    Registered,
    check_as_previewed,
    check_dose_order,
    dose_doubts,
    locked,
    read_file,
    was_stored_by,
    with_mail_warning,
)
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import ProtocolError
from rose_monitor.files import PathLike, new_file
from rose_monitor.notices import Action, Remedy
from rose_monitor.protocol.allocation import new_seed
from rose_monitor.protocol.text import ProtocolFile
from rose_monitor.resources import shipped_folder
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import save_grant
from rose_monitor.store.records.reading import load_protocols, trial_ids, trials_in
from rose_monitor.store.records.writing import add_protocol, add_trial
from rose_monitor.user_text import folded

if TYPE_CHECKING:
    from rose_monitor.protocol.reader import Draft


def init(file: PathLike = "protocol.toml", *, force: bool = False) -> Path:
    """Write a commented protocol to edit."""
    with new_file(Path(file), private=False, force=force) as written:
        written.write((shipped_folder("templates") / "protocol.toml").read_bytes())
    return Path(file)


def preview(file: ProtocolFile, *, progress: Progress = no_progress) -> Registered:
    """What `register` would lock. It needs no database."""
    return _first_version(read_file(file), progress)


@needs(Permission.REGISTER)
def check_registration(
    db: Database, file: ProtocolFile, *, progress: Progress = no_progress
) -> Registered:
    """A `preview` that is refused, too, if the trial's ID is taken."""
    draft = read_file(file)
    with db.reading() as snapshot:
        if existing := _same_id(draft, trials_in(snapshot)):
            raise _taken(existing)
    return _first_version(draft, progress)


@needs(Permission.REGISTER)
def register(
    db: Database,
    file: ProtocolFile,
    *,
    previewed: str | None = None,
    progress: Progress = no_progress,
) -> Registered:
    """Compute a protocol's design and lock it. This creates the database if need be.

    With the fingerprint that was `previewed`, nothing else is locked, and asking twice is no error.
    """
    draft = read_file(file)
    new = _first_version(draft, progress)
    check_as_previewed(new, previewed)
    with db.writing(create=True) as ledger:
        if existing := _same_id(draft, trial_ids(ledger.connection)):
            first = load_protocols(ledger.connection, existing).versions[0]
            if previewed and was_stored_by(first, db, draft, previewed):
                return replace(new, is_repeat=True)
            raise _taken(existing)
        add_trial(ledger, new.trial, new_seed())
        add_protocol(ledger, new.protocol, draft.block_sizes, draft.source)
        if db.person:
            save_grant(ledger, db.person.name, None, Grant("statistician", new.trial))
        return with_mail_warning(ledger.connection, new)


def _first_version(draft: "Draft", progress: Progress) -> Registered:
    check_dose_order(draft.arms)
    protocol = locked(draft, None, progress)
    return Registered(protocol, warnings=draft.warnings + dose_doubts(protocol.arms))


def _same_id(draft: "Draft", trials: list[str]) -> str | None:
    return next((each for each in trials if folded(each) == folded(draft.trial.id)), None)


def _taken(trial: str) -> ProtocolError:
    return ProtocolError(
        f"Trial {trial} is already registered.",
        Remedy("Change it with {}, or give this one another ID.", Action("amend")),
    )
