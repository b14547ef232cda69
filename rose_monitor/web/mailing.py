"""The thread in which a server sends the mail."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

from rose_monitor.conduct.mail.sending import Courier
from rose_monitor.errors import StoreError
from rose_monitor.web.worker import where

PAUSE_SECONDS = 5.0
LAST_SECONDS = 5.0
"""How long a server that is stopping waits for a message that is on its way."""


@contextmanager
def sending_mail(courier: Courier | None) -> Iterator[None]:
    if courier is None:
        yield
        return
    thread = Thread(target=_make_rounds, args=(courier,), name="mail", daemon=True)
    thread.start()
    try:
        yield
    finally:
        courier.stopping.set()
        thread.join(LAST_SECONDS)


def _make_rounds(courier: Courier) -> None:
    last_fault = None
    while not courier.stopping.is_set():
        try:
            courier.make_round()
        except StoreError:
            pass  # The pages report that. When a write failed could tell of an alert.
        except Exception as error:
            if (fault := where(error)) != last_fault:
                logging.getLogger(__name__).error("Sending mail failed: %s", fault)
            last_fault = fault
        courier.stopping.wait(PAUSE_SECONDS)
