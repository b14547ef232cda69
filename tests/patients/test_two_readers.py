"""The investigator's reads and the central reader's, of made-up patients."""

import re

import pytest

from rose_monitor import conduct
from rose_monitor.access.people import Grant, Person
from rose_monitor.conduct.transactions import current
from rose_monitor.errors import NotPermittedError
from tests.support.web import Site, quick_hashes  # noqa: F401

DAY, LATER = "2025-03-10", "2025-05-10"
RS = "USUBJID,RSTESTCD,RSSTRESC,RSEVAL,RSEVALID,RSACPTFL,RSDTC"
READS = {"A": ("PR", "SD"), "B": ("CR", "PR"), "C": ("PD", "PD"), "D": ("SD", "PR")}
"""By the investigator, and then centrally. A and B are on the low dose."""
SDTM = {"best_response": True}


def rs(*rows):
    return "\n".join([RS, *(row.replace(",", ",OVRLRESP,", 1) for row in rows)])


def both(patients=READS):
    return rs(
        *(
            row
            for patient in patients
            for row in (
                f"{patient},{READS[patient][0]},INVESTIGATOR,,,{DAY}",
                f"{patient},CR,INDEPENDENT ASSESSOR,RADIOLOGIST 1,,{DAY}",
                f"{patient},{READS[patient][1]},INDEPENDENT ASSESSOR,RADIOLOGIST 2,Y,{DAY}",
            )
        )
    )


@pytest.fixture
def enrolled(new_trial):
    def make(reader="central", **endpoint):
        trial = new_trial(endpoint=endpoint | ({"reader": reader} if reader else {}))
        arms = zip(READS, ("low", "low", "high", "high"), strict=True)
        rows = "".join(f"\n{patient},{arm},2025-01-10,Leeds" for patient, arm in arms)
        trial.load(f"patient,arm,enrolled,site{rows}")
        return trial

    return make


def stored(trial, place=0):
    return [(e.kind, e.value) for e in current(trial.db, "T").patients[place].assessments]


def test_each_read_says_whose_it_is_and_corrects_only_its_own(enrolled):
    trial = enrolled()
    trial.refuses("has two readers", "outcome", "A", response="PR", date=DAY)
    trial.refuses("has two readers", "tumour_size", "A", size=9, date=DAY)
    trial.outcome("A", toxicity="no", date=DAY)
    trial.outcome("A", response="PR", date=DAY, reader="investigator")
    assert trial.outcomes()["A"] == "pending"
    trial.outcome("A", response="SD", date=DAY, reader="central")
    assert trial.outcomes()["A"] == "non-responder"
    trial.refuses("is a correction", "outcome", "A", response="CR", date=DAY, reader="central")
    trial.refuses("Both readers", "correct", "A", void=True, date=DAY, reason="Misread")
    trial.correct("A", values={"central_response": "CR"}, reason="Adjudicated")
    (warning,) = trial.correct("A", values={"response": "SD"}, reason="Misread").warnings
    assert "the rule uses the central one" in warning
    assert stored(trial) == [("toxicity", "no"), ("response", "SD"), ("central_response", "CR")]


def test_one_readers_response_is_not_confirmed_by_the_others(enrolled):
    trial = enrolled(confirm_days=28)
    trial.outcome("A", response="PR", date=DAY, reader="central")
    trial.outcome("A", response="PR", date=LATER, reader="investigator")
    assert trial.outcomes()["A"] == "pending"
    trial.correct("A", values={"central_confirmed": "yes"}, reason="By the charter")
    assert trial.outcomes()["A"] == "responder"


