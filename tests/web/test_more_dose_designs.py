"""From the design page to a registered trial of three doses."""

import tomllib

import pytest

from tests.web.test_design_pages import at_fault, columns, in_box

INPUTS = {"p_high": "0.4", "delta": "0.15", "pcs_low": "0.6", "pcs_high": "0.6", "doses": "3"}
LABELS = {"low": "15 mg", "mid": "30 mg", "high": "45 mg"}


@pytest.fixture
def stats(new_site):
    return new_site().as_("stats")


@pytest.mark.slow
def test_three_doses_are_designed_and_registered(stats):
    page = stats.get("/design").send("Find designs", **INPUTS, rates="0, 0, 1")
    ((method, column),) = columns(page).items()
    assert (method, column["Mid dose, by look"]) == ("robust", "26")
    assert column["PCS, mid correct"] == "0.6087"
    assert len(page.tree.findall(".//figure/div[@role='img']")) == 3
    for words in ("not been peer reviewed", "With two doses", "Plateau from mid", "--doses 3"):
        assert words in page.text
    rows = [[cell.text for cell in row] for row in page.tree.iter("tr")]
    assert ["Your rates", "0, 0, 1", "0.000", "0.000", "1.000", "0.000", "82.0"] in rows

    page = page.follow("Use this design").send("Continue", trial="NEW", title="Made up", **LABELS)
    assert tomllib.loads(in_box(page))["arms"] == LABELS
    page = page.send("Preview", source=f"{in_box(page)}[futility]\nfloor=0.1\nscale=0.8\npower=1")
    assert "The most responders that are futile on the low or high arm" in page.text
    assert "Registered NEW" in page.send("Register this trial").text


@pytest.mark.slow
def test_typed_looks_say_how_many_doses_there_are(stats):
    query = "p_high=0.4&delta=0.15&pcs_low=0.6&pcs_high=0.6&method=fixed&looks=5:6:7:8:0.1"
    labels = {"low": "1 mg", "mid1": "2 mg", "mid2": "3 mg", "high": "4 mg"}
    page = stats.get(f"/design/use?{query}").send(
        "Continue", trial="NEW", title="Made up", **labels
    )
    looks = [{"n_low": 5, "n_mid1": 6, "n_mid2": 7, "n_high": 8, "boundary": 0.1}]
    assert tomllib.loads(in_box(page))["design"]["looks"] == looks
    amending = stats.get(f"/design/use?{query}").follow("Amend T")
    assert "This trial has 2 doses" in amending.text
    assert "n_mid1" not in in_box(amending)


@pytest.mark.parametrize("wrong", [{"rates": "0.2, 0.3"}, {"doses": "5"}, {"ratio": "2"}])
def test_a_wrong_input_is_marked(stats, wrong):
    query = "&".join(f"{name}={value}" for name, value in (INPUTS | wrong).items())
    assert at_fault(stats.get(f"/design?{query}")) == list(wrong)
