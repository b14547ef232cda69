"""The options that a trial keeps by name, for files and transfers that recur."""

import json
from typing import Any

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.transfers.options import TransferOptions
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.reading import find_trial
from rose_monitor.user_text import checked

OF_A_TRANSFER = "transfer"
"""The one key of a transfer's stored options, which no import's have. It holds their TOML."""


def mapping_name(name: str, field: str = "name") -> str:
    return checked("The name", name, 80, field=field)


@needs(Permission.IMPORT)
def mappings(db: Database, trial: str) -> dict[str, ImportOptions]:
    saved = _saved(db, trial)
    return {name: ImportOptions(**each) for name, each in saved if OF_A_TRANSFER not in each}


@needs(Permission.IMPORT)
def transfer_options(db: Database, trial: str) -> dict[str, str]:
    """As the text of their files."""
    return {name: each[OF_A_TRANSFER] for name, each in _saved(db, trial) if OF_A_TRANSFER in each}


@needs(Permission.IMPORT)
def save_mapping(
    db: Database, trial: str, name: str, options: ImportOptions | TransferOptions
) -> None:
    """It takes the place of any of the same name and sort."""
    name = mapping_name(name)
    new = {OF_A_TRANSFER: options.as_toml()} if isinstance(options, TransferOptions) else options
    if [canonical(new)] == [canonical(each) for own, each in _saved(db, trial) if own == name][-1:]:
        return
    with db.writing() as ledger:
        event = Event(find_trial(ledger.connection, trial).trial, "mapping", name, new=new)
        ledger.add(event, tables.mappings, name=name, options=canonical(new))


def _saved(db: Database, trial: str) -> list[tuple[str, dict[str, Any]]]:
    with db.reading() as snapshot:
        rows = snapshot.trial_rows(tables.mappings, find_trial(snapshot.connection, trial).trial)
    return [(row.name, json.loads(row.options)) for row in rows]
