"""The demo's story: who enrolls, what becomes of them, and what the board does.

What happens to its made-up patients is checked and audited as a real entry is.
"""

import tomllib
from collections.abc import Sequence
from datetime import date, timedelta
from random import Random

import tomlkit

from rose_monitor import clock
from rose_monitor.analysis.looks.later_changes import HeldLook
from rose_monitor.arms import PerArm
from rose_monitor.conduct.looks.decisions import decide
from rose_monitor.conduct.looks.holding import analyze
from rose_monitor.conduct.patients.enrollment import randomize
from rose_monitor.conduct.protocols.registration import register
from rose_monitor.demo.cohort import SITES
from rose_monitor.demo.course import Fate, days_to_outcome, lived
from rose_monitor.errors import EntryError
from rose_monitor.grammar import joined
from rose_monitor.patients.checks import check_consistent
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.resources import shipped_folder
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.patients import save_patient
from rose_monitor.store.records.reading import load_trial
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.wording.design.summary import sizes_text
from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks.decisions import verb

TRIAL = "DEMO-01"
DAYS_SINCE_START, DAYS_OF_LATER_FOLLOW_UP = 1000, 180
DAYS_TO_MID_COURSE = 505
# Each arm's outcomes in its order of enrollment, so that the story is the same whatever the
# randomization gives. An exclamation mark is a toxicity, and W a withdrawal.
SCRIPTS = {
    2: (
        "SD PR PD SD! PD PR SD PD SD PR PD! SD CR PD SD PR PD SD! SD PD W PR SD PD SD! PD PR SD",
        "PR SD! PD CR SD PR! PD SD PD PR! SD PD PR SD PD! PR SD PR PD PR SD CR PD PR! SD PR PD SD!",
    ),
    3: (
        "SD PD PR SD! PD SD PD SD SD PD PD! SD PR PD SD PD SD PR SD PD SD! PD SD PD PR SD PD SD PD",
        "PR SD PD SD! PR PD CR SD PD PR! SD PD PR SD PD PR SD! PR PD SD W PR SD PD CR! SD PR PD SD",
        "PR SD! CR PD PR SD PD PR SD PR PD SD PR! PD CR SD PD PR SD! PD PR SD PD PR SD PD SD PR PD",
    ),
}
FATES: dict[str, Fate] = {
    "CR": "complete",
    "PR": "partial",
    "SD": "stable",
    "PD": "progressive",
    "W": "withdrawn",
}


def conduct_the_trial(db: Database, doses: int = 2) -> list[str]:
    """Gives its story."""
    protocol = register(db, protocol_of(doses)).protocol
    (interim, final), clinic = protocol.design.looks, _Clinic(db, protocol, DAYS_SINCE_START)
    story = [
        f"Registered {TRIAL}, a made-up trial of {' against '.join(protocol.arms.values())}: "
        f"{sizes_text(final)}, with an interim at {sizes_text(interim)}."
    ]
    cutoff = clinic.run_until_assessed(interim.sizes[0])
    look = analyze(db, TRIAL, "interim", cutoff=cutoff)
    clinic.follow(look)
    story += [
        _told(look),
        f"The board decided to {verb(*look.analysis.advice)}. One patient withdrew, so the trial "
        "ended off plan.",
    ]
    cutoff = clinic.run_until_assessed(final.sizes[0])
    look = analyze(db, TRIAL, "final", cutoff=cutoff, reason="One patient could not be replaced")
    clinic.follow(look)
    cutoff = clinic.run_until(cutoff + timedelta(DAYS_OF_LATER_FOLLOW_UP))
    analyze(db, TRIAL, "update", cutoff=cutoff)
    return [*story, _told(look), "The board agreed. An update added six months of follow-up."]


def conduct_until_the_interim_is_due(db: Database, doses: int = 2) -> None:
    protocol = register(db, protocol_of(doses)).protocol
    _Clinic(db, protocol, DAYS_TO_MID_COURSE).run_until(clock.today())


