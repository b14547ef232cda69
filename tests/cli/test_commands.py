"""The commands as scripts meet them: names, JSON and exit codes."""

import os
from pathlib import Path

import pytest

import rose_monitor
from rose_monitor.cli import main, output
from tests.support.outside import finish, start_python
from tests.support.protocols import TOXICITY, TWO_LOOKS, protocol_text
from tests.support.trial import responses

INPUTS = "--p-high 0.3 --delta 0.1 --pcs-low 0.65 --pcs-high 0.65"
FRAGILE = "--p-high 0.3 --delta 0.15 --pcs-low 0.7 --pcs-high 0.7 --method exact"


def test_design(rose):
    result = rose(f"design {INPUTS} --interim 0.5 --json")
    assert result["looks"] == [
        {"n_low": 14, "n_high": 14, "boundary": 0.1545},
        {"n_low": 27, "n_high": 27, "boundary": 0.0651},
    ]
    assert (result["method"], result["meets_targets"]) == ("normal", False)
    assert result["exact"]["expected_total_high"] == pytest.approx(45.83, abs=0.005)
    text = rose(f"design {INPUTS} --interim 0.5").stdout
    assert "at 14 an arm, select the high dose if it has at least 3 more responders" in text
    assert "0.6446 against 0.65" in text
    assert (
        "Method exact meets both, at 18 an arm with boundary 0.1120, then 35 an arm" in text
    )  # Table S7
    assert "Consider" not in text


def test_a_fragile_design_points_to_recalibration(rose):
    assert "0.5722 against 0.7 when the rates are equal" in rose(f"design {FRAGILE}").stdout
    assert 'off_plan = "recalibrate"' in rose(f"design {FRAGILE}").stdout


def test_unequal_arms_get_a_table_of_responders(rose):
    lines = [line.split() for line in rose(f"design {INPUTS} --look 2:4:0.25").stdout.splitlines()]
    assert "Low dose has 0 1".split() in lines
    assert "High dose needs 2 4".split() in lines


def test_comma_lists_give_a_table(rose):
    line = "design --p-high 0.3 --delta 0.1,0.15 --pcs-low 0.7 --pcs-high 0.7 --method normal,exact"
    found = [(each["delta"], each["method"]) for each in rose(f"{line} --json")]
    assert found == [(0.1, "normal"), (0.1, "exact"), (0.15, "normal"), (0.15, "exact")]
    assert "0.7026, 0.7042" in rose(line).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "mark"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_sensitivity(rose, ending, mark):
    result = rose(f"sensitivity {FRAGILE} --json -o chart.{ending}")
    row = next(row for row in result["enrollment"] if (row["n_low"], row["n_high"]) == (18, 18))
    assert row["locked"]["pcs_low"] == pytest.approx(0.5722, abs=5e-5)
    assert Path(f"chart.{ending}").read_bytes().startswith(mark)


def test_simulate_and_compare_take_a_protocol_and_need_no_database(rose):
    Path("p.toml").write_text(protocol_text(design=TWO_LOOKS))
    equal, _ = rose("simulate p.toml --json")["scenarios"]
    assert equal["select_low"]["simulated"] == pytest.approx(0.6446, abs=0.006)
    assert "0.6670" in rose("simulate p.toml --true-low 0.2 --true-high 0.3").stdout
    assert rose("compare p.toml --json")["pick_the_winner"]["pcs_low"] == pytest.approx(0.5)
    assert "Table 3" in rose("compare p.toml").stdout
    assert "Locked: low" in rose("sensitivity p.toml").stdout
    assert len(rose("register p.toml --dry-run --json")["fingerprint"]) == 64
    assert os.listdir() == ["p.toml"]


