"""A data manager takes two transfers in real Chromium."""

import pytest

from tests.support.serving import serving
from tests.support.web import hire
from tests.transfers.cuts import CUT, MEASURES, edited, zipped

pytestmark = [pytest.mark.slow, pytest.mark.no_cover]

FIRST = edited(("dm.csv", "DM,Z,02,,,", "DM,Z,02,Placebo,Placebo,"))
LATER = edited(("rs.csv", "OVRLRESP,PR", "OVRLRESP,SD"), ("ae.csv", "Rash", "Acne"), cut=FIRST)


@pytest.mark.usefixtures("quick_hashes")
def test_a_transfer_is_mended_confirmed_and_filed(new_trial, browse):
    trial = new_trial(measures=MEASURES)
    hire(trial, "manager")
    first, later = (trial.write(zipped(each), ".zip") for each in (FIRST, LATER))
    with serving("--db", trial.location) as server:
        me = browse(server.address).sign_in("manager").go("/trials/T/import")
        me.send("Upload", {"File": trial.write(CUT["rs.csv"]), "What is a row?": "A dated"})
        me.sees("RSSTRESC has PR, CR").follow("Import", "Take a whole data transfer")
        me.send("Upload", {"Transfer": first}).sees("'Placebo' is an unknown arm")
        me.send("Check it again", {"Options": '[dm]\nwhere = ["ARM=240 mg", "ARM=960 mg"]'})
        me.send("Confirm the transfer", {"Save these options as": "Usual"}).sees("21 records added")
        trial.look(cutoff="2025-03-15", reason="Early")
        me.follow("Import", "Take a whole data transfer")
        me.send("Upload", {"Transfer": later, "Saved options": "Usual"})
        me.press("Confirm the transfer").sees("That needs “Reason”", "behind the final look")
        me.send("Confirm the transfer", {"Reason": "The June cut"})
        with me.page.expect_download() as arriving:
            me.page.get_by_role("link", name="Download the reconciliation").click()
        assert arriving.value.suggested_filename == "reconciliation.html"
        assert "The June cut" in arriving.value.path().read_text()
    assert server.logged == ""
