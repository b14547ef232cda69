"""Reports made at the same moment in one process are the same as those made one by one."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pypdf import PdfReader

from tests.support.protocols import TOXICITY
from tests.support.trial import text_of

pytestmark = pytest.mark.slow


@pytest.fixture
def at_once():
    """Maps in threads that take turns far more often than usual."""

    def run(function, items):
        with ThreadPoolExecutor(len(items)) as pool:
            return list(pool.map(function, items))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield run
    sys.setswitchinterval(interval)


def test_charts(new_trial, at_once):
    trial = new_trial(toxicity=TOXICITY).add("PD PD!", "PR PD")
    trial.look("interim")

    def charts(kind):
        return re.findall(r"<svg.*?</svg>", trial.html(kind, closed=True), re.DOTALL)

    kinds = ["interim", "status", "protocol"]
    serial = list(map(charts, kinds))
    assert all(serial)
    assert at_once(charts, kinds * 2) == serial * 2


def test_pdfs_and_their_warnings(new_trial, at_once):
    titles = "Plain", "Unassigned \U0010fffd", "Also plain"
    trials = [new_trial(trial={"id": "T", "title": title}).add("PD") for title in titles]

    def written(trial):
        result = trial.report("status", trial.path(".pdf"))
        return text_of(PdfReader(result.path).pages[0]), result.warnings

    serial = list(map(written, trials))
    assert [len(warnings) for _, warnings in serial] == [0, 1, 0]
    assert at_once(written, trials) == serial
