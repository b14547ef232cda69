"""Refusals and warnings are data, and only the terminal's wording spells a flag."""

import ast
import copy
import pickle
import re
from pathlib import Path

import pytest

import rose_monitor
from rose_monitor import RoseError
from rose_monitor.cli import main
from rose_monitor.notices import Action, Input, Notice, Remedy, as_typed

PACKAGE = Path(rose_monitor.__file__).parent
BELOW_THE_FRONT_ENDS = [
    ast.parse(path.read_text())
    for path in PACKAGE.rglob("*.py")
    if path.relative_to(PACKAGE).parts[0] not in ("cli", "notices.py")
]
NODES = [node for tree in BELOW_THE_FRONT_ENDS for node in ast.walk(tree)]


@pytest.fixture
def backend():
    return "sqlite"


def on_a_page(term):
    return f"the {term.name} {'box' if isinstance(term, Input) else 'page'}"


def first_arguments(called):
    calls = (n for n in NODES if isinstance(n, ast.Call) and ast.unparse(n.func) == called)
    return {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}


def test_nothing_below_the_front_ends_spells_a_flag_or_a_command():
    texts = [n.value for n in NODES if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    spelled = re.compile(rf"(?<![\w!-])--[a-z]|\brose ({'|'.join(main.commands)})\b|ROSE_[A-Z]")
    assert len(texts) > 1000
    assert [text for text in texts if spelled.search(text)] == []


def test_each_remedy_names_a_flag_and_a_command_that_exist():
    commands = [*main.commands.values()]
    commands += [sub for each in commands for sub in getattr(each, "commands", {}).values()]
    flags = {flag for command in commands for each in command.params for flag in each.opts}
    inputs, actions = first_arguments("Input"), first_arguments("Action")
    assert {"reason", "map"} <= inputs
    assert {as_typed(Input(name)).split()[0] for name in inputs} <= flags
    assert {"correct"} <= actions <= set(main.commands)


def test_a_refusal_has_a_cause_a_field_and_a_remedy_for_any_front_end(trial):
    trial.add("PR")
    with pytest.raises(RoseError) as refusal:
        trial.outcome("L1", response="SD", date="2025-03-10")
    error = refusal.value
    assert (error.cause, error.field) == ("L1 already has response PR on 2025-03-10.", "reason")
    assert (error.remedy.inputs, error.remedy.actions) == ([Input("reason")], [Action("correct")])
    assert str(error).endswith("give --reason, or use `rose correct`.")
    assert error.worded(on_a_page).endswith("give the reason box, or use the correct page.")


@pytest.mark.parametrize(
    ("action", "arguments", "field"),
    [
        ("enroll", {"patient": "l1", "arm": "low"}, "patient"),
        ("enroll", {"patient": "P", "arm": "middle"}, "arm"),
        ("enroll", {"patient": "P", "arm": "low", "site": "\0"}, "site"),
        ("outcome", {"patient": "L1", "response": "MR"}, "response"),
        ("outcome", {"patient": "L1", "toxicity": "no", "date": "soon"}, "date"),
        ("withdraw", {"patient": "L1", "reason": " "}, "reason"),
        ("correct", {"patient": "L1", "values": {"enrolled": "x"}, "reason": "x"}, "enrolled"),
        ("analyze", {"kind": "final", "cutoff": "2999-01-01"}, "cutoff"),
    ],
)
def test_a_bad_value_names_its_field(trial, action, arguments, field):
    with pytest.raises(RoseError) as refusal:
        getattr(trial.add("PR"), action)(**arguments)
    assert refusal.value.field == field


def test_each_of_a_files_problems_has_its_own_remedy(trial):
    with pytest.raises(RoseError) as refusal:
        trial.load("patient,arm\nA,{0.__class__}")
    (problem,) = refusal.value.details
    assert problem.remedy.inputs[0] == Input("value", "arm:{0.__class__}=VALUE")
    assert "--value 'arm:{0.__class__}=VALUE'" in str(refusal.value)
    assert "--" not in refusal.value.worded(on_a_page)


def test_a_warning_is_text_that_keeps_its_parts(trial):
    (warning,) = trial.add("PR").outcome("L1", response="SD").warnings
    assert warning == "The response stands (L1). If it was entered in error, use `rose correct`."
    assert warning.remedy.actions == [Action("correct")]


def test_notices_and_refusals_survive_copying():
    notice = Notice("No.", Remedy("Give {}.", Input("as_of")), details=["One."])
    for again in (
        copy.deepcopy(notice),
        pickle.loads(pickle.dumps(RoseError.saying(notice))).notice,
    ):
        assert (again, again.field) == ("No.\n  - One.\nGive --as-of.", "as_of")