def protocol_of(doses: int) -> ProtocolText:
    if doses not in SCRIPTS:
        raise EntryError("The demo has two doses or three.", field="doses")
    folder = shipped_folder("templates")
    tables = tomlkit.parse((folder / "demo.toml").read_text("utf-8"))
    if doses == 3:
        for name, keys in tomllib.loads(
            (folder / "demo-three-doses.toml").read_text("utf-8")
        ).items():
            tables.setdefault(name, {}).update(keys)
    return ProtocolText(tables.as_string())


def _told(look: HeldLook) -> str:
    (lowest, first), *rest = look_text.responder_counts(look.analysis.as_variant("")).items()
    others = (f"{each} on the {arm}" for arm, each in rest)
    counts = joined([f"{first} responded on the {lowest} dose", *others])
    return f"{look.name.capitalize()}: {counts}. {look_text.recommendation_sentence(look)}"


class _Clinic:
    """Enrolls the made-up patients, slowly at first, and enters their data as time passes.

    They come in groups from one stratum, with one for each open dose. Each group fills a block,
    which keeps the arms level.
    """

    def __init__(self, db: Database, protocol: Protocol, days_since_start: int) -> None:
        self._db, self._protocol, self._open_doses = db, protocol, len(protocol.arms)
        start = clock.today() - timedelta(days_since_start)
        groups = range(protocol.design.final.sizes[0])
        self._days = [start + timedelta(round(42 * group**0.8)) for group in groups]
        self._scripts = PerArm(enumerate(each.split()) for each in SCRIPTS[len(protocol.arms)])
        self._patients: list[Patient] = []
        self._groups = 0

    def run_until_assessed(self, groups: int) -> date:
        wait = timedelta(days_to_outcome(self._protocol.endpoint))
        return self.run_until(self._days[groups - 1] + wait)

    def run_until(self, cutoff: date) -> date:
        self._enroll_until(cutoff)
        replay(self._db, TRIAL, self._patients, cutoff)
        return cutoff

    def follow(self, look: HeldLook) -> None:
        """The board meets two weeks after the cut-off, and does as the design recommends."""
        meeting, (decision, without) = look.analysis.cutoff + timedelta(14), look.analysis.advice
        self._enroll_until(meeting)
        reason = "The board followed the design"
        decide(self._db, TRIAL, decision, close=without, reason=reason, date=meeting)
        self._open_doses -= len(without)

    def _enroll_until(self, last: date) -> None:
        for group in range(self._groups, sum(day <= last for day in self._days)):
            for _ in range(self._open_doses):
                self._patients.append(self._enrolled(len(self._patients), group))
            self._groups += 1

    def _enrolled(self, place: int, group: int) -> Patient:
        name, day, site = f"P{place + 1:03}", self._days[group], SITES[place % len(SITES)]
        strata = {name: levels[group % 3 == 1] for name, levels in self._protocol.strata.items()}
        arm = randomize(self._db, TRIAL, name, date=day, site=site, strata=strata).arm
        line, result = next(self._scripts[arm])
        new, chance = Patient(place + 1, name, arm, When(day, True)), Random(f"{arm} {line}")
        return lived(self._protocol, new, FATES[result.rstrip("!")], "!" in result, chance)


def replay(db: Database, trial: str, courses: Sequence[Patient], until: date) -> None:
    """Bring enrolled patients up to that day of their courses, which are matched by ID.

    It is one transaction, since a commit for each entry would take most of a demo's time.
    """
    with db.writing() as ledger:
        record = load_trial(Snapshot(ledger.connection), trial)
        stored = {each.id: each for each in record.patients}
        for course in at_cutoff(courses, until):
            old = stored[course.id]
            for kind in KINDS:
                if (new := kind.holding(old, kind.of(course))) != old:
                    reason = kind.of(new)[0].reason if kind.prompts.needs_reason else None
                    check_consistent(record.protocol, old, new)
                    save_patient(ledger, Event(record.id, kind.action, reason=reason), old, new)
                    old = new
