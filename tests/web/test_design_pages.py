"""From a design's inputs to a registered trial, and on to an amendment.

Sizes and chances are the tabulated ones for p_high 0.3, delta 0.1 and both targets 0.65.
"""

import json
import shlex
import subprocess
import sys
import tomllib
from io import BytesIO
from pathlib import Path

import pytest
from click.testing import CliRunner

from rose_monitor import conduct
from rose_monitor.cli import main
from rose_monitor.conduct.protocols.amending import protocol_source
from rose_monitor.design.inputs import make_request
from rose_monitor.design.model import no_progress
from rose_monitor.errors import ProtocolError, StaleError
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.web.pages.protocols.design_search import Found, compare
from tests.support.protocols import SMALL, TOXICITY, protocol_text

TARGETS = {"p_high": "0.3", "delta": "0.1", "pcs_low": "0.65", "pcs_high": "0.65"}
DESIGN = "/design?p_high=0.3&delta=0.1&pcs_low=0.65&pcs_high=0.65"
NEW = {"id": "NEW", "title": "Another made-up trial"}
RETITLED = {"id": "T", "title": "A better title"}


@pytest.fixture
def site(new_site):
    return new_site(randomization={"block_sizes": [6]})


@pytest.fixture
def stats(site):
    return site.as_("stats")


def columns(page):
    """The first table's cells, by method and then by row."""
    header, *rows = ([c.text or "" for c in row] for row in page.tree.find(".//table").iter("tr"))
    return {name: {row[0]: row[n] for row in rows} for n, name in enumerate(header) if name}


def sizes(column):
    return column["Low dose, by look"], column["High dose, by look"]


def worst(column):
    return column["Worst PCS, equal rates"], column["Worst PCS, high better"]


def at_fault(page):
    return [box.get("name") for box in page.tree.iter() if box.get("aria-invalid")]


def in_box(page):
    return page.form("Preview").values["source"]


def run(*arguments):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def assert_commands_agree(page):
    commands = [shlex.split(each.text) for each in page.tree.iter("pre")]
    for (program, *words), (method, column) in zip(commands, columns(page).items(), strict=True):
        found = json.loads(run(*words, "--json"))
        arms = [", ".join(str(look[n]) for look in found["looks"]) for n in ("n_low", "n_high")]
        assert (program, found["method"], *arms) == ("rose", method, *sizes(column))


def versions(site, trial="T"):
    entries = conduct.audit(site.trial.db, trial)
    return [each.new["version"] for each in entries if each.subject == "protocol"]


def test_the_methods_are_side_by_side_and_the_address_reproduces_them(stats):
    page = stats.get("/").follow("Design").send("Find designs", **TARGETS)
    found = columns(page)
    assert list(found) == ["normal", "exact", "robust"]
    assert sizes(found["exact"]) == ("28", "28")
    assert sizes(found["robust"]) == ("26", "27")
    assert worst(found["robust"]) == ("0.6560", "0.6520")
    assert [each["Met in range"] for each in found.values()] == ["no", "no", "yes"]
    assert "at 26 low and 27 high, select the high dose if it has at least 2 more" in page.text
    assert stats.get(page.path).text == page.text
    charts = page.tree.findall(".//figure/div[@role='img']")
    assert len(charts) == 2
    for chart in charts:
        assert "Method robust gives 0.6" in chart.get("aria-label")
        assert len({line.get("stroke-dasharray") for line in chart.findall(".//{*}path")}) == 4


@pytest.mark.slow
def test_each_method_takes_its_own_inputs_and_shows_its_command(stats):
    page = stats.get(f"{DESIGN}&interims=0.5&looks=14:14:0.154&looks=27:27:0.065")
    found = columns(page)
    assert list(found) == ["normal", "exact", "exact-min", "robust", "fixed"]
    assert sizes(found["normal"]) == sizes(found["fixed"]) == ("14, 27", "14, 27")
    assert sizes(found["exact"]) == ("18, 35", "18, 35")
    assert sizes(found["robust"]) == ("15, 30", "15, 29")
    assert worst(found["robust"]) == ("0.6541", "0.6574")
    assert_commands_agree(page)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "low", "high"),
    [
        ("interims=1/3,2/3", "10, 19, 28", "10, 20, 30"),
        ("p_high_range=0.2&p_high_range=0.5", "30", "30"),
        ("losses=1&p_high_range=0.25:0.35", "31", "33"),
        ("ratio=2", "20", "38"),
        ("imbalance=0", "29", "29"),
    ],
)
def test_the_query_takes_the_arguments_of_find_design(stats, query, low, high):
    page = stats.get(f"{DESIGN}&method=normal&method=ROBUST&{query}")
    assert sizes(columns(page)["robust"]) == (low, high)
    assert_commands_agree(page)


