"""Protocol files for made-up trials."""

import json

from rose_monitor.arms import PerArm

TWO_LOOKS = {"p_high": 0.3, "delta": 0.1, "pcs_low": 0.65, "pcs_high": 0.65, "interims": [0.5]}
"""14 and 27 an arm, with boundaries 0.1545 and 0.0651."""
EXACT_19 = {"method": "exact", "p_high": 0.3, "delta": 0.15, "pcs_low": 0.7, "pcs_high": 0.7}
"""19 an arm, with boundary 0.054."""
TOXICITY = {"limit": 0.3, "scale": 0.7, "power": 1.0}
MEASURES = [
    {"id": "age", "label": "Age, years", "kind": "number", "role": "baseline"},
    {"id": "sex", "label": "Sex", "kind": "category", "levels": ["F", "M"], "role": "baseline"},
    {
        "id": "bothered",
        "label": "Bothered by side effects",
        "kind": "yes-no",
        "role": "tolerability",
    },
    {"id": "auc", "label": "AUC, ng·h/mL", "kind": "number", "role": "exposure"},
]


def fixed(*looks):
    """Each look is its sizes, and then its boundary."""
    typed = [PerArm(sizes).keyed("n_") | {"boundary": boundary} for *sizes, boundary in looks]
    rates = {"p_high": 0.3, "delta": 0.1, "pcs_low": 0.6, "pcs_high": 0.6}
    return {"method": "fixed", **rates, "looks": typed}


SMALL = fixed((2, 2, 0.5), (4, 4, 0.1))


def of_doses(doses, *looks):
    """The arms, and a design with each look's (patients an arm, boundary)."""
    labels = {2: (240, 960), 3: (240, 480, 960), 4: (120, 240, 480, 960)}[doses]
    return {
        "arms": dict(PerArm(f"{amount} mg" for amount in labels)),
        "design": fixed(*((*[n] * doses, boundary) for n, boundary in looks)),
    }


def protocol_text(**tables):
    defaults = {
        "trial": {"id": "T", "title": "A made-up trial"},
        "arms": {"low": "240 mg", "high": "960 mg"},
        "design": SMALL,
    }
    lines = []
    for name, table in (defaults | tables).items():
        heading, items = (
            (f"[[{name}]]", table) if isinstance(table, list) else (f"[{name}]", [table])
        )
        for item in items:
            lines += [heading, *(f"{key} = {_value(value)}" for key, value in item.items())]
    return "\n".join(lines) + "\n"


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
