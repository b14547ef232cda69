"""Made-up trials that between them use every table, protocol key and kind of look.

Recorded releases replay these files, so add to them and change none. The lists of commands are for
the next release to record.
"""

from pathlib import Path

from rose_monitor import ImportOptions, conduct
from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.imports.saved_options import save_mapping
from rose_monitor.conduct.patients.queries import query
from rose_monitor.conduct.reports import releases
from tests.support.protocols import MEASURES, TOXICITY, TWO_LOOKS, fixed, protocol_text
from tests.support.trial import responses
from tests.support.web import PASSWORD

INPUTS, JUNE = TWO_LOOKS, "2025-06-01"
FLAGS = "--p-high 0.3 --delta 0.1 --pcs-low 0.65 --pcs-high 0.65"
PROTOCOLS = {
    "FULL": {
        "trial": {
            "sponsor": "A made-up sponsor",
            "investigator": "A made-up investigator",
            "registry_id": "NONE-1",
            "start": "2025-01-06",
            "accrual_per_month": 5,
        },
        "design": fixed((2, 2, 0.5), (4, 4, 0.3), (9, 9, 0.1)),
        "endpoint": {
            "name": "Response",
            "responses": ["CR", "PR"],
            "non_responses": ["SD", "PD"],
            "window_days": 100,
        },
        "analysis": {
            "off_plan": "recalibrate",
            "not_evaluable": "exclude",
            "interim_set": "first-planned",
        },
        "toxicity": {"name": "DLT", "limit": 0.4, "acceptable": 0.1, "pass_at_limit": 0.3},
    },
    "OVERRUN": {"design": TWO_LOOKS, "toxicity": TOXICITY},
    "OVERRIDDEN": {},
    "EXPANDED": {"design": TWO_LOOKS},
    "STRATA": {
        "design": TWO_LOOKS | {"method": "exact"},
        "randomization": {"block_sizes": [4, 6], "strata": {"ecog": ["0", "1"]}},
    },
    "UNEQUAL": {"design": fixed((7, 13, 0.1))},
    "EVIDENCE": {
        "design": fixed((2, 2, 0.5), (3, 3, 0.1)),
        "endpoint": {"confirm_days": 28},
        "toxicity": TOXICITY | {"events": {"min_grade": 4, "related": True}},
        "measures": MEASURES,
    },
    "ROBUST": {"design": TWO_LOOKS | {"method": "robust", "delta": 0.2, "losses": 1}},
}
AMENDED = {"FULL": {"arms": {"low": "200 mg", "high": "960 mg"}}}


def rows(low="", high="", name="A", enrolled="2025-01-10", assessed="2025-03-10"):
    lines = ["patient,arm,site,enrolled,response,response_date,toxicity,toxicity_date"]
    for arm, words in (("low", low), ("high", high)):
        for number, word in enumerate(words.split(), 1):
            toxicity = "yes" if "!" in word else "no"
            lines.append(
                f"{name}-{arm}-{number},{arm},Site {number % 3},{enrolled},{word.strip('!')},"
                f"{assessed},{toxicity},{assessed}"
            )
    return "\n".join(lines)


def write_files():
    later = {"name": "B", "enrolled": "2025-04-01", "assessed": JUNE}
    files = {
        "full-1.csv": rows("PR NE PD", "PD! CR SD"),
        "full-2.csv": rows("PD PR PD! NE", "PR PR PD PD", **later),
        "overrun-1.csv": rows(responses(2, 14), responses(5, 14)),
        "overrun-2.csv": rows(responses(7, 13), responses(2, 13), **later),
        "overridden-1.csv": rows("PD PD", "PR PR"),
        "overridden-2.csv": rows("PR PR", "PD PD", **later),
        "expanded-1.csv": rows(responses(4, 14), responses(4, 14)),
        "expanded-2.csv": rows(responses(6, 42), name="B", enrolled="2025-05-01", assessed=JUNE),
    }
    for trial, tables in PROTOCOLS.items():
        details = {"id": trial, "title": "A made-up trial", **tables.get("trial", {})}
        for name, changes in ((trial, {}), (f"{trial}-2", AMENDED.get(trial, {}))):
            files[f"{name}.toml"] = protocol_text(**tables | changes | {"trial": details})
    for name, text in files.items():
        Path(name).write_text(text)


