"""A transfer at the terminal and on the pages."""

import base64
import io
import re

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.demo import TRANSFER, write_transfers
from tests.support.web import Site
from tests.transfers.cuts import CUT, edited, moved, patients, take, zipped

PLACEBO = edited(("dm.csv", "DM,Z,02,,,", "DM,Z,02,Placebo,Placebo,"))
WHERE = '[dm]\nwhere = ["ARM=240 mg", "ARM=960 mg"]\n'
REREAD = edited(("rs.csv", "OVRLRESP,PR", "OVRLRESP,SD"), ("ae.csv", "Rash", "<b>Rash</b>"))
CONFIRM = "Confirm the transfer"


def test_the_command_previews_saves_its_options_and_stores(trial, rose):
    line = f"transfer T {trial.write(zipped(PLACEBO), '.zip')} --db {trial.location}"
    given, saved = trial.write(WHERE, ".toml"), trial.path(".toml")
    preview = rose(f"{line} --options {given} --save-options {saved} --dry-run --json")
    assert (preview["dry_run"], patients(trial)) == (True, {})
    assert preview["kinds"]["labs"] == {"added": 3, "changed": 0, "removed": 0, "unchanged": 0}
    assert "21 records added" in rose(f"{line} --options {saved}").stdout
    assert "Nothing was stored" in rose(f"{line} --options {saved}").stdout


def test_the_reconciliation_is_printed_and_filed_with_nothing_by_arm(trial, rose):
    take(trial)
    trial.look(cutoff="2025-03-15", reason="Early")
    file, cut = trial.path(".html"), trial.write(zipped(REREAD), ".zip")
    printed = rose(f"transfer T {cut} --dry-run -o {file} --db {trial.location}").stdout
    assert re.search(r"A +response on 2025-03-03 +\S*PR +\S*SD +final look", printed)
    filed = file.read_text().partition("</main>")[0].partition("<body>")[2]
    assert ("&lt;b&gt;Rash" in filed, "behind the final look" in filed) == (True, True)
    assert not re.search(r"960|\b(low|high)\b|recommend|select", printed + filed)


def upload(start, files, **typed):
    return start.send("Upload", file=(io.BytesIO(zipped(files)), "cut.zip"), **typed)


@pytest.fixture
def start(trial, quick_hashes):
    return Site(trial).as_("manager").get("/trials/T/import").follow("Take a whole data transfer")


def closed_accesses(trial):
    return [each.subject for each in trial.audit() if "preview" in (each.subject or "")]


@pytest.mark.slow
def test_a_zip_is_uploaded_mended_by_options_confirmed_and_its_options_reused(trial, start):
    refused = upload(start, PLACEBO)
    assert (refused.status, "'Placebo' is an unknown arm" in refused.text) == (400, True)
    assert "not valid TOML" in refused.send("Check it again", options="[dm").text
    preview = refused.send("Check it again", options=WHERE)
    assert ("21 records added" in preview.text, patients(trial)) == (True, {})
    assert (
        WHERE.strip() in preview.send("Change the options").form("Check it again").values["options"]
    )
    done = preview.send(CONFIRM, save_as="The vendor's")
    assert (done.title, list(patients(trial))) == ("The transfer is stored", ["A", "B", "C"])
    link = re.search(r'base64,([^"]+)" download="reconciliation.html"', done.html)
    assert b"Stored cut.zip: 21 records added" in base64.b64decode(link[1])
    again = start.visitor.get(start.path)
    assert upload(again, PLACEBO, saved="The vendor's").send(CONFIRM).title == "Already stored"
    assert "one or the other" in upload(again, CUT, saved="The vendor's", options=WHERE).text
    assert ("vendor" in again.follow("Import").text, closed_accesses(trial)) == (False, [])


@pytest.mark.slow
def test_stored_responses_are_logged_as_seen_and_only_what_was_seen_is_stored(trial, start):
    take(trial)
    preview = upload(start, REREAD)
    assert closed_accesses(trial) == ["stored responses, in a transfer's preview"]
    trial.correct("A", values={"response": "CR"}, reason="Misread")
    stale = preview.send(CONFIRM, reason="Read again")
    assert (stale.status, trial.outcomes()["A"]) == (409, "responder")
    assert stale.send(CONFIRM).title == "The transfer is stored"
    assert trial.outcomes()["A"] == "non-responder"


@pytest.mark.slow
def test_a_mapping_page_shows_values_and_only_the_fields_that_apply(trial, start):
    file = io.BytesIO(CUT["rs.csv"].encode()), "rs.csv"
    mapping = start.follow("Import").send("Upload", file=file, rows="best_response")
    assert "RSSTRESC has PR, CR, SD, PD." in mapping.text
    assert "RSEVAL INVESTIGATOR, INDEPENDENT ASSESSOR" in mapping.text
    boxes = set(mapping.form("Preview").values)
    assert "map.response_date" in boxes
    assert not boxes & {"map.death_date", "map.measure.age", "map.central_response", "reader"}


@pytest.mark.slow
def test_the_demos_cuts_follow_one_another_with_no_options(tmp_path):
    protocol, first, second = files = [tmp_path / each for each in TRANSFER]
    write_transfers(*files)
    db = Database(tmp_path / "rose.db")
    conduct.register(db, protocol)
    assert {"dosing", "labs", "tumour-sizes"} < moved(conduct.transfer(db, "DEMO-02", first)).keys()
    later = conduct.transfer(db, "DEMO-02", second, reason="The second cut")
    assert (later.stored, sum(each.removed for each in later.kinds.values())) == (True, 0)
