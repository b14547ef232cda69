"""Waiting for a database that another program holds: for how long, and who is told."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Timer

from rose_monitor.notices import Notice

LONGEST_WAIT = 3600.0
QUIET_SECONDS = 1.5
SHORTEST_PAUSE, LONGEST_PAUSE = 0.001, 0.1

OnWait = Callable[[Notice], object]


class InterruptedWait(KeyboardInterrupt):
    """Ctrl-C between two tries, when the last is known to have done nothing."""


@dataclass(frozen=True)
class Patience:
    """`on_wait` is told once of each wait that grows long."""

    longest_wait: float = LONGEST_WAIT
    on_wait: OnWait | None = None

    def pauses(self, name: str) -> Iterator[None]:
        """For a wait made of tries. Each step is a pause, and there are none once time is up."""
        started, told = time.monotonic(), False
        while (waited := time.monotonic() - started) < self.longest_wait:
            try:
                if waited >= QUIET_SECONDS and not told:
                    told = True
                    self._tell(name)
                # A share of the wait so far, so that a short wait ends soon after its cause.
                time.sleep(min(max(waited / 16, SHORTEST_PAUSE), LONGEST_PAUSE))
            except KeyboardInterrupt:
                raise InterruptedWait from None
            yield

    @contextmanager
    def watching(self, name: str) -> Iterator[None]:
        """For a wait inside one call, which leaves it to another thread to tell."""
        if self.on_wait is None:
            yield
            return
        timer = Timer(QUIET_SECONDS, self._tell, [name])
        timer.daemon = True
        try:
            timer.start()
            yield
        finally:
            timer.cancel()

    def _tell(self, name: str) -> None:
        if self.on_wait:
            self.on_wait(Notice(f"Waiting for {name}, which is locked or busy."))
