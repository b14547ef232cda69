"""A stranger recomputes the justification of made-up trials from the zip alone."""

import hashlib
import re
from pathlib import Path

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.demo_story import TRIAL, conduct_the_trial
from tests.package import stranger
from tests.package.stranger import Package
from tests.support.protocols import of_doses

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    conduct_the_trial(db := Database(folder / "rose.db", "tester"))
    return conduct.package(db, TRIAL, folder / "package.zip").path


def test_the_stranger_imports_nothing_of_ours():
    source = Path(stranger.__file__).read_text(encoding="utf-8")
    imported = set(re.findall(r"(?m)^\s*(?:from|import) (\w+)", source))
    assert "zipfile" in imported
    assert not imported & {"rose_monitor", "tests"}


def test_every_row_of_figures_in_every_table_is_recomputed(demo):
    package = Package(demo)
    assert len([*package.printed()]) > 200
    assert package.unexplained(*stranger.EVERY_PART) == []


def test_so_are_the_adjusted_rate_and_the_odds_ratio(demo):
    package = Package(demo)
    adjusted = re.findall(r"Adjusted for that, the high dose's rate is ([\d.]+)%", package.text)
    assert stranger.agree(adjusted, [100 * stranger.adjusted_rate(package)])
    ratio = re.findall(r"odds ratio of response for a doubling is ([\d.]+\d)", package.text)
    assert stranger.agree(ratio, [stranger.odds_ratio(package)])


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("data/adrs.csv", b"RSP,Y", b"RSP,N"),
        ("data/adtte.csv", b",0\r\n", b",1\r\n"),
        ("record/looks.csv", b"analysed,responder", b"analysed,non-responder"),
    ],
)
def test_the_stranger_notices_one_wrong_value(demo, name, old, new):
    package = Package(demo)
    package.files[name] = package.files[name].replace(old, new, 1)
    assert package.unexplained(*stranger.EVERY_PART)


def test_the_checksums_and_the_dictionary_cover_everything(demo):
    package = Package(demo)
    sums = {name: hashlib.sha256(each).hexdigest() for name, each in package.files.items()}
    lines = [f"{digest}  {name}\n" for name, digest in sums.items() if name != "SHA256SUMS"]
    assert package.files["SHA256SUMS"].decode() == "".join(lines)
    (version,) = package.rows("record/protocols")
    assert sums[version["file"]] == version["fingerprint"]
    for name in (each for each in package.files if each.endswith(".csv")):
        header = package.files[name].decode("utf-8-sig").splitlines()[0].split(",")
        explained = package.rows("data/dictionary", FILE=name)
        assert [each["COLUMN"] for each in explained if each["MEANING"]] == ["", *header]


@pytest.mark.parametrize("doses", [3, 4])
def test_more_doses(new_trial, doses):
    trial = new_trial(**of_doses(doses, (3, 0.2)))
    trial.add_each(*["PD PD PD!", "PR PR PD", "PR SD! CR", "PR PD PD"][:doses]).analyze("final")
    trial.decide("select-high", reason="Other evidence")
    package = Package(trial.package(trial.path(".zip")).path)
    rows = package.by("TRT01P", package.rows("data/adrs", PARAMCD="RSP", AVALC="Y"))
    assert list(map(len, rows)) == [0, 2, 2, 1][:doses]
    unexplained = package.unexplained(stranger.responses, stranger.looks, stranger.safety)
    of_responses = "at a glance|Objective response|Best response|Looks so far|at each look"
    assert not [each for each in unexplained if re.search(of_responses, each[0])]
    assert "The board decided" in package.text
    assert package.files["registry/adverse-events.xml"].count(b"<interventionGroup ") == doses
