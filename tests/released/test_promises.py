"""The two promises, held against what each release recorded of itself."""

import json
import re
import shutil
from pathlib import Path

import pytest

from rose_monitor import Database, conduct
from rose_monitor.store import schema
from rose_monitor.store.backup.archive import open_archive
from tests.released import documented, record, stories

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/rose.db"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

WORDING = {"warnings", "deviations"}
"""Keys that must stay, though what they say may improve."""
OF_THE_DAY = {"head", "entries", "days", "expected", "date", "old_format", "new_format"}
CORRECTED = {
    # Two patients have only an NE, on days 59 and 61 of a 100-day window.
    "0.1.0": [
        f"patients FULL --closed[{place}].{change}"
        for place in (1, 9)
        for change in (
            "pending was False, and is True",
            "outcome was 'not-evaluable', and is 'pending'",
        )
    ]
    + [f"FULL[{place}].counts_as was 'not-evaluable', and is 'pending'" for place in (1, 9)]
}
"""Each answer of a release that was wrong. No held look is among them."""


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def differences(then, now, free=frozenset(), place=""):
    """Where `now` lacks or changes something in `then`. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now or (key in free and type(value) is not type(now[key])):
                yield f"{place}.{key} is gone"
            elif key not in free:
                yield from differences(value, now[key], free, f"{place}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, free, f"{place}[{index}]")
    elif now != (pytest.approx(then, abs=1e-9) if isinstance(then, float) else then):
        yield f"{place} was {then!r}, and is {now!r}"


def changed_answers(answers, free):
    return [
        difference
        for then in answers
        for difference in differences(
            then["json"], record.rose(then["command"]), free, then["command"]
        )
    ]


def test_the_first_release_is_recorded():
    assert "0.1.0" in [release.name for release in RELEASES]


def test_the_comparison_notices_a_lost_key_and_a_changed_value():
    then = {"a": [{"b": 1}], "warnings": ["x"], "c": 0.5}
    assert list(differences(then, then | {"new": 1, "warnings": []}, WORDING)) == []
    assert list(differences(then, {"a": [{"b": 2}], "c": 0.5}, WORDING)) == [
        ".a[0].b was 1, and is 2",
        ".warnings is gone",
    ]


@pytest.mark.slow
@each_release
@pytest.mark.parametrize("way", ["upgrade", "restore"])
def test_what_a_release_stored_opens_whole(release, way, backend, new_location, monkeypatch):
    location = new_location(backend)
    db = Database(location)
    monkeypatch.setenv("ROSE_DB", location)
    monkeypatch.setenv("ROSE_USER", "made-up")
    if way == "restore":
        conduct.restore(db, release / "rose.backup")
    elif backend == "sqlite":
        shutil.copyfile(release / "rose.db", location)
    else:
        archive = open_archive(release / "rose.backup")
        with db.transaction(write=True, create=True) as (connection, _):
            schema.migrate(connection, db.backend, archive.revision)
            archive.load_into(connection)
    conduct.upgrade(db)
    checked = conduct.verify(db)
    assert (checked.ok, checked.head, checked.warnings) == (True, recorded(release, "head"), ())

    # Reading closed data adds an entry, with today's time and a new salt.
    stored = recorded(release, "stored")
    for then in (each for each in stored if each["command"].startswith("audit")):
        assert not list(differences(then["json"][:-1], record.rose(then["command"])[:-1]))
    found = changed_answers([e for e in stored if not e["command"].startswith("audit")], WORDING)
    for trial, then in recorded(release, "exports").items():
        for patient in then:
            if patient["patient"].startswith("Next"):  # Randomized by this test, and so today.
                del patient["enrolled_known_by"]
        found += differences(then, record.exported(trial), place=trial)
    assert found == CORRECTED.get(release.name, [])
    assert conduct.verify(db).ok


@pytest.mark.slow
@each_release
def test_a_releases_looks_print_as_they_were_held(release):
    db = Database(shutil.copyfile(release / "rose.db", "rose.db"))
    conduct.upgrade(db)
    looks = [e["json"] for e in recorded(release, "stored") if e["command"].startswith("analyze")]
    looks = [each for each in looks if each["look"] != "update"]
    assert len(looks) >= 9
    for look in looks:
        arguments = db, look["trial"], look["look"], "look.html"
        written = conduct.report(*arguments, look=look["interim"], closed=True, force=True)
        page = written.path.read_text().split("<h2>")[0]
        counts = (f"{look[arm]['responders']}/{look[arm]['analysed']}" for arm in ("low", "high"))
        assert re.search(r"</td><td[^>]*>".join(counts), page)
        named = {"continue": "continuing", "select-neither": "neither"}.get(
            look["recommendation"], look["recommendation"].replace("select-", "the ")
        )
        assert re.search(f"design recommend(s|ed) {named}", page)


@pytest.mark.slow
@each_release
def test_a_releases_script_gives_the_same_answers(release):
    stories.write_files()
    assert changed_answers(recorded(release, "script"), WORDING | OF_THE_DAY) == []


@each_release
def test_a_releases_commands_and_flags_are_all_there(release):
    today = record.command_line()
    for name, then in recorded(release, "command_line").items():
        now = today[name]
        kept = len(then["arguments"])
        pairs = [
            *zip(then["arguments"], now["arguments"][:kept], strict=True),
            *((was, now["flags"][flag]) for flag, was in then["flags"].items()),
        ]
        for was, is_now in pairs:
            assert was["takes_value"] == is_now["takes_value"]
            assert is_now["repeats"] or not was["repeats"]
            assert was["required"] or not is_now["required"]
            assert set(was["choices"]) <= set(is_now["choices"]) or not is_now["choices"]
        added = [e for flag, e in now["flags"].items() if flag not in then["flags"]]
        assert not any(each["required"] for each in (*added, *now["arguments"][kept:]))


@each_release
def test_a_releases_python_names_are_all_there(release):
    signatures = record.python_signatures()
    for name, then in recorded(release, "python_signatures").items():
        now = {each["name"]: each for each in signatures[name]}
        positional = [each["name"] for each in then if each["kind"] != "KEYWORD_ONLY"]
        assert list(now)[: len(positional)] == positional, name
        assert {each["name"]: each["kind"] for each in then}.items() <= {
            key: each["kind"] for key, each in now.items()
        }.items(), name
        required = {each["name"] for each in then if each["required"]}
        assert {key for key, each in now.items() if each["required"]} <= required, name
    results = record.python_results()
    for name, then in recorded(release, "python_results").items():
        assert set(then) - set(results[name]) == set(), name


def test_the_next_release_pins_just_the_attributes_that_the_manual_names():
    results = record.python_results()
    pinned = documented.only_documented(results, record.rose("analyze T interim --db python.db"))
    for name, attributes in documented.ATTRIBUTES.items():
        assert set(attributes.split()) <= set(pinned[name]), name
    assert pinned["outcome"] == ["changed", "warnings"]
    assert {"analysis.low.responders", "analysis.evidence.safety"} <= set(pinned["analyze"])
    assert "analysis.members" in set(results["analyze"]) - set(pinned["analyze"])

    page = (Path(__file__).parents[2] / "docs/reference/python.md").read_text()
    named = " ".join(re.findall(r"`\.([a-z_.]+)`", page))
    listed = " ".join(["warnings", documented.NOT_RECORDED, *documented.ATTRIBUTES.values()])
    assert set(re.findall(r"\w+", named)) == set(re.findall(r"\w+", listed))


def test_a_look_that_compared_expansion_patients_says_what_it_would_now_find():
    db = Database(shutil.copyfile(RELEASES[0] / "rose.db", "rose.db"))
    conduct.upgrade(db)
    held = conduct.analyze(db, "EXPANDED", "final")
    assert (held.analysis.recommendation, held.changed_patients) == ("select-high", ())
    assert "4/14 (low) with 4/14 (high), and would select the low dose" in held.warnings[0]
    redone = conduct.analyze(db, "EXPANDED", "final", redo=True, reason="Expansion").analysis
    assert (redone.recommendation, redone.expansion.pooled_responders) == ("select-low", 10)
    assert conduct.verify(db).ok
