from pathlib import Path

import pytest

from rose_monitor import conduct
from rose_monitor.errors import ProtocolError
from rose_monitor.protocol.reader import read_draft
from tests.support.protocols import TOXICITY, TWO_LOOKS, fixed, protocol_text


@pytest.fixture
def preview(tmp_path):
    def read(content):
        path = tmp_path / "protocol.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return conduct.preview(path)

    return read


def draft_of(content):
    Path("draft.toml").write_bytes(content)
    return read_draft("draft.toml")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"design": TWO_LOOKS | {"detla": 0.1}},
            r"design\.detla is an unknown key\. Did you mean delta",
        ),
        ({"design": TWO_LOOKS | {"off_plan": "locked"}}, r"belongs under \[analysis\]"),
        ({"toxicty": TOXICITY}, "Did you mean toxicity"),
        ({"toxicity": TOXICITY | {"limt": 1}}, "Did you mean limit"),
        (
            {"design": fixed() | {"looks": [{"n_low": 1, "n_hi": 1, "boundary": 0}]}},
            "Did you mean n_high",
        ),
        ({"design": TWO_LOOKS | {"p_high": 30}}, r"did you mean 0\.30\?"),
        ({"design": TWO_LOOKS | {"p_high": True}}, "must be a number"),
        ({"design": TWO_LOOKS | {"delta": 0.4}}, "above p_high"),
        ({"design": TWO_LOOKS | {"pcs_low": 0.5}}, "above 0.5"),
        ({"design": TWO_LOOKS | {"interims": 0.5}}, "square brackets"),
        ({"trial": {"id": "T"}}, r"trial\.title is missing"),
        ({"trial": {"id": " ", "title": "x"}}, "is empty"),
        ({"trial": {"id": "T", "title": "a\u001bb"}}, "cannot be printed"),
        ({"trial": {"id": "T", "title": "x", "start": "soon"}}, "must be a date"),
        ({"trial": {"id": "T", "title": "x", "start": "2225-01-01"}}, "Give a year from 1950"),
        ({"trial": {"id": "T", "title": "x", "start": "0225-01-01"}}, "Give a year from 1950"),
        ({"safety": {"follow_days": -1}}, "follow_days"),
        ({"analysis": {"interim_set": "followed"}}, "needs endpoint.window_days"),
        ({"endpoint": {"confirm_between": {}}}, "needs ne, sd or both"),
        ({"endpoint": {"confirm_between": {"ne": -1}}}, "confirm_between.ne"),
        ({"endpoint": {"confirm_between": {"pd": 1}}}, "The keys here are ne, sd"),
        ({"endpoint": {"sd_days": 0}}, "sd_days"),
        ({"endpoint": {"progression": ["iCPD"]}}, "not among endpoint.non_responses"),
        ({"endpoint": {"progression": ["NE"]}}, "not among endpoint.non_responses"),
        ({"endpoint": {"progression": ["PR"]}}, "cannot be among endpoint.responses"),
        *(
            ({"measures": [{"id": "age", "kind": kind, "range": ends}]}, "range of age must be")
            for kind, ends in [
                ("number", [110, 18]),
                ("number", [18]),
                ("number", ["nan", "x"]),
                ("yes-no", [0, 1]),
            ]
        ),
        ({"arms": {"low": 240, "high": "960"}}, "text in quotes"),
        ({"arms": {"low": "240 mg", "high": "240MG"}}, "appears twice"),
        ({"arms": {"low": "High", "high": "Higher"}}, "means something else"),
        ({"endpoint": {"responses": ["CR", "SD"]}}, "appears twice"),
        ({"endpoint": {"responses": ["No"]}}, "fixed meaning"),
        ({"endpoint": {"non_responses": ["NE"]}}, "fixed meaning"),
        ({"endpoint": {"window_days": 0}}, "window_days"),
        ({"analysis": {"off_plan": "adapt"}}, "'locked' or 'recalibrate'"),
        ({"toxicity": {"limit": 0.3}}, "either scale and power, or"),
        ({"toxicity": TOXICITY | {"acceptable": 0.1}}, "either scale and power, or"),
        ({"toxicity": {"limit": 0.3, "acceptable": 0.4, "pass_at_limit": 0.1}}, "must be below"),
        ({"randomization": {"block_sizes": [3]}}, "multiples of 2"),
        ({"randomization": {"strata": {"ecog": ["0", "0"]}}}, "appears twice"),
    ],
)
def test_refusal(preview, tables, message):
    with pytest.raises(ProtocolError, match=message):
        preview(protocol_text(**tables))


