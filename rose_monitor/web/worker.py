"""Long work in a process of its own, which can be stopped and which yields to everyone else."""

import gc
import multiprocessing
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from rose_monitor import clock
from rose_monitor.access.people import Person
from rose_monitor.errors import RoseError, StoreBusyError
from rose_monitor.store.database import Database
from rose_monitor.store.submissions import Submission

MOST_RUNNING, MOST_IN_ALL = 2, 8
LONGEST_SECONDS = 120
MOST_BYTES = 4_000_000_000
NEWS_SECONDS = 0.25

# Spawned, since a fork would copy locks that other threads hold.
_PROCESSES = multiprocessing.get_context("spawn")
_RUNNING, _IN_ALL = threading.Semaphore(MOST_RUNNING), threading.Semaphore(MOST_IN_ALL)

Task = Callable[..., Any]
"""A module's own function. It takes the database and a `Progress`, and then its arguments."""


class Job:
    def __init__(self, db: Database, task: Task, arguments: tuple[Any, ...]) -> None:
        if not _IN_ALL.acquire(blocking=False):
            raise StoreBusyError(
                "The server has as much long work as it can take.", "Try again in a minute."
            )
        self.finished, self._cancelled = threading.Event(), threading.Event()
        self.progress: tuple[int, int] | None = None
        self._outcome: tuple[str, Any] = "failed", "The worker ended without an answer"
        order = db.location, db.person, db.submission, task, arguments
        threading.Thread(target=self._supervise, args=(order,), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def result(self) -> Any:
        self.finished.wait()
        kind, value = self._outcome
        if kind == "refused":
            raise value
        if kind == "failed":
            raise WorkerError(value)
        return value

    def _supervise(self, order: tuple[Any, ...]) -> None:
        try:
            with _RUNNING:
                self._run(order)
        finally:
            _IN_ALL.release()
            self.finished.set()

    def _run(self, order: tuple[Any, ...]) -> None:
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        process = _PROCESSES.Process(target=_work, args=(theirs, *order), daemon=True)
        process.start()
        theirs.close()
        _put_last(process.pid)
        with ours, suppress(EOFError):
            self._listen(ours)
        process.kill()
        process.join()

    def _listen(self, pipe: Connection) -> None:
        deadline = time.monotonic() + LONGEST_SECONDS
        while time.monotonic() < deadline and not self._cancelled.is_set():
            if pipe.poll(NEWS_SECONDS):
                kind, value = pipe.recv()
                if kind != "progress":
                    self._outcome = kind, value
                    return
                self.progress = value
        self._outcome = "refused", _too_much(f"took over {LONGEST_SECONDS} seconds")


class WorkerError(Exception):
    """A fault in a worker. Its text says where, and holds no data."""


class StoppedError(RoseError):
    """A worker went past its bounds, perhaps after it had stored its work."""


def where(error: BaseException) -> str:
    """A fault's kind and place. Its message is left out, since that can quote closed data."""
    detail = str(error) if isinstance(error, WorkerError) else ""
    return f"{type(error).__name__} {detail}\n{''.join(traceback.format_tb(error.__traceback__))}"


def _work(
    pipe: Connection,
    location: str,
    person: Person,
    submission: Submission | None,
    task: Task,
    arguments: tuple[Any, ...],
) -> None:
    _keep_within_bounds()
    clock.use_zone(person.time_zone)
    told = time.monotonic()

    def progress(done: int, expected: int) -> None:
        nonlocal told
        if time.monotonic() - told > NEWS_SECONDS:
            told = time.monotonic()
            pipe.send(("progress", (done, expected)))

    try:
        db = Database(location).as_person(person).for_submission(submission)
        pipe.send(("done", task(db, progress, *arguments)))
    except RoseError as error:
        pipe.send(("refused", error))
    except MemoryError:
        pipe.send(("refused", _too_much("needed too much memory")))
    except Exception as error:
        pipe.send(("failed", where(error)))


def _put_last(worker: int | None) -> None:
    """From outside, since a worker's own code runs only after a second of imports."""
    if sys.platform != "win32" and worker:
        with suppress(OSError):  # It has ended already.
            os.setpriority(os.PRIO_PROCESS, worker, os.getpriority(os.PRIO_PROCESS, 0) + 10)


def _keep_within_bounds() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # The limit is lower already, or not supported.
            resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))


def _too_much(how: str) -> StoppedError:
    return StoppedError(
        f"That {how}, and was stopped.",
        "Ask for less, or ask whoever holds the database to do it at the terminal.",
    )
