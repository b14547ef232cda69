"""A value for each arm, and the few files that may name an arm."""

import ast
import json
import pickle
import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import pytest

import rose_monitor
from rose_monitor.arms import HasArms, PerArm, Spread, SpreadPerArm
from rose_monitor.protocol.model import Arms
from rose_monitor.serializing import canonical, from_json, readable

PACKAGE = Path(rose_monitor.__file__).parent
TWO_DOSE_PLACES = [
    # The names themselves, and the keys and columns that have them.
    "arms.py",
    "analysis/rules/findings.py",
    "protocol/schema.py",
    "store/tables.py",
    "cli/looks.py",  # In an example.
    "web/pages/protocols/registration.py",
    # The design of two doses: its inputs, its search and its description.
    "design/two_doses/",
    "design/inputs.py",
    "design/model.py",
    "design/blocks.py",
    "design/search.py",
    "design/simulation.py",
    "wording/design/",
    "charts/designs.py",
    "cli/design_",
    "cli/planning.py",
    "web/pages/protocols/design",
    # A look's comparison of a pair.
    "analysis/two_doses/",
    "wording/two_doses/",
    "wording/documents/plan.py",
    # Reference results and a made-up trial, of two doses.
    "conduct/upkeep/validation/",
]
NOT_OF_A_PAIR = re.compile(
    r"p_high|pcs_(low|high)"  # Inputs of a design of any number of doses.
    r"|ending_high|def responders_(low|high)"  # Released attributes.
    r"|hints=.(low|upper).*|.[lu]ln, .*"  # What files call the ends of a lab test's range.
)


@dataclass(frozen=True)
class MadeUp(HasArms[Decimal]):
    before: str
    arms: SpreadPerArm[Decimal]
    sizes: Annotated[PerArm[int], Spread("n_")]
    nested: PerArm[tuple[int, ...]]
    labels: Arms


def made_up(doses):
    numbers = range(1, doses + 1)
    nested, labels = PerArm((n,) for n in numbers), Arms(f"{n} mg" for n in numbers)
    return MadeUp("x", PerArm(map(Decimal, numbers)), PerArm(numbers), nested, labels)


def names_an_arm(source):
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""  # A docstring.
    code = NOT_OF_A_PAIR.sub("", ast.unparse(tree))
    return bool(re.search("(?<![a-z])(low|high)(?![a-z])", code, re.IGNORECASE))


def test_only_the_two_dose_files_name_an_arm():
    """Anywhere else, loop over `protocol.arms`."""
    naming = {
        next((place for place in TWO_DOSE_PLACES if name.startswith(place)), name)
        for path in PACKAGE.rglob("*.py")
        for name in [path.relative_to(PACKAGE).as_posix()]
        if names_an_arm(path.read_text())
    }
    assert naming == set(TWO_DOSE_PLACES)


def test_a_name_is_noticed_in_code_and_in_words():
    assert all(map(names_an_arm, ["look.low", "x = n_high", "title = 'Low dose'"]))
    assert not names_an_arm("follow(plan.p_high, highest)  # The low dose.")


def test_two_doses_are_stored_under_their_names():
    assert list(json.loads(readable(made_up(2), ascii_only=True)).items()) == [
        ("before", "x"),
        ("low", "1"),
        ("high", "2"),
        ("n_low", 1),
        ("n_high", 2),
        ("nested", {"low": [1], "high": [2]}),
        ("labels", {"low": "1 mg", "high": "2 mg"}),
    ]


@pytest.mark.parametrize("names", ["low high", "low mid high", "low mid1 mid2 high"])
def test_the_order_of_dose_outlasts_the_sorted_keys_of_storage(names):
    arms = names.split()
    value = made_up(len(arms))
    stored = from_json(MadeUp, canonical(value))
    assert stored == value == pickle.loads(pickle.dumps(value))
    assert list(stored.labels) == arms
    assert (stored.low, stored.of(arms[1]), stored.high) == (1, 2, len(arms))


def test_an_arm_that_the_trial_lacks_has_no_value():
    assert "mid" not in made_up(2).labels
    with pytest.raises(KeyError):
        made_up(2).of("mid")
