"""An audit entry's values in words."""

import json


def change_text(old: object, new: object, *, omit: str = "") -> str:
    """Only what differs, where both are records."""
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in old | new if old.get(key) != new.get(key)]
        changes = (f"{_name(k)} from {_value(old.get(k))} to {_value(new.get(k))}" for k in keys)
        dated = f" (of {new['date']})" if "date" in new and "date" not in keys else ""
        return "; ".join(changes) + dated
    if new is None and old is not None:
        return f"voided {_value(old, omit)}"
    if isinstance(new, dict) and new.keys() == {"arm", "stratum"}:
        # An allocation keeps its stratum as JSON text.
        new = new | {"stratum": json.loads(new["stratum"]) or None}
    return "" if new is None else _value(new, omit)


def _name(key: str) -> str:
    return key.replace("_", " ")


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
