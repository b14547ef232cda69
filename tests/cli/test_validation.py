"""`rose validate` passes on a sound installation, and fails when a result is wrong."""

import tempfile
from pathlib import Path

import pytest

from rose_monitor import RoseError, conduct
from rose_monitor.conduct.upkeep.validation import figures
from rose_monitor.conduct.upkeep.validation.requirements import near
from rose_monitor.conduct.upkeep.validation.throwaway import Throwaway
from rose_monitor.design import rule
from rose_monitor.reference import reference_rows
from tests.reports.reading import rows, words

BY_ID = {each.id: each for each in figures.REQUIREMENTS}


@pytest.fixture
def quick(monkeypatch):
    """Without the searches for designs, or the trial."""
    kept = [each for name, each in BY_ID.items() if name not in ("S1", "S3", "S4")]
    monkeypatch.setattr(figures, "REQUIREMENTS", kept)
    monkeypatch.setattr(Throwaway, "requirements", ())


@pytest.mark.slow
def test_the_throwaway_trial_passes_and_touches_nothing_else(rose, monkeypatch, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.chdir(scratch)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setenv("ROSE_DB", "real.db")
    monkeypatch.setattr(figures, "REQUIREMENTS", ())
    found = rose("validate --json")
    assert [(e["id"], e["ok"]) for e in found["requirements"]] == [(f"T{n}", True) for n in "1234"]
    assert (found["ok"], "scipy" in found["versions"], list(scratch.iterdir())) == (True, True, [])


@pytest.mark.slow
@pytest.mark.no_cover
@pytest.mark.parametrize("name", ["S1", "S3", "S4"])
def test_every_reference_design_is_found(name):
    assert BY_ID[name].check().failures == []


@pytest.mark.parametrize(
    ("name", "column", "wrong"),
    [
        ("S1", "n_low", "43"),
        ("S1", "lam", "0.026"),
        ("S1", "pcs_low", "0.66"),
        ("S2", "critical_values", "2.0686 0.861882"),
        ("S3", "n_high", "14"),
        ("S3", "worst_margin", "0.0064"),
        ("S4", "sizes", "25 25 27"),
        ("S4", "pcs", "0.621864 0.610668"),
        ("S5", "pcross_at_p", "0.0488"),
    ],
)
def test_a_wrong_figure_fails_and_so_does_a_short_table(monkeypatch, name, column, wrong):
    def first_row(file):
        return [reference_rows(file)[0] | {column: wrong}]

    monkeypatch.setattr(figures, "reference_rows", first_row)
    checked = BY_ID[name].check()
    figure, short = checked.failures
    assert (checked.ok, short.case) == (False, "Comparisons made")
    assert figure.expected == wrong.replace(" ", ", ") or wrong in figure.expected


def test_not_a_number_is_near_nothing():
    assert not near("A case", [0.5], [float("nan")], 1).ok


@pytest.mark.slow
def test_a_rule_that_lets_a_tie_win_fails(monkeypatch, tmp_path):
    monkeypatch.setattr(rule, "exceeds", lambda scores, limit: scores >= limit)
    (failure,) = Throwaway(tmp_path).requirements[0].check().failures
    assert (failure.expected, failure.seen) == ("select-low", "select-high")


@pytest.mark.slow
def test_a_failure_is_reported_and_exits_with_1(rose, quick, monkeypatch):
    assert "met all 6 requirements" in rose("validate").stdout
    monkeypatch.setattr(figures, "newcombe", lambda *_: (0.0524, 0.4))
    monkeypatch.setattr(figures, "kaplan_meier", lambda _: 1 / 0)
    result = rose("validate -o report.html", code=1)
    assert "FAILED 2 of 6 requirements" in result.stderr
    assert "ZeroDivisionError" in result.stdout
    page = Path("report.html").read_text()
    assert "Newcombe, 56/70 less 48/80|0.0524, 0.3339|0.0524, 0.4|FAIL" in rows(page)
    for wanted in ("FAILED 2 of 6", "claims compliance with no", "Reviewed by", "Python"):
        assert wanted in words(page)
    assert rose("validate --json", code=1)["ok"] is False


@pytest.mark.parametrize("name", ["report.txt", "kept.pdf", "missing/report.pdf"])
def test_a_file_that_cannot_be_written_is_refused_before_the_work(name):
    Path("kept.pdf").write_text("Signed")
    with pytest.raises(RoseError):
        conduct.validate(name, progress=lambda *_: pytest.fail("It began"))
    assert Path("kept.pdf").read_text() == "Signed"
