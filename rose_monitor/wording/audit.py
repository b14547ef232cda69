"""An audit entry's values in words."""

import json
from collections.abc import Mapping
from typing import Any

NAMED_BY = ("term", "measure", "event", "test", "lesion")
ASSESSED = ("response", "toxicity", "central_response")
STRATUM = "stratum."


def change_text(
    old: object, new: object, *, omit: str = "", randomized_in: Mapping[str, str] | None = None
) -> str:
    """Only what differs, where both are records.

    An entry has a stratum only where it differs from the allocation's, which is `randomized_in`.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        unsaid = {STRATUM + name: level for name, level in (randomized_in or {}).items()}
        was, now = unsaid | old, unsaid | new
        keys = [key for key in was | now if was.get(key) != now.get(key)]
        changes = (_change(key, was, now, knows_strata=randomized_in is not None) for key in keys)
        return _which(old, omit) + "; ".join(changes)
    if new is None and old is not None:
        return f"voided {_value(old, omit)}"
    if isinstance(new, dict) and new.keys() == {"arm", "stratum"}:
        # An allocation keeps its stratum as JSON text.
        new = new | {"stratum": json.loads(new["stratum"]) or None}
    return "" if new is None else _value(new, omit)


def _which(record: Mapping[str, Any], omit: str) -> str:
    """One of a patient's records as it was known before the change. Nothing for any other entry."""
    names = [record[key] for key in NAMED_BY if key in record]
    names += (_name(key) for key in ASSESSED if key in record)
    names += ["dosing"] * ("amount" in record)
    if not (names and "date" in record):
        return ""
    whose = f"{record['patient']}, " if "patient" in record and omit != "patient" else ""
    central = ", central" * (record.get("reader") == "central")
    return f"{whose}{names[0]}{central} ({record['date']}): "


def _change(key: str, old: Mapping[str, Any], new: Mapping[str, Any], *, knows_strata: bool) -> str:
    if key.startswith(STRATUM) and not knows_strata and not (key in old and key in new):
        said = f"corrected to {new[key]}" if key in new else f"no longer corrected to {old[key]}"
        return f"{_name(key)} {said}"
    name = "value" if key in ASSESSED else _name(key)  # `_which` has said of what.
    return f"{name} from {_value(old.get(key))} to {_value(new.get(key))}"


def _name(key: str) -> str:
    return key.replace("_", " ").replace(STRATUM, "stratum ")


def _value(value: object, omit: str = "") -> str:
    if isinstance(value, dict):
        said = {
            key: item for key, item in value.items() if key != omit and item not in (None, [], "")
        }
        return ", ".join(f"{_name(key)} {_value(item)}" for key, item in said.items())
    if isinstance(value, list):
        return " and ".join(map(_value, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "nothing" if value is None else str(value)
