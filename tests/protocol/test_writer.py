"""A chosen design goes into a protocol file, and the rest of the file stays as its user left it."""

import tomllib

import pytest

from rose_monitor.design.inputs import make_plan
from rose_monitor.protocol.reader import read_draft
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.protocol.writer import new_source, with_design

TARGETS = {"p_high": "0.3", "delta": "0.1", "pcs_low": "0.65", "pcs_high": "0.65"}
RATES = "p_high = 0.4, delta = 0.2, pcs_low = 0.6, pcs_high = 0.6"
OTHER_TABLES = (
    '\n# About the trial\n[trial]\nid = "T"\ntitle = """\n[design]\n# losses = 2\n"""\n'
    '[arms]\nlow = "a"\nhigh = "b" # kept\n'
)
KEYS = RATES.replace(", ", "\n")
LOOKS = "[[design.looks]]\nn_low = 2\nn_high = 2\nboundary = 0.5\n"
LAYOUTS = {
    "inline": f"design = {{{RATES}}}\n{OTHER_TABLES}",
    "inline, keys to lose": f"design = {{imbalance = 1, {RATES}, losses = 2}}\n{OTHER_TABLES}",
    "dotted": "".join(f"design.{key}\n" for key in RATES.split(", ")) + OTHER_TABLES,
    "long list": f"[ 'design' ]\n{KEYS}\ninterims = [\n0.5, # half\n] # one\n{OTHER_TABLES}",
    "last, with no line end": f"{OTHER_TABLES}[design]\n{KEYS}",
    "tables of looks": f'[design]\nmethod = "fixed"\n{KEYS}\n{LOOKS}{LOOKS}{OTHER_TABLES}',
    "looks after": f'[design]\nmethod = "fixed"\n{KEYS}\n{OTHER_TABLES}{LOOKS}# losses = 1',
    "looks before": f'{LOOKS}{OTHER_TABLES}[design]\nmethod = "fixed"\n{KEYS}\n',
}
TEMPLATE = new_source(make_plan(**TARGETS), trial="T", title="#", low="a", high="b # kept")


@pytest.mark.parametrize("old", [*LAYOUTS.values(), TEMPLATE], ids=[*LAYOUTS, "template"])
@pytest.mark.parametrize(
    "inputs",
    [
        {"method": "robust", "ratio": "2/3", "interims": ["1/3", 0.5], "imbalance": 0, "losses": 1},
        {"method": "fixed", "looks": [(3, 3, "0.333333333333333333333"), (9, 9, 0)]},
    ],
    ids=["robust", "fixed"],
)
def test_a_design_replaces_that_table_alone(old, inputs):
    plan = make_plan(**TARGETS, **inputs)
    new = with_design(old, plan)
    assert read_draft(ProtocolText(new)).plan == plan
    assert tomllib.loads(new) | {"design": None} == tomllib.loads(old) | {"design": None}
    assert ("# kept" if old == TEMPLATE else OTHER_TABLES) in new
    assert with_design(new, plan) == new


@pytest.mark.parametrize(
    ("layout", "kept"),
    [
        ("inline", "design = {p_high = 0.3, delta = 0.1, "),
        ("dotted", "design.pcs_low = 0.65\ndesign.pcs_high = 0.65\n"),
        ("long list", "[ 'design' ]\np_high = 0.3\n"),
        ("long list", "interims = [\n0.5, # half\n] # one\n"),
    ],
)
def test_the_design_keeps_its_layout(layout, kept):
    assert kept in with_design(LAYOUTS[layout], make_plan(**TARGETS, interims=[0.5]))


def test_a_key_that_was_commented_out_keeps_its_place_and_its_comment():
    new = with_design(TEMPLATE, make_plan(**TARGETS, method="robust", losses=10))
    assert "\nlosses = 10         # for robust: the targets still hold" in new
    assert len(new.splitlines()) == len(TEMPLATE.splitlines())
