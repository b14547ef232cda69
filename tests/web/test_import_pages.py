"""The data manager's pages: upload, map, preview, confirm."""

import base64
import io
import subprocess
import sys
import zlib

import pytest
from openpyxl import Workbook

from rose_monitor.conduct.imports.saved_options import mappings
from rose_monitor.web.settings import LARGEST_UPLOAD

CONFIRM = "Confirm the import"
RESULTS = "patient,response,response_date\nL1,PR,2025-03-10\n"


@pytest.fixture
def start(site):
    return site.as_("manager").get("/trials/T").follow("Import")


def upload(start, content, name="week 1.csv", **typed):
    content = content.encode() if isinstance(content, str) else content
    return start.send("Upload", file=(io.BytesIO(content), name), **typed)


def imports(site):
    return [e.subject for e in site.trial.audit() if e.action == "import" and "." in e.subject]


@pytest.mark.slow
def test_a_file_with_no_known_header_is_mapped_previewed_and_imported_once(site, start):
    file = "Weekly listing\nWho,Gruppe,Years,Kept\nN1,1,61,y\nN2,2,70,y\nN3,9,50,n\n"
    mapping = upload(start, file, name="Files/week 1.csv")
    assert mapping.form("Preview").boxes["map.patient"] == ["", "Who", "Gruppe", "Years", "Kept"]
    columns = {"map__patient": "Who", "map__arm": "Gruppe", "map__measure__age": "Years"}
    refused = mapping.send("Preview", where="Kept=y", **columns)
    assert (refused.status, refused.title) == (400, "Map the columns")
    assert "arm:2=VALUE under “What values mean”" in refused.text
    preview = refused.send("Preview", value="arm:1=low\r\narm:2=high")
    assert "2 patients added" in preview.text
    assert "measure age, value 61" in preview.text.partition("New entries")[2]
    assert imports(site) == []
    titles = [preview.send(CONFIRM, save_as="Weekly").title for _ in range(2)]
    assert (titles, imports(site)) == (["Imported", "Imported"], ["week 1.csv"])
    assert mappings(site.trial.db, "T")["Weekly"].where == ["Kept=y"]

    again = upload(start.follow("Import"), file + "N4,1,44,y\n", mapping="Weekly").send("Preview")
    assert "1 patient added, 0 changed, 2 unchanged" in again.text


@pytest.mark.slow
def test_confirming_refuses_what_was_not_previewed_and_then_needs_a_reason(site, start):
    mapping = upload(start, RESULTS)
    assert mapping.form("Preview").values["map.response"] == "response"
    preview = mapping.send("Preview")
    site.trial.outcome("L1", response="PD", date="2025-03-10")
    stale = preview.send(CONFIRM, save_as="Kept as typed")
    assert (stale.status, "L1 response PD on 2025-03-10 PR on" in stale.text) == (409, True)
    unexplained = stale.send(CONFIRM)
    assert (unexplained.status, imports(site)) == (400, [])
    assert unexplained.form(CONFIRM).values["save_as"] == "Kept as typed"
    assert unexplained.send(CONFIRM, reason="Read again").title == "Imported"
    assert site.trial.outcomes()["L1"] == "responder"


@pytest.mark.slow
def test_events_are_imported_from_a_chosen_sheet_and_retracted(site, start):
    book, content = Workbook(), io.BytesIO()
    book.active.append(["patient", "term", "grade", "onset"])
    for row in (["Subject", "AEDECOD", "AETOXGR"], ["L1", "<b>Rash</b>", 2]):
        (book["Late"] if "Late" in book else book.create_sheet("Late")).append(row)
    book.save(content)
    mapping = upload(start, content.getvalue(), "events.xlsx", rows="adverse_events")
    other = mapping.send("Preview", sheet="Late")
    assert other.form("Preview").values["map.term"] == "AEDECOD"
    done = other.send("Preview").send(CONFIRM)
    assert "1 adverse event added" in done.text
    after = done.follow("Retract the latest import").send("Retract the import", reason="Wrong")
    assert "The import of events.xlsx" in after.text
    assert [each.kind for each in site.trial.status().retractions] == ["import"]


@pytest.mark.slow
def test_a_column_that_is_taken_off_is_not_read_and_going_back_keeps_it_so(start):
    preview = upload(start, "patient,site,response\nL1,Hull,PR\n").send("Preview", map__site="")
    assert "Unused columns: site" in preview.text
    assert preview.send("Change something").form("Preview").values["map.site"] == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("packed", "message"),
    [
        (zlib.compress(bytes(LARGEST_UPLOAD + 9)), "over the limit of 50 MB"),
        (zlib.compress(RESULTS.encode())[:-6], "did not arrive whole"),
        (b"not packed", "did not arrive whole"),
    ],
    ids=["too large", "cut short", "not packed"],
)
def test_a_carried_file_is_bounded_and_whole(start, packed, message):
    carried = {
        "step": "confirm",
        "name": "a.csv",
        "content": base64.urlsafe_b64encode(packed).decode(),
    }
    answer = start.visitor.post(start.path, start.form("Upload").values | carried)
    assert (answer.status, message in answer.text) == (400, True)


@pytest.mark.slow
def test_no_file_and_an_unreadable_one_are_refused_on_the_first_page(start):
    assert "Retract" not in start.text
    assert "No file was chosen" in start.send("Upload").text
    broken = upload(start, b"PK\x03\x04", "broken.xlsx")
    assert (broken.title, "broken.xlsx cannot be read" in broken.text) == ("Import a file", True)


@pytest.mark.slow
def test_the_pages_load_no_reader_of_files():
    code = "import sys, rose_monitor.web.pages.imports.importing; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    readers = {"openpyxl", "xlrd", "pyreadstat", "rose_monitor.exchange.formats"}
    assert ("rose_monitor.exchange.upload" in loaded, readers & set(loaded)) == (True, set())
