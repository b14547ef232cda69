"""Answering with long work: the page shows its progress, and then its result.

That is one response, sent in pieces. So it needs no JavaScript, and no other server of the same
database needs to know of the work.
"""

import secrets
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from flask import Response, render_template, request, stream_with_context
from werkzeug.utils import secure_filename
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor.errors import RoseError
from rose_monitor.web.blocks import Link, Links
from rose_monitor.web.page import START, page, refusal_page
from rose_monitor.web.routing import database, person
from rose_monitor.web.submissions import conclude, failure_page, is_failure
from rose_monitor.web.worker import Job, Task

PATIENCE_SECONDS, UPDATE_SECONDS, KEPT_SECONDS = 1.5, 0.5, 120
READY = "ready"

_files: dict[tuple[str, str, str], tuple[float, AnyResponse]] = {}
"""Files that were made behind a progress page, until the same person's browser comes for them."""


@dataclass(frozen=True)
class Work:
    """`then` gives a page or a file. It cannot redirect, since a page may already be on its way."""

    title: str
    task: Task
    arguments: tuple[Any, ...]
    then: Callable[[Any], AnyResponse]
    closed: bool = False
    on_refusal: "Callable[[RoseError], AnyResponse | Work] | None" = None


def respond(work: Work) -> AnyResponse:
    if made := _files.pop((person().name, request.path, request.args.get(READY, "")), None):
        return made[1]
    try:
        job = Job(database(), work.task, work.arguments)
    except RoseError as error:
        return _refused(work, error)
    is_watching = "text/html" in request.headers.get("Accept", "") and READY not in request.args
    if job.finished.wait(PATIENCE_SECONDS if is_watching else None):
        return _answer(work, job)
    frame = page(work.title, closed=work.closed).get_data(as_text=True)
    pieces = stream_with_context(_pieces(work, job, frame))
    return Response(pieces, headers={"X-Accel-Buffering": "no"})


def download(content: bytes, name: str, kind: str) -> Response:
    response = Response(content, mimetype=kind)
    response.headers.set("Content-Disposition", "attachment", filename=secure_filename(name))
    return response


def pdf_download(content: bytes, name: str) -> Response:
    return download(content, f"{name}.pdf", "application/pdf")


def _answer(work: Work, job: Job) -> AnyResponse:
    try:
        return work.then(job.result())
    except RoseError as error:
        return _refused(work, error)


def _refused(work: Work, error: RoseError) -> AnyResponse:
    if is_failure(error):
        return failure_page(error)
    answer = (work.on_refusal or refusal_page)(error)
    if not isinstance(answer, Work):
        return answer
    try:
        return _answer(answer, Job(database(), answer.task, answer.arguments))
    except RoseError as busy:
        return failure_page(busy)


def _pieces(work: Work, job: Job, frame: str) -> Iterator[str]:
    try:
        yield frame.partition(START)[0]
        started = time.monotonic()
        while not job.finished.is_set():
            seconds = round(time.monotonic() - started + PATIENCE_SECONDS)
            yield render_template(
                "waiting.html", title=work.title, progress=job.progress, seconds=seconds
            )
            job.finished.wait(UPDATE_SECONDS)
    except GeneratorExit:
        if request.method == "GET":  # Nobody is left to see it, and it stores nothing.
            job.cancel()
        else:  # After a double click, the second attempt is waiting for this answer.
            _result(work, job)
        raise
    yield _result(work, job).partition(START)[2]


def _result(work: Work, job: Job) -> str:
    try:
        answer = _answer(work, job)
    except Exception as error:
        answer = failure_page(error)
    answer = conclude(answer)
    if answer.mimetype == "text/html":
        return answer.get_data(as_text=True)
    for key in [
        key for key, (at, _) in list(_files.items()) if time.monotonic() - at > KEPT_SECONDS
    ]:
        _files.pop(key, None)
    token = secrets.token_urlsafe(16)
    _files[person().name, request.path, token] = time.monotonic(), answer
    link = Link("Download it", f"{request.path}?{urlencode({**request.args, READY: token})}")
    return page(work.title, "It is ready.", Links([link], "fetch"), closed=work.closed).get_data(
        as_text=True
    )
