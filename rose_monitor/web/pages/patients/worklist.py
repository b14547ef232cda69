"""What is awaited of a person's patients, for the pages that show it."""

from collections.abc import Iterator, Sequence

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients import caseload
from rose_monitor.patients.tasks import Task
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, Link
from rose_monitor.web.pages.patients.queries import queries_table
from rose_monitor.web.routing import address, database, person
from rose_monitor.wording.looks.decisions import decision_sentence
from rose_monitor.wording.table import Table, sentences


def work_blocks(trial: str, most: int | None = None, also: Sequence[Block] = ()) -> Iterator[Block]:
    """`also` is any other work that is waiting."""
    work, today = caseload.worklist(database(), trial), clock.today()
    assessments = [each for each in work.tasks if not each.is_confirmation]
    yield stopped_notice(trial)
    if person().reach(Permission.ENTER_DATA, trial).sites == ():
        yield "You have no site in this trial, and so no patients. Ask an admin for one."
    elif not (work.tasks or work.queries or any(also)):
        yield "Nothing is waiting for you."
    for site in work.empty_sites:
        yield (
            f"No patient is recorded at “{site}”. If there should be, ask an admin to check the "
            "site's name before you enroll anyone."
        )
    yield from also
    yield queries_table(trial, "Open queries", work.queries)
    yield _tasks(
        trial, "Overdue assessments", "Due by", [e for e in assessments if e.due < today], most
    )
    yield _tasks(
        trial,
        "Responses to confirm",
        "Can be confirmed from",
        [e for e in work.tasks if e.is_confirmation],
        most,
    )
    yield _tasks(
        trial, "Pending assessments", "Due by", [e for e in assessments if e.due >= today], most
    )


def stopped_notice(trial: str) -> Paragraph | None:
    state, stop = caseload.intake(database(), trial)
    if state == "locked":
        return Paragraph(
            "The data are locked, so no patient can be enrolled or changed.", "warnings"
        )
    why = decision_sentence(caseload.protocol_of(database(), trial), stop) if stop else None
    return (
        None
        if state == "open"
        else Paragraph(sentences(f"Randomization is {state}.", why), "warnings")
    )


def _tasks(
    trial: str, caption: str, when: str, tasks: Sequence[Task], most: int | None
) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (
            Link(each.patient, address("caseload.one", trial=trial, patient=each.patient)),
            each.site or "",
            str(each.due),
        )
        for each in tasks[:most]
    ]
    note = (
        Link(f"See all {len(tasks)}", address("trial.overview", trial=trial))
        if len(rows) < len(tasks)
        else ""
    )
    return (
        Table(f"{caption} ({len(tasks)})", ("Patient", "Site", when), rows, note, 3)
        if rows
        else None
    )
