"""Import options that are saved in a trial, under a name, for its recurring files."""

import json

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event
from rose_monitor.store.reading import find_trial
from rose_monitor.user_text import checked


def mapping_name(name: str, field: str = "name") -> str:
    return checked("The name", name, 80, field=field)


@needs(Permission.IMPORT)
def mappings(db: Database, trial: str) -> dict[str, ImportOptions]:
    with db.reading() as snapshot:
        rows = snapshot.trial_rows(tables.mappings, find_trial(snapshot.connection, trial).trial)
    return {row.name: ImportOptions(**json.loads(row.options)) for row in rows}


@needs(Permission.IMPORT)
def save_mapping(db: Database, trial: str, name: str, options: ImportOptions) -> None:
    """It takes the place of any of the same name."""
    name = mapping_name(name)
    if name in (saved := mappings(db, trial)) and canonical(saved[name]) == canonical(options):
        return
    with db.writing() as ledger:
        event = Event(find_trial(ledger.connection, trial).trial, "mapping", name, new=options)
        ledger.add(event, tables.mappings, name=name, options=canonical(options))
