"""One made-up trial from its design to a restored backup, by its people, in real Chromium."""

import re
from collections import Counter
from datetime import date, timedelta

import pytest

from rose_monitor import Database, conduct
from tests.support.serving import serving
from tests.support.web import PASSWORD

pytestmark = [pytest.mark.slow, pytest.mark.no_cover]

TRIAL, SITES = "REHEARSAL", ("Leeds", "York", "Hull")
TOXICITY = """
[toxicity]
name = "Grade 3 or worse related adverse event"
limit = 0.5
scale = 0.9
power = 1.0
events = {min_grade = 3, related = true}
"""


def test_a_whole_trial(new_location, browse, quick_hashes, tmp_path):
    first, second = (Database(new_location(kind), "installer") for kind in ("postgres", "sqlite"))
    earlier = conduct.register(first, conduct.init(tmp_path / "earlier.toml")).protocol.trial.id
    for name in ("admin", "stats"):
        conduct.add_user(first, name, full_name=f"Made-up {name}", password=PASSWORD)
    conduct.grant(first, "admin", "admin")
    conduct.grant(first, "stats", "statistician", trial=earlier)

    with serving("--db", first.location) as server:
        trial = Rehearsal(lambda: browse(server.address), tmp_path)
        trial.register()
        trial.staff()
        trial.randomize(14, from_day=date(2025, 1, 6))
        trial.enter_adverse_events()
        trial.import_the_week(mapping=None)
        trial.settle_a_query()
        trial.hold_a_wrong_look_and_retract_it()
        trial.hold("2025-04-30", "continu")
        trial.release_and_decide("Continue", "2025-05-06")
        trial.randomize(13, from_day=date(2025, 5, 12))
        trial.import_the_week(mapping="weekly")
        trial.hold("2025-09-30", "recommends the high dose")
        trial.release_and_decide("Select the high dose", "2025-10-07")
        trial.expand()
        final, signed = trial.release_an_update()
        trial.check_what_the_sponsor_sees()
    assert server.logged == ""

    analysed = Counter(arm for arm, _ in trial.patients.values())
    for arm, responders in (("low", 2), ("high", analysed["high"] - trial.non_responders_on_high)):
        assert f"{responders}/{analysed[arm]}" in trial.final_report
    assert ("Made-up member" in final, "Rash" in final) == (True, True)

    conduct.backup(first, tmp_path / "trial.backup")
    conduct.restore(second, tmp_path / "trial.backup")
    assert conduct.verify(second, head=conduct.verify(first).head).ok
    with serving("--db", second.location) as server:
        chair = browse(server.address).sign_in("chair")
        chair.follow("Reports", "Follow-up update 1")
        assert chair.download("Download the report")[1] == signed


