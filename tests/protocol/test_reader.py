import pytest

from rose_monitor import conduct
from rose_monitor.errors import ProtocolError
from tests.support.protocols import TOXICITY, TWO_LOOKS, fixed, protocol_text


@pytest.fixture
def preview(tmp_path):
    def read(content):
        path = tmp_path / "protocol.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return conduct.preview(path)

    return read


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


def test_a_code_page_is_not_guessed(preview):
    with pytest.raises(ProtocolError, match="Save it again as UTF-8"):
        preview(protocol_text(arms={"low": "5 µg", "high": "10 µg"}).encode("cp1252"))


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


@pytest.mark.parametrize(
    ("low", "high", "warned"),
    [("400 mg", "200 mg", True), ("5.4 mg", "12 mg", False), ("500 mg", "1 g", False)],
)
def test_doses_that_seem_swapped_give_a_warning(preview, low, high, warned):
    assert bool(preview(protocol_text(arms={"low": low, "high": high})).warnings) == warned