def test_the_json_of_a_trial(new_trial, rose, monkeypatch):
    trial = new_trial(design=TWO_LOOKS, toxicity=TOXICITY).add(
        responses(3, 14) + " -", responses(6, 14)
    )
    monkeypatch.setenv("ROSE_DB", trial.location)
    status = rose("status T --json")
    assert (status["enrolled"], status["pending"], status["due"], "low" in status) == (
        29,
        1,
        "interim",
        False,
    )
    assert (
        rose("status T --closed --json")["low"].items()
        >= {"enrolled": 15, "analysed": 14, "pending": 1, "toxicities": 0}.items()
    )
    assert (
        rose("patients T --closed --json")[0].items()
        >= {"patient": "L1", "arm": "low", "outcome": "responder"}.items()
    )
    look = rose("analyze T interim --cutoff 2025-06-30 --json")
    assert (
        look.items()
        >= {
            "trial": "T",
            "look": "interim",
            "cutoff": "2025-06-30",
            "difference": 3 / 14,
            "locked_boundary": 0.1545,
            "boundary": 0.1545,
            "on_plan": True,
            "settled": True,
            "recommendation": "select-high",
            "deviations": [],
        }.items()
    )
    assert (
        look["low"].items()
        >= {
            "planned": 14,
            "enrolled": 15,
            "analysed": 14,
            "responders": 3,
            "pending": 1,
            "not_evaluable": 0,
            "rate": 3 / 14,
        }.items()
    )
    assert look["attained"] == pytest.approx({"pcs_low": 0.6446, "pcs_high": 0.6670}, abs=5e-5)
    assert rose("analyze T interim --json") == look
    assert rose("randomize T 007 --json").keys() >= {"patient", "arm"}
    assert rose("verify --json").items() >= {"ok": True, "head": trial.head()}.items()


@pytest.mark.slow
def test_every_entry_command_and_who_ran_it(trial, rose):
    db = f"--db {trial.location}"
    rose(f"{db} --user first enroll T P --arm '240 MG' --date 2025-01-01 --site Leeds")
    rose(f"outcome T P --response PR --date 2025-02-01 {db} --user second")
    assert "Nothing changed" in rose(f"outcome T P --response PR --date 2025-02-01 {db}").stdout
    rose(f"correct T P --set response=SD --set site=York --reason Misread {db}")
    rose(f"withdraw T P --reason Moved {db}")
    rose(f"amend {trial.write(protocol_text(toxicity=TOXICITY))} --reason Safety {db}")
    rose(f"backup b {db}")
    rose("restore b")
    assert "already has the current format" in rose("upgrade").stdout
    assert [entry["user"] for entry in rose("audit T --json")[2:5]] == ["first", "second", "tester"]
    assert "was date=2025-02-01, patient=P, response=PR; now" in rose("audit T --closed").stdout
    assert "York  2025-01-01" in rose("patients T").stdout


@pytest.mark.parametrize(
    "line",
    [
        "design --p-high 0.3",
        f"design p.toml {INPUTS}",
        f"design {INPUTS} --look 1:2",
        f"compare {INPUTS} --ratio 1,2",
        f"simulate {INPUTS} --true-low 0.1",
        "correct T P --reason x",
        "correct T P --set arm --reason x",
        "withdraw T P",
    ],
)
def test_usage_errors_exit_with_2(rose, line):
    assert "Usage:" in rose(line, code=2).stderr


@pytest.mark.parametrize("name", main.commands)
def test_each_command_has_an_example_and_is_in_the_manual(rose, name):
    assert f"rose {name}" in rose(f"{name} --help").stdout.partition("Example:")[2]
    assert f"`{name}" in (Path(__file__).parents[2] / "docs/reference/commands.md").read_text()


def test_the_public_names_exist_and_are_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/reference/python.md").read_text()
    for home in (rose_monitor, rose_monitor.conduct):
        for name in home.__all__:
            assert getattr(home, name)
            assert f"`{name}" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", "numpy scipy sqlalchemy alembic pydantic matplotlib weasyprint jinja2 rich"),
        ("status T", "numpy scipy alembic pydantic matplotlib weasyprint"),
        ("outcome T L1 --response PR", "numpy scipy alembic pydantic matplotlib weasyprint"),
        (f"design {INPUTS}", "scipy.stats scipy.optimize sqlalchemy pydantic matplotlib"),
    ],
)
def test_a_command_loads_only_what_it_uses(trial, monkeypatch, arguments, unwanted):
    monkeypatch.setenv("ROSE_DB", trial.add("-").location)
    code = "import sys, rose_monitor.cli as c; c.main(standalone_mode=False); print(*sys.modules)"
    loaded = set(finish(start_python("-c", code, *arguments.split())).splitlines()[-1].split())
    assert "click" in loaded
    assert not loaded & {"tomlkit", *unwanted.split()}


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_progress_on_a_terminal_only(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(output, "PATIENCE_SECONDS", -1)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    with output.progress("Searching") as advance:
        advance(1, 2)
    printed = capsys.readouterr()
    assert ("Searching" in printed.err, printed.out) == (is_terminal, "")
