"""The mail that is waiting: the admin's view of it, and each trial's closed one."""

from flask import Response

from rose_monitor.access.mail_queue import MailQueue
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.mail.queue import closed_mail_queue, mail_queue
from rose_monitor.web.blocks import Block, warning_box
from rose_monitor.web.page import page
from rose_monitor.web.routing import IN_TRIAL, database, route
from rose_monitor.wording import mail as text


@route("/mail", Permission.MANAGE_PEOPLE)
def queue() -> Response:
    return page("Mail", *_blocks(mail_queue(database())), text.CLOSED_LEFT_OUT)


@route(f"{IN_TRIAL}/closed-mail", Permission.SEE_CLOSED_STATUS)
def closed_queue(trial: str) -> Response:
    return page(
        "Mail about alerts and looks",
        "The statisticians and the board are written to when an alert is raised or a look falls "
        "due. An admin cannot see these messages.",
        *_blocks(closed_mail_queue(database(), trial)),
        closed=True,
    )


def _blocks(found: MailQueue) -> list[Block]:
    return [
        warning_box(text.troubles(found)),
        text.check_sentence(found),
        text.waiting_table(found) or "No message is waiting.",
    ]