SCRIPT = [
    f"design {FLAGS} --interim 0.5",
    f"design {FLAGS} --method exact,exact-min --interim 0.5",
    f"design {FLAGS} --ratio 2",
    f"design {FLAGS} --look 14:14:0.154 --look 27:27:0.065",
    f"sensitivity {FLAGS} --patients 1 -o chart.svg --force",
    f"simulate {FLAGS} --true-low 0.2 --true-high 0.3 --trials 100 --seed 3",
    f"compare {FLAGS} --toxicity-low 0.2 --toxicity-high 0.3",
    "init new.toml",
    *(f"register {trial}.toml --dry-run" for trial in PROTOCOLS),
    f"design {FLAGS} --method robust --interim 0.5",
    "design --p-high 0.3 --delta 0.1 --method robust --total 40",
    "register OVERRUN.toml",
    "import OVERRUN overrun-1.csv --dry-run",
    "import OVERRUN overrun-1.csv",
    "enroll OVERRUN 007 --arm '240 mg' --date 2025-02-01 --site Leeds",
    "outcome OVERRUN 007 --response PR --toxicity no --date 2025-05-01",
    "correct OVERRUN 007 --set response=SD --was PR --reason Misread",
    "withdraw OVERRUN 007 --reason Moved --date 2025-05-02",
    "trials",
    "status OVERRUN --closed",
    "patients OVERRUN --closed",
    "analyze OVERRUN interim --cutoff 2025-03-10 --dry-run",
    "analyze OVERRUN interim --cutoff 2025-03-10",
    "decide OVERRUN continue --reason Overridden",
    "import OVERRUN overrun-2.csv",
    "analyze OVERRUN final --cutoff 2025-06-01",
    "report OVERRUN final --closed --paper letter -o final.html",
    "export OVERRUN -o patients.csv",
    "audit OVERRUN -o audit.csv",
    "verify",
    "backup copy.backup",
    "restore copy.backup --db copy.db",
    "upgrade",
]
"""A script that every release must run, with the same answers."""

IN_APRIL = ["decide EXPANDED select-low --reason 'The doses are alike'"]
"""Run with the clock set back, so that patients can be enrolled afterwards."""

