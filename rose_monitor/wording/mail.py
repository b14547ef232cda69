"""The mail that is waiting, in words for the terminal and the pages alike."""

from rose_monitor.access.mail_queue import MailQueue
from rose_monitor.grammar import joined
from rose_monitor.wording.people import time_text
from rose_monitor.wording.table import Table

CLOSED_LEFT_OUT = (
    "Messages about alerts and looks are closed. They are sent like any other, but are never "
    "counted or listed here."
)


def troubles(queue: MailQueue) -> list[str]:
    found = []
    if not queue.is_attended:
        found.append("No mail is being sent: it is not set up, or nothing has run for a day.")
    elif queue.problem:
        found.append(f"{queue.problem} Mail waits until that is mended.")
    if queue.without_address:
        found.append(f"There is no email address for {joined(list(queue.without_address))}.")
    return found


def check_sentence(queue: MailQueue) -> str | None:
    verb = "failed its check" if queue.problem else "answered"
    return queue.checked and f"The mail server last {verb} at {time_text(queue.checked)}."


def waiting_table(queue: MailQueue) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (e.recipient, time_text(e.since), e.problem or "", str(e.attempts)) for e in queue.waiting
    ]
    header = "For", "Since", "Problem", "Failed attempts"
    return Table("Waiting to be sent", header, rows, text_columns=3) if rows else None