@pytest.mark.slow
def test_a_total_buys_targets_and_the_protocol_has_them(stats):
    page = stats.get("/design?p_high=0.3&delta=0.1&total=53&method=robust")
    assert sizes(columns(page)["robust"]) == ("26", "27")
    assert_commands_agree(page)
    assert "targets 0.65 and 0.65" in page.follow("Use this design").text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "box", "words"),
    [
        ({"p_high": "30"}, "p_high", "did you mean 0.30?"),
        ({"p_high": "9" * 400 + "/1"}, "p_high", "characters long"),
        ({"delta": ""}, "delta", "“Gain (delta)” is needed"),
        ({"pcs_high": ""}, "pcs_high", "or use “Or patients in all (total)”"),
        ({"total": "40"}, "total", "takes the place of both targets"),
        ({"interims": "0.7, 0.3"}, "interims", "must increase"),
        ({"p_high_range": "0.4 to 0.5"}, "p_high_range", "must contain p_high"),
        ({"looks": "<b>14:14"}, "looks", "'<b>14:14' needs its sizes and a boundary"),
        ({"method": "exact", "losses": "1"}, "losses", "does not take losses"),
    ],
)
def test_wrong_inputs_are_refused_without_a_worker(stats, monkeypatch, typed, box, words):
    monkeypatch.delattr("rose_monitor.web.work.Job")
    page = stats.get("/design").send("Find designs", **TARGETS | typed)
    assert (page.status, at_fault(page)) == (400, [box])
    assert words in page.text
    assert page.form("Find designs").values.items() >= (TARGETS | typed).items()


@pytest.mark.slow
def test_a_method_that_cannot_be_had_says_why_beside_the_others(stats):
    page = stats.get(f"{DESIGN.replace('0.1', '0.001')}&method=exact,fixed&looks=9:9:0.1")
    assert list(columns(page)) == ["fixed"]
    assert "No exact design of up to 2,000 patients an arm meets the targets" in page.text
    assert page.text.count("Use this design") == 1


def test_a_search_that_runs_out_of_time_leaves_the_others():
    requests = [make_request(method=method, **TARGETS) for method in ("exact", "normal")]
    exact, normal = compare(None, no_progress, requests, seconds=0).answers
    assert "took too long" in exact
    assert isinstance(normal, Found)


@pytest.mark.slow
def test_a_design_becomes_a_trial_once(site, stats):
    title = 'A "made-up" \\ <b>trial</b> # ü\n[design]'
    form = stats.get(DESIGN).follow("Use this design", 2)
    refused = form.send("Continue", trial="NEW", title=title, low="", high="2 mg")
    assert (refused.status, at_fault(refused)) == (400, ["low"])
    editor = refused.send("Continue", low="1 mg")
    source = in_box(editor).replace("# window_days", "window_days")
    assert tomllib.loads(source)["trial"] == {"id": "NEW", "title": title.replace("\n", " ")}
    assert "# the response rate expected on the high dose" in source
    download = editor.send("Download this file", source=source.replace("\n", "\r\n")).response
    assert download.get_data(as_text=True) == source
    assert download.headers["Content-Disposition"] == "attachment; filename=protocol.toml"

    check = editor.send("Preview", source=source)
    assert "Final 26 27 53" in check.text
    assert "Boundary if off plan recalibrate" in check.text
    assert "<b>trial</b>" in check.text
    assert in_box(check.send("Change something")) == source
    assert len(conduct.trials(site.trial.db)) == 1

    first, second = (check.send("Register this trial") for _ in range(2))
    assert first.title == second.title == "Trial registered"
    assert ["done already" in each.text for each in (first, second)] == [False, True]
    assert versions(site, "NEW") == [1]
    assert protocol_source(site.trial.db, "NEW")[1] == source
    assert "Your role statistician" in first.follow("Go to NEW").text


@pytest.mark.slow
def test_an_upload_is_previewed_as_the_dry_run_shows_it(site, stats):
    content = protocol_text(trial=NEW | {"title": "Étude"}, toxicity=TOXICITY).encode("cp1252")
    editor = stats.get("/design").follow("Paste or upload a protocol")
    check = editor.send("Preview", upload=(BytesIO(content), "mine.toml"))
    assert "mine.toml is not UTF-8, and was read as cp1252" in check.text
    _, *lines = run("register", str(site.trial.write(content, ".toml")), "--dry-run").splitlines()
    assert lines[-1].startswith("Fingerprint: ")
    for line in lines:
        assert " ".join(line.replace("Fingerprint:", "Fingerprint").split()) in check.text
    assert "Étude" in check.send("Register this trial").follow("Go to NEW").text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "words"),
    [
        (" ", "There is no protocol file"),
        ("[trial]\nid = </textarea>", "The protocol file is not valid TOML"),
        (protocol_text(trial=NEW, design=SMALL | {"detla": 1}), "Did you mean delta?"),
        (protocol_text(trial=NEW | {"id": "t"}), "Trial T is already registered"),
    ],
    ids=["empty", "not TOML", "misspelled", "taken"],
)
def test_a_bad_protocol_is_refused_and_kept(stats, source, words):
    page = stats.get("/register").send("Preview", source=source)
    assert (page.status, at_fault(page), in_box(page)) == (400, ["source"], source)
    assert words in page.text