class Rehearsal:
    def __init__(self, arrive, folder):
        self.arrive, self.folder, self.people = arrive, folder, {}
        self.patients = {}
        """The arm and the day of enrollment of each, as their confirmations gave them."""

    def as_(self, name):
        if name not in self.people:
            self.people[name] = self.arrive().sign_in(name)
        return self.people[name].go("/" if name == "admin" else f"/trials/{TRIAL}")

    def register(self):
        me = self.people["stats"] = self.arrive().sign_in("stats")
        inputs = {"Response rate (p_high)": "0.4", "Gain (delta)": "0.25", "Interims": "0.5"}
        targets = {"Low target (pcs_low)": "0.75", "High target (pcs_high)": "0.75"}
        me.follow("Design").send("Find designs", inputs | targets).sees("robust", "exact")
        me.send("Find designs", {"Method": "robust"}).follow("Use this design")
        names = {"Trial ID": TRIAL, "Title": "A made-up rehearsal"}
        me.send("Continue", names | {"Low dose": "240 mg", "High dose": "960 mg"})
        source = me.page.get_by_label("Protocol file").input_value()
        me.send("Preview", {"Protocol file": source + TOXICITY}).sees("Method robust")
        me.press("Register this trial").follow(f"Go to {TRIAL}").sees("statistician")

    def staff(self):
        roles = {site.lower(): {"Role": "coordinator", "Sites": site} for site in SITES}
        roles |= {"chair": {"Role": "board"}, "member": {"Role": "board"}}
        roles |= {"manager": {"Role": "data-manager"}, "sponsor": {"Role": "sponsor"}}
        for name, role in roles.items():
            admin = self.as_("admin").follow("People", "Add a person")
            admin.send("Add the person", {"User name": name, "Full name": f"Made-up {name}"})
            link = re.search(r"http\S+", admin.text)[0]
            admin.follow(f"Go to {name}", "Grant a role")
            admin.send("Grant the role", role | {"Trial": TRIAL})
            passwords = {"New password": PASSWORD, "The new password again": PASSWORD}
            self.people[name] = self.arrive().go(link).send("Set password", passwords).sign_in(name)

    def randomize(self, patients, from_day):
        for number in range(patients):
            place, day = len(self.patients), from_day + timedelta(3 * number)
            me, patient = self.as_(SITES[place % 3].lower()), f"P{place + 1:02}"
            me.follow("Randomize")
            me.send("Continue", {"Patient ID": patient, "Date of enrollment": str(day)})
            arm = re.search(r"the (low|high) dose\)", me.press("Randomize this patient").text)[1]
            self.patients[patient] = arm, day

    def enter_adverse_events(self):
        for site, patient, grade in (("leeds", "P01", "3"), ("york", "P02", "1")):
            me = self.as_(site).follow("Patients", patient, "Add an adverse event")
            event = {"Event": "Rash", "Onset": "2025-02-03", "Grade": grade}
            me.send("Save the adverse event", event).sees("Saved.")

    def import_the_week(self, mapping):
        """Two on each arm respond before the interim, and after it all on the high dose do."""
        lines, early = ["Screening no,Read on,Verdict"], Counter()
        for patient, (arm, day) in self.patients.items():
            if is_early := day < date(2025, 5, 1):
                early[arm] += 1
            responds = early[arm] <= 2 if is_early else arm == "high"
            lines.append(f"{patient},{day + timedelta(56)},{'PR' if responds else 'PD'}")
        self.non_responders_on_high = early["high"] - 2
        (file := self.folder / "week.csv").write_text("\n".join(lines) + "\n")
        me = self.as_("manager").follow("Import")
        if mapping:
            me.send("Upload", {"File": file, "Saved mapping": mapping}).press("Preview")
        else:
            me.send("Upload", {"File": file, "What is a row?": "A dated assessment"})
            columns = {"Patient": "Screening no", "Response": "Verdict", "Response date": "Read on"}
            me.send("Preview", columns).fill({"Save this mapping as": "weekly"})
        me.sees("Nothing is stored yet", f"{13 if mapping else 14} changed")
        me.press("Confirm the import").sees("Imported")

    def settle_a_query(self):
        manager = self.as_("manager").follow("Patients", "P03", "Raise a query")
        manager.send("Raise the query", {"Your question for the site": "Was the scan read twice?"})
        assert "read twice" not in self.as_("leeds").text
        site = self.as_("hull").sees("read twice").follow("P03", "Reply to query 1")
        site.send("Send", {"Your reply": "It was"})
        manager = self.as_("manager").follow("Queries", "P03", "Reply to query 1")
        manager.send("Send", {"What to do": "Close", "Your reply": "Thank you"}).sees("is closed")

    def hold_a_wrong_look_and_retract_it(self):
        me = self.as_("stats").follow("Looks", "Hold a look")
        me.send("Preview it", {"Cut-off": "2025-03-30"}).sees("It needs a reason")
        me.send("Hold and freeze it", {"Reason": "The board meets early"})
        me.follow("All looks", "Retract the latest look")
        me.send("Retract the look", {"Reason": "It was the wrong month"}).sees("is retracted")

    def hold(self, cutoff, verdict):
        me = self.as_("stats").follow("Looks", "Hold a look")
        me.send("Preview it", {"Cut-off": cutoff}).sees("No query is open")
        me.send("Hold and freeze it", {"Reason": "The agreed cut-off"}).sees(verdict)

    def release(self):
        me = self.as_("stats").follow("Reports", "Prepare a closed report").press("Prepare it")
        text, content = me.follow("Read it and sign").download("Download the report")
        me.send("Sign and release it", {"Your password": PASSWORD}).sees("the board can read it")
        return text, content

    def release_and_decide(self, decision, meeting):
        self.final_report, signed = self.release()
        assert "It was the wrong month" in self.final_report
        chair = self.as_("chair").follow("Reports")
        chair.page.get_by_role("row").filter(has_text="Released").first.get_by_role("link").click()
        assert chair.download("Download the report")[1] == signed
        chair.follow("Decisions", "Record a decision")
        made = {"What the board decided": decision, "Date of the meeting": meeting}
        chair.send("Continue", made | {"Reason": "As the design recommends"})
        chair.send("Sign and record the decision", {"Your password": PASSWORD})
        member = self.as_("member").follow("Decisions", "Add your signature")
        member.send("Sign the decision", {"Your password": PASSWORD}).sees("signature is added")

    def expand(self):
        me = self.as_("york").follow("Randomize")
        me.sees("Randomization is stopped").follow("Enroll without randomizing")
        joins = {"Patient ID": "E01", "Date of enrollment": "2025-10-20", "Dose": "960 mg"}
        me.send("Continue", joins).sees("Counted as expansion")
        me.press("Enroll this patient").sees("E01 is 960 mg")

    def release_an_update(self):
        me = self.as_("stats").follow("Looks", "Hold an update")
        me.send("Preview it", {"Cut-off": "2025-12-31"}).press("Hold and freeze it")
        me.sees("expansion")
        return self.release()

    def check_what_the_sponsor_sees(self):
        me = self.as_("sponsor").follow("Decisions").sees("Made-up chair", "Made-up member")
        assert "As the design recommends" not in me.text
        text, _ = me.follow("Reports").download("Final look")
        assert ("Made-up chair" in text, "wrong month" in text) == (True, False)