def test_broken_toml_is_refused_with_its_line(preview):
    with pytest.raises(ProtocolError, match=r"not valid TOML.*line 2"):
        preview("[trial]\nid = “T”\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_the_fingerprint_ignores_how_the_file_was_saved(preview, encoding):
    text = protocol_text(arms={"low": "5 µg", "high": "10 µg"})
    resaved = f"# A comment\n{text}".replace("\n", "\r\n").encode(encoding)
    assert preview(resaved).fingerprint == preview(text).fingerprint
    assert preview(text.replace("10 µg", "20 µg")).fingerprint != preview(text).fingerprint


def test_a_western_code_page_is_read_with_a_warning_that_shows_the_text(preview):
    strata = {"strata": {"site": ["Zürich", "Leeds"]}}
    text = protocol_text(arms={"low": "5 µg", "high": "10 µg·h"}, randomization=strata)
    (warning,) = draft_of(text.encode("cp1252")).warnings
    assert "read as cp1252. If '5 µg', '10 µg·h', 'Zürich' is wrong" in warning
    assert preview(text.encode("cp1252")).fingerprint == preview(text).fingerprint
    assert draft_of(text.encode()).warnings == ()


def test_a_comment_in_another_code_page_does_no_harm():
    assert draft_of(f"# Доза\n{protocol_text()}".encode("cp1251")).warnings == ()


@pytest.mark.parametrize(("title", "encoding"), [("Доза", "cp1251"), ("Łódź", "cp1250")])
def test_a_code_page_that_seems_misread_is_refused(preview, title, encoding):
    with pytest.raises(ProtocolError, match=r"seems misread\. Save it again as UTF-8"):
        preview(protocol_text(trial={"id": "T", "title": title}).encode(encoding))


def test_choices_take_any_letter_case(preview):
    def fingerprint(case):
        policies = {
            "off_plan": case("recalibrate"),
            "not_evaluable": case("exclude"),
            "interim_set": case("first-planned"),
        }
        design = TWO_LOOKS | {"method": case("exact-min")}
        return preview(protocol_text(design=design, analysis=policies)).fingerprint

    assert fingerprint(str.upper) == fingerprint(str.title) == fingerprint(str.lower)


@pytest.mark.parametrize(
    ("design", "analysis", "policy", "warned"),
    [
        ({"method": "exact"}, {}, "locked", False),
        ({"method": "robust", "losses": 1}, {}, "recalibrate", False),
        ({"method": "robust"}, {"off_plan": "locked"}, "locked", False),
        ({"method": "robust", "losses": 1}, {"off_plan": "locked"}, "locked", True),
    ],
)
def test_a_robust_design_recalibrates_unless_told_not_to(design, analysis, policy, warned):
    draft = draft_of(protocol_text(design=TWO_LOOKS | design, analysis=analysis).encode())
    assert (draft.analysis.off_plan, bool(draft.warnings)) == (policy, warned)


def test_the_starter_protocol_recalibrates_once_its_method_is_robust():
    text = conduct.init("new.toml").read_text().replace('method = "normal"', 'method = "robust"')
    assert draft_of(text.encode()).analysis.off_plan == "recalibrate"


def test_a_bad_design_input_names_its_key():
    with pytest.raises(ProtocolError, match="must contain p_high") as refusal:
        draft_of(protocol_text(design=TWO_LOOKS | {"p_high_range": [0.4, 0.5]}).encode())
    assert refusal.value.field == "design.p_high_range"


def test_the_fingerprint_cannot_be_used_to_guess_block_sizes(preview):
    texts = (protocol_text(randomization={"block_sizes": sizes}) for sizes in ([2], [4, 6]))
    assert len({preview(text).fingerprint for text in texts}) == 1


def test_a_fixed_boundary_is_locked_as_typed(preview):
    design = preview(protocol_text(design=fixed((10, 10, 0.099999999999)))).protocol.design
    assert str(design.final.decimal_boundary) == "0.099999999999"


def test_toxicity_counts_are_locked_for_each_arms_own_size(preview):
    toxicity = preview(
        protocol_text(design=fixed((20, 40, 0.1)), toxicity=TOXICITY)
    ).protocol.toxicity
    assert (len(toxicity.low.counts), toxicity.high.counts[9::5]) == (20, (5, 6, 7, 8, 9, 10, 11))
    # Past the planned size the cut stays where it was: 40 is 40, whether 20 or 40 were planned.
    assert toxicity.stopping_count("low", 40) == 11


def test_the_starter_protocol_is_valid(tmp_path):
    assert conduct.preview(conduct.init(tmp_path / "new.toml")).protocol.design.final.sizes == (
        27,
        27,
    )