def test_an_upload_that_is_not_text_leaves_the_box_alone(stats):
    upload = BytesIO(b"PK\x03\x04\x00"), "protocol.docx"
    page = stats.get("/register").send("Preview", source="# mine", upload=upload)
    assert (page.status, at_fault(page), in_box(page)) == (400, ["upload"], "# mine")


def test_only_ones_own_preview_is_locked_or_repeated(site):
    file, db = ProtocolText(protocol_text(trial=NEW)), site.trial.db
    with pytest.raises(StaleError, match="not what was previewed"):
        conduct.register(db, file, previewed=site.trial.registered.fingerprint)
    previewed = conduct.preview(file).fingerprint
    assert not conduct.register(db, file, previewed=previewed).is_repeat
    with pytest.raises(ProtocolError, match="already registered"):
        conduct.register(db.as_user("another"), file, previewed=previewed)


@pytest.mark.slow
def test_a_chosen_design_amends_a_trial_once(site, stats):
    editor = stats.get(f"{DESIGN}&method=exact").follow("Use this design").follow("Amend T")
    assert editor.is_closed
    assert tomllib.loads(in_box(editor))["randomization"] == {"block_sizes": [6]}
    refused = editor.send("Preview")
    assert (refused.status, at_fault(refused)) == (400, ["reason"])
    check = refused.send("Preview", reason="More  patients")
    assert check.is_closed
    assert "This would amend T to version 2. Changed: design." in check.text
    assert '-method = "fixed" +method = "exact"' in check.text
    assert "Final 28 28 56" in check.text
    assert versions(site) == [1]
    first, second = (check.send("Amend this protocol") for _ in range(2))
    assert first.title == second.title == "Protocol amended"
    assert ["done already" in each.text for each in (first, second)] == [False, True]
    assert versions(site) == [1, 2]


@pytest.mark.slow
def test_an_amendment_that_was_overtaken_is_refused_and_kept(site, stats):
    editor = stats.get("/trials/T").follow("Amend")
    source = in_box(editor).replace("A made-up trial", "My title")
    check = editor.send("Preview", source=source, reason="Mine")
    site.trial.amend(trial=RETITLED)
    refused = check.send("Amend this protocol")
    assert (refused.status, in_box(refused), versions(site)) == (409, source, [1, 2])
    assert "amended meanwhile, to version 2 by tester" in refused.text
    again = refused.send("Preview")
    assert '-title = "A better title" +title = "My title"' in again.text
    assert "Reason Mine" in again.text


@pytest.mark.slow
def test_another_trials_file_amends_neither(site, stats):
    source = protocol_text(trial=NEW)
    conduct.register(site.trial.db, ProtocolText(source))
    conduct.grant(site.trial.db, "stats", "statistician", trial="NEW")
    source = source.replace("Another", "One more")
    page = stats.get("/trials/T/amend").send("Preview", source=source, reason="Mine")
    assert (page.status, in_box(page)) == (400, source)
    assert "is for trial NEW, and this is T" in page.text
    assert versions(site) == versions(site, "NEW") == [1]


def test_the_pages_are_for_statisticians(site):
    chair = site.as_("chair")
    paths = DESIGN, "/design/use", "/register", "/trials/T/amend"
    assert [chair.get(path).status for path in paths] == [403] * 4


WHOLE_JOURNEY = """
import sys
from types import SimpleNamespace
from rose_monitor import Database
from tests.support.web import Site

stats = Site(SimpleNamespace(db=Database(sys.argv[1]), id="T")).as_("stats")
form = stats.get(sys.argv[2]).follow("Use this design")
editor = form.send("Continue", trial="NEW", title="Made up", low="1 mg", high="2 mg")
source = editor.form("Preview").values["source"] + "[toxicity]\\nlimit=0.3\\nscale=0.7\\npower=1"
editor.send("Preview", source=source).send("Register this trial").follow("Go to NEW")
print(form.follow("Amend T").send("Preview", reason="Why").send("Amend this protocol").title)
print(*{"numpy", "scipy", "matplotlib", "pydantic", "weasyprint"} & set(sys.modules))
"""


@pytest.mark.slow
def test_the_server_imports_no_large_library(site):
    command = [sys.executable, "-c", WHOLE_JOURNEY, site.trial.location, DESIGN]
    ran = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert ran.stdout == "Protocol amended\n\n", ran.stderr