STORED = [
    *(f"register {trial}.toml" for trial in PROTOCOLS),
    "import FULL full-1.csv",
    "analyze FULL interim --look 1 --cutoff 2025-03-10 --reason Early",
    "correct FULL A-high-1 --set response=PR --reason Misread",
    "analyze FULL interim --look 1 --redo --reason Misread",
    "decide FULL continue --reason 'As recommended'",
    "amend FULL-2.toml --reason Relabelled",
    "import FULL full-2.csv",
    "withdraw FULL A-high-3 --reason Déménagé --date 2025-05-01",
    "correct FULL B-low-1 --set patient=B-low-9 --set received=none --reason Typo",
    "correct FULL B-high-4 --void --reason 'Wrong trial'",
    "analyze FULL final --cutoff 2025-06-01 --reason 'Closed early'",
    "decide FULL select-high --reason 'As recommended'",
    "import OVERRUN overrun-1.csv",
    "analyze OVERRUN interim --cutoff 2025-03-10",
    "import OVERRUN overrun-2.csv",
    "analyze OVERRUN final --cutoff 2025-06-01",
    "import OVERRIDDEN overridden-1.csv",
    "analyze OVERRIDDEN interim --cutoff 2025-03-10",
    "decide OVERRIDDEN continue --reason 'Too few patients'",
    "import OVERRIDDEN overridden-2.csv",
    "analyze OVERRIDDEN final --cutoff 2025-06-01",
    "import EXPANDED expanded-1.csv",
    "analyze EXPANDED interim --cutoff 2025-03-10",
    *IN_APRIL,
    "import EXPANDED expanded-2.csv",
    "analyze EXPANDED final --cutoff 2025-06-01 --reason Expanded",
    *(f"randomize STRATA S{n} --stratum ecog={n % 3 % 2} --date 2025-02-01" for n in range(9)),
    *(f"outcome STRATA S{n} --response PR --date 2025-04-01" for n in range(9)),
    "analyze STRATA interim --cutoff 2025-04-01 --reason Early",
    *(f"randomize UNEQUAL U{n}" for n in range(4)),
    "enroll UNEQUAL Elsewhere --arm low",
    *(f"randomize ROBUST R{n} --date 2025-02-01" for n in range(5)),
    *(f"enroll EVIDENCE E{n} --arm {('low', 'high')[n % 2]} --date 2025-01" for n in range(6)),
    *(f"outcome EVIDENCE E{n} --response PR --date 2025-03-01" for n in range(6)),
    *(f"outcome EVIDENCE E{n} --response PR --date 2025-04-01" for n in (0, 1, 3)),
    *(f"outcome EVIDENCE E{n} --response PD --date 2025-05-01" for n in (1, 2, 4)),
    "event EVIDENCE E0 first-dose --date 2025-01-20",
    "event EVIDENCE E5 death --date 2025-03-20 --cause Pneumonia",
    "adverse EVIDENCE E1 --term Rash --grade 3 --date 2025-02 --related yes --action reduced",
    "measure EVIDENCE E0 age=71 sex=F --date 2025-01-20",
    "analyze EVIDENCE interim --cutoff 2025-04-01 --reason 'The wrong day'",
    "retract EVIDENCE look --reason 'The wrong day'",
    "analyze EVIDENCE final --cutoff 2025-06-01 --reason 'No interim'",
    "analyze EVIDENCE update --cutoff 2025-09-01",
    "import UNEQUAL overridden-1.csv",
    "retract UNEQUAL import --reason 'The wrong trial'",
]
"""What a release's recorded database holds."""


def store_what_only_pages_do(db):
    """People, a query, a saved mapping, a released report and a signed decision."""
    for role in ("statistician", "board"):
        conduct.add_user(db, role, password=PASSWORD)
        conduct.grant(db, role, role, trial="EVIDENCE")
    board, statistician = (
        db.as_person(each) for each in sorted(conduct.users(db), key=lambda e: e.name)
    )
    query(db, "EVIDENCE", "E0", "raised", text="Is the age right?")
    save_mapping(db, "EVIDENCE", "weekly", ImportOptions(map=["response=BOR"]))
    proof = Proof(PASSWORD, "")
    draft = releases.draft_release(statistician, "EVIDENCE", "final")
    releases.release(statistician, "EVIDENCE", draft, proof=proof)
    conduct.decide(board, "EVIDENCE", "select-high", reason="As recommended", proof=proof)


READ_BACK = [
    *(f"audit {trial} --closed" for trial in ("FULL", "STRATA")),
    "trials",
    *(f"patients {trial} --closed" for trial in PROTOCOLS),
    "analyze FULL interim --look 1",
    "analyze FULL final",
    *(
        f"analyze {trial} {kind}"
        for trial in ("OVERRUN", "OVERRIDDEN", "EXPANDED")
        for kind in ("interim", "final")
    ),
    "analyze STRATA interim",
    "analyze EVIDENCE final",
    "analyze EVIDENCE update --cutoff 2025-09-01",
    "user list",
    *(f"randomize ROBUST Next{n}" for n in range(8)),
    *(f"randomize STRATA Next{n} --stratum ecog={n % 2}" for n in range(16)),
    *(f"randomize UNEQUAL Next{n}" for n in range(15)),
]
"""What is asked of that database: its records, its looks and its next allocations."""
