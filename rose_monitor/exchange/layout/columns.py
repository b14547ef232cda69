"""Which column feeds which field."""

from collections.abc import Mapping

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import listed, quoted
from rose_monitor.exchange.fields import FIELDS, header_key
from rose_monitor.exchange.layout.header import Header
from rose_monitor.grammar import MOST_NAMED
from rose_monitor.notices import Input, Notice, Remedy


def choose_columns(header: Header, mapped: Mapping[str, str]) -> dict[str, int]:
    """By field, the place of its column."""
    chosen = {field: header.find(column, "map") for field, column in mapped.items() if column}
    free = {p: column for p, column in enumerate(header.columns) if p not in chosen.values()}
    questions = []
    for name, field in FIELDS.items():
        if name in mapped or (field.dates and field.dates not in chosen):
            continue
        places = [place for place, column in free.items() if column.field == name] or [
            place for place, column in free.items() if header_key(column.name) == field.secondary
        ]
        if len(places) > 1:
            rivals = [header.name(place) for place in places]
            choice = Remedy("Say which with {}.", Input("map", f"{name}=COLUMN"))
            question = f"Is {name} in {' or '.join(map(quoted, rivals[:MOST_NAMED]))}?"
            questions.append(Notice(question, "Rename one." if len(set(rivals)) == 1 else choice))
        elif places:
            chosen[name] = places[0]
    if questions:
        raise FileError("More than one column could feed a field:", field="map", details=questions)
    if "patient" not in chosen or len(chosen) == 1:
        raise FileError(
            "Nothing to import was recognised among the columns "
            f"{listed(filter(None, header.names))}.",
            Remedy(
                "Name them with {}, such as {}.",
                Input("map", "FIELD=COLUMN"),
                Input("map", "arm=COLUMN"),
            ),
        )
    return {name: chosen[name] for name in FIELDS if name in chosen}
