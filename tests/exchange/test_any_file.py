"""Random trials in each format and layout: the same patients come back, or a refusal."""

from datetime import date, timedelta
from random import Random

import pytest

from rose_monitor import RoseError
from tests.exchange.stored import stored
from tests.exchange.writers import ERROR, FORMATS, FORMULA, WORKBOOKS, Styled

ROUNDS = 14
HEADER = ["USUBJID", "ARM", "SITEID", "RANDDT", "BOR", "RSDTC", "DLT", "NOTE"]
FIELDS = ["arm", "site", "enrolled", "response", "response_date", "toxicity"]
ID, ARM, SITE, ENROLLED, RESPONSE, ASSESSED, TOXICITY, NOTE = range(8)
TEXT = (".csv", ".tsv")
SPELLINGS = [
    lambda day: day,
    lambda day: f"{day}T-:15",
    lambda day: f"{day:%d%b%Y}".upper(),
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day:%m/%d/%Y}",
    lambda day: f"{day:%y-%m-%d}",
    lambda day: (day - date(1960, 1, 1)).days,
    lambda day: (day - date(1970, 1, 1)).days,
    lambda day: (day - date(1899, 12, 30)).days,
]


def made_up_patients(random, first):
    """In the order of HEADER. Days from the 13th to the 20th leave no doubt about their order."""
    rows = []
    for number in range(first, first + random.randint(2, 6)):
        enrolled = date(2025, random.randint(1, 6), random.randint(13, 20))
        response = random.choice(["CR", "PR", "SD", "PD", "NE", None])
        assessed = response and (enrolled + timedelta(92)).replace(day=random.randint(13, 20))
        arm, site = random.choice(["low", "high"]), f"{random.randint(1, 2):02}"
        toxicity = random.choice(["yes", "no", None])
        rows.append([f"{number:04}", arm, site, enrolled, response, assessed, toxicity, "seen"])
    return rows


def laid_out(random, patients, ending):
    """A table that says the same of the patients, and what its writer needs beside it."""
    spell, header, merged = random.choice(SPELLINGS), [list(HEADER)], []
    rows = [[spell(v) if isinstance(v, date) else v for v in row] for row in patients]

    def sometimes():
        return random.random() < 0.4

    if ending in TEXT and sometimes():
        for row in rows:
            row[ID], row[NOTE] = f'="{row[ID]}"', 'Said "fine",\nthen left'
    if ending in (*TEXT, *WORKBOOKS):
        if sometimes():
            upper = ["Patient", "Dose", "Site", "Enrolled", "Response", None, "Toxicity", "Note"]
            header = [upper, [None] * 4 + ["Result", "Date", None, None]]
            merged = ["A{0}:A{1}", "E{0}:F{0}"]
        elif sometimes():
            header.append(["Subject ID", "Planned Arm", "Study Site", "Date", *["Label"] * 4])
        title = [["Made-up patients"], []] if sometimes() else []
        merged = [each.format(len(title) + 1, len(title) + 2) for each in merged]
        header = [*title, *header]
    if ending in WORKBOOKS:
        for row in rows if sometimes() else ():
            row[ID] = Styled(int(row[ID]), "0000", row[ID])
            row[SITE], row[NOTE] = (
                Styled(int(row[SITE]), "00", row[SITE]),
                random.choice([ERROR, FORMULA]),
            )
        for column in (ARM, TOXICITY):
            if rows[0][column] and rows[0][column] == rows[1][column]:
                rows[1][column], letter = None, "ABCDEFG"[column]
                merged.append(f"{letter}{len(header) + 1}:{letter}{len(header) + 2}")
    if sometimes():
        rows.append(["Total", *[None] * 7])
    return [*header, *rows], {"merged": merged} if ending in WORKBOOKS else {}


def spoiled(random, table, ending):
    """Chooses a fault that would store something wrong if it went unseen, and puts it in."""
    patients = [row for row in table if len(row) > ARM and row[ARM] in ("low", "high")]
    row = random.choice(patients)
    fault = random.choice(
        ["error", "placeholder", "study", "cut" if ending not in TEXT else "quotes"]
    )
    if fault == "error":
        row[random.choice([SITE, TOXICITY])] = ERROR
    elif fault == "placeholder":
        row[ENROLLED] = (
            date(1970, 1, 1) if ending != ".xpt" or not isinstance(row[ENROLLED], int) else 0
        )
    elif fault == "study":
        next(each for each in table if len(each) > NOTE)[NOTE] = "STUDYID"
        for each in table[table.index(patients[0]) :]:
            each[NOTE] = "T"
        row[NOTE] = "OTHER"
    elif fault == "quotes":
        for each in table[table.index(patients[0]) :]:
            each[NOTE] = "DITTO"
    return fault


@pytest.mark.slow
@pytest.mark.parametrize("ending", FORMATS)
def test_the_same_patients_or_a_refusal(started, ending):
    random, expected, refused = Random(ending), {}, 0
    for round_ in range(ROUNDS):
        patients = made_up_patients(random, 10 * round_ + 1)
        table, more = laid_out(random, patients, ending)
        fault = spoiled(random, table, ending) if round_ % 2 else None
        content = FORMATS[ending](table, **more).replace(b"DITTO", b'"')
        if fault == "cut":
            content = content[: -random.randint(1, len(content) // 2)]
        try:
            started.load(content, ending=ending)
        except RoseError:
            assert fault, "A sound file was refused."
            refused += 1
        else:
            expected |= {row[ID]: tuple(v and str(v) for v in row[ARM:NOTE]) for row in patients}
        assert stored(started, *FIELDS) == expected
    assert refused >= ROUNDS // 4