def test_without_the_key_there_is_one_reader(enrolled):
    trial = enrolled(None)
    trial.refuses("has one reader", "outcome", "A", response="PR", reader="central")
    trial.refuses("has one reader", "load", "patient,response\nA,PR", reader="central")
    trial.refuses("several evaluators", "load", both(), **SDTM)
    sizes = f"USUBJID,TRSTRESN,TREVAL,TRDTC\nA,9,INVESTIGATOR,{DAY}\nB,8,INDEPENDENT ASSESSOR,{DAY}"
    trial.refuses("several evaluators", "load", sizes, kind="tumour-sizes")
    trial.load(both(), where=["RSEVAL=INVESTIGATOR"], **SDTM)
    assert stored(trial) == [("response", "PR")]
    warnings = trial.amend(endpoint={"reader": "central"}).warnings
    assert "counts as the investigator's" in " ".join(warnings)
    assert set(trial.outcomes().values()) == {"pending"}


@pytest.mark.parametrize(
    ("reader", "responders", "other"),
    [("central", [1, 1], [2, 0]), ("investigator", [2, 0], [1, 1])],
)
def test_the_rule_uses_one_and_the_other_supports_it(enrolled, rose, reader, responders, other):
    trial = enrolled(reader)
    trial.load(both(), **SDTM)
    found = rose(f"analyze T final --reason Test --json --db {trial.location}")
    second = found["other_reader"]
    assert [found[arm]["responders"] for arm in ("low", "high")] == responders
    assert [second["low"], second["high"]] == [{"analysed": 2, "responders": n} for n in other]
    assert (second["reader"] != reader, second["compared"], second["agree"]) == (True, 4, 2)
    words = "agree on response or no response for 2, and on the best response for 1"
    assert words in trial.html("final", closed=True)
    assert "agree" not in trial.html("final")
    assert trial.head()


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("patient,response\nA,PR", {"reader": "central"}, [None, "PR"]),
        ("patient,response,reader\nA,PR,BICR\nA,SD,Site", {}, ["SD", "PR"]),
        ("patient,response,Central response\nA,SD,PR", {}, ["SD", "PR"]),
        ("patient,BICR\nA,PR", {"map": ["central_response=BICR"]}, [None, "PR"]),
        (rs(f"A,PR,INDEPENDENT ASSESSOR,R1,,{DAY}"), SDTM, [None, "PR"]),
        (
            rs(f"A,SD,INVESTIGATOR,,,{DAY}", f"A,,INDEPENDENT ASSESSOR,,,{DAY}"),
            SDTM | {"value": ["response:=NE"]},
            ["SD", "NE"],
        ),
    ],
)
def test_the_ways_in_which_a_file_says_whose_read_it_is(enrolled, file, options, expected):
    trial = enrolled()
    trial.load(file, **options)
    assert list(map(dict(stored(trial)).get, ("response", "central_response"))) == expected


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("patient,response\nA,PR", "does not say whose reads"),
        ("patient,response,evaluator\nA,PR,Dr X", "which is meant by Dr X"),
        (both().replace(",Y,", ",,"), "no read is accepted"),
    ],
)
def test_a_file_that_leaves_the_reader_in_doubt_is_refused(enrolled, file, message):
    enrolled().refuses(message, "load", file)


def test_a_day_with_no_accepted_read_is_pointed_out(enrolled):
    trial = enrolled()
    file = both() + f"\nA,OVRLRESP,PD,INDEPENDENT ASSESSOR,RADIOLOGIST 1,,{LATER}"
    assert "Row 14: passed over" in " ".join(trial.load(file, **SDTM).warnings)
    assert stored(trial) == [("response", "PR"), ("central_response", "SD")]


def test_a_complete_file_voids_only_its_own_readers_reads(enrolled):
    trial, whole = enrolled(), {"complete": True, "reason": "A new cut"}
    trial.load(both(), **SDTM)
    trial.load(both("B"), where=["RSEVAL=INVESTIGATOR"], **SDTM, **whole)
    assert stored(trial) == [("central_response", "SD")]
    trial.load(both("B"), **SDTM, **whole)
    assert stored(trial) == []


