"""A small made-up transfer, written by hand."""

import csv
import io
import zipfile

from rose_monitor.conduct.transactions import current
from rose_monitor.exchange.transfers.options import TransferOptions
from rose_monitor.exchange.upload import Upload

MEASURES = [
    {"id": "age", "label": "Age", "kind": "number", "role": "baseline", "source": "DM:AGE"},
    {"id": "auc", "label": "AUC", "kind": "number", "role": "exposure", "source": "PP:AUCLST"},
]
CUT = {
    "dm.csv": """DOMAIN,USUBJID,SITEID,ARM,ACTARM,ARMNRS,RFSTDTC,RFXSTDTC,RFXENDTC,DTHDTC,DMDTC,AGE
DM,A,01,240 mg,240 mg,,2025-01-08,2025-01-08,2025-04-01,,2025-01-02,61
DM,B,01,960 mg,240 mg,,2025-01-15,2025-01-15,2025-03-01,2025-03-20,2025-01-09,70
DM,C,02,960 mg,960 mg,,2025-02-03,,,,2025-01-28,55
DM,X,02,,,SCREEN FAILURE,,,,,2025-01-20,49
DM,Y,02,Screen Failure,Screen Failure,,,,,,2025-03-25,80
DM,Z,02,,,,,,,,2025-03-30,66
""",
    "ds.csv": """DOMAIN,USUBJID,DSDECOD,DSCAT,DSSCAT,DSSTDTC
DS,A,RANDOMIZED,PROTOCOL MILESTONE,,2025-01-06
DS,B,RANDOMIZED,PROTOCOL MILESTONE,,2025-01-13
DS,B,ADVERSE EVENT,DISPOSITION EVENT,STUDY TREATMENT,2025-03-01
DS,B,DEATH,DISPOSITION EVENT,STUDY PARTICIPATION,2025-03-20
DS,X,SCREEN FAILURE,DISPOSITION EVENT,,2025-01-20
""",
    "rs.csv": """DOMAIN,USUBJID,RSTESTCD,RSSTRESC,RSEVAL,RSACPTFL,RSDTC
RS,A,OVRLRESP,PR,INVESTIGATOR,,2025-03-03
RS,A,TRGRESP,CR,INVESTIGATOR,,2025-03-03
RS,A,OVRLRESP,SD,INDEPENDENT ASSESSOR,Y,2025-03-03
RS,B,OVRLRESP,PD,INVESTIGATOR,,2025-03-10
""",
    "ae.csv": """DOMAIN,USUBJID,AEDECOD,AETOXGR,AESTDTC
AE,A,Rash,2,2025-02-01
AE,A,Nausea,1,2025-04-01
AE,B,Colitis,3,2025-02-25
AE,X,Headache,1,2025-01-19
""",
    "ex.csv": """DOMAIN,USUBJID,EXDOSE,EXDOSU,EXDOSFRQ,EXSTDTC,EXENDTC
EX,A,240,mg,QD,2025-01-08,
EX,B,240,mg,QD,2025-01-15,2025-03-01
""",
    "lb.csv": """DOMAIN,USUBJID,LBTESTCD,LBSTRESC,LBSTRESU,LBSTNRHI,LBDTC
LB,A,ALT,20,U/L,40,2025-01-07
LB,A,ALT,130,U/L,40,2025-02-07
LB,B,BILI,<5,umol/L,21,2025-02-07
""",
    "pp.csv": """DOMAIN,USUBJID,PPTESTCD,PPSTRESN,PPRFDTC
PP,A,AUCLST,1200,2025-01-22
PP,A,CMAX,90,2025-01-22
""",
}


def edited(*changes, cut=CUT):
    """Each change is a file's name, some of its text, and what takes that text's place."""
    cut = dict(cut)
    for name, old, new in changes:
        assert old in cut[name]
        cut[name] = cut[name].replace(old, new)
    return cut


def without(*names):
    return {name: text for name, text in CUT.items() if name not in names}


def rows_of(text):
    return list(csv.reader(text.splitlines()))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def upload(files=CUT):
    return Upload("cut.zip", files if isinstance(files, bytes) else zipped(files))


def options(text):
    return TransferOptions.from_toml(text, "the options")


def take(trial, files=CUT, text="", **arguments):
    return trial.transfer(upload(files), options(text), **arguments)


def patients(trial):
    return {each.id: each for each in current(trial.db, trial.id).patients}


def days(patient):
    return {each.kind: str(each.when) for each in patient.milestones}


def moved(result):
    """For each kind that is touched, how many are added, changed and removed."""
    counts = {name: (e.added, e.changed, e.removed) for name, e in result.kinds.items()}
    return {name: each for name, each in counts.items() if any(each)}


def warned(result):
    return " ".join(result.warnings)