TR = "USUBJID,TRLNKID,TRTESTCD,TRSTRESN,TREVAL,TRDTC\n" + "\n".join(
    f"A,T1,DIAMETER,{size},{who},{day}"
    for who, sizes in (("INVESTIGATOR", (50, 40, 45)), ("INDEPENDENT ASSESSOR", (7770, 3885, "")))
    for size, day in zip(sizes, ("2025-01-08", "2025-02-20", DAY), strict=True)
)


@pytest.mark.parametrize(("reader", "change"), [("central", -0.5), ("investigator", -0.2)])
def test_tumour_sizes_are_the_protocols_readers(enrolled, new_trial, reader, change):
    trial, whole = enrolled(reader), {"complete": True, "reason": "A new cut"}
    trial.load(both(), **SDTM)
    trial.load(TR, kind="tumour-sizes")
    for who in ("INVESTIGATOR", "INDEPENDENT ASSESSOR"):
        assert not trial.load(TR, kind="tumour-sizes", where=[f"TREVAL={who}"], **whole).changed
    assert trial.look(reason="A test").evidence.tumour_change.low.best == (change,)
    other = new_trial(endpoint={"reader": reader})
    other.load(trial.export(trial.path(".csv")).path)
    assert current(other.db, "T").patients == current(trial.db, "T").patients


@pytest.mark.slow
@pytest.mark.usefixtures("quick_hashes")
def test_a_coordinator_sees_the_same_whatever_the_central_reader_found(enrolled):
    def seen(trial):
        leeds, patient = Site(trial).as_("leeds"), "/trials/T/patients/A"
        form = leeds.get(f"{patient}/assessment")
        assert "reader" not in form.form("Save the assessment").boxes
        pages = [
            form.send("Save the assessment", response="PR", date=DAY),
            leeds.get(f"{patient}/tumour-size").send("Save the tumour size", size="9", date=DAY),
            leeds.get(f"{patient}/event").send("Save the event", kind="death", date="2025-04-01"),
            leeds.get(f"{patient}/correct/assessment/1000001"),
            leeds.get(f"{patient}/correct/tumour-size/1000001"),
            *leeds.crawl(skip="account|logout|assets|confirmation").values(),
        ]
        version = leeds.get(f"{patient}/assessment").form("Save the assessment").values["seen"]
        return (
            version,
            [(e.path, e.status, re.sub(r"\d\d:\d\d(:\d\d)?", "", e.text)) for e in pages],
            pages,
        )

    unread, read = enrolled(confirm_days=28), enrolled(confirm_days=28)
    read.load(TR, kind="tumour-sizes", where=["TREVAL=INDEPENDENT ASSESSOR"])
    read.outcome("A", response="PD", date="2025-02-20", reader="central")
    read.outcome("A", response="CR", date=LATER, reader="central")
    read.outcome("B", response="PR", date=DAY, reader="central")
    *with_reads, pages = seen(read)
    assert with_reads == list(seen(unread)[:2])
    assert not any("entral" in each.text or "7770" in each.text for each in pages)
    assert [kind for kind, _ in stored(read)] == ["response", *["central_response"] * 2]

    page = Site(read).as_("manager").get("/trials/T/patients/B")
    assert "Central response PR" in page.text
    form = page.follow("Add an assessment")
    page = form.send("Save the assessment", response="PR", date=LATER, reader="central")
    assert "By the central reads Responder" in page.text
    page = page.follow("Correct this central response")
    page.send("Save the correction", central_response="SD", reason="Misread")
    assert stored(read, 1) == [("central_response", "SD"), ("central_response", "PR")]


def test_a_coordinator_cannot_enter_a_central_read(enrolled):
    trial = enrolled()
    site = trial.db.as_person(Person("leeds", "", (Grant("coordinator", "T", ("Leeds",)),)))
    with pytest.raises(NotPermittedError, match="central reads"):
        conduct.outcome(site, "T", "A", response="PR", date=DAY, reader="central")
    assert stored(trial) == []
