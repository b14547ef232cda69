"""Refusals. Each message names the cause and the way forward, and is fit to show a user."""

from collections.abc import Iterable
from typing import Self

from rose_monitor.notices import Notice, Remedy, Wording


class RoseError(Exception):
    """A request was refused. Its parts are those of a `Notice`.

    Nothing was changed, unless it is a MaybeStoredError.
    """

    def __init__(
        self,
        cause: str,
        remedy: Remedy | str | None = None,
        *,
        field: str | None = None,
        details: Iterable[str] = (),
    ) -> None:
        self.notice = notice = Notice(cause, remedy, field=field, details=details)
        self.cause, self.remedy = notice.cause, notice.remedy
        self.field, self.details = notice.field, notice.details
        super().__init__(str(notice))

    @classmethod
    def saying(cls, notice: Notice) -> Self:
        return cls(notice.cause, notice.remedy, field=notice.field, details=notice.details)

    def adding(self, sentence: str) -> Self:
        """The same refusal, with more said after its cause."""
        cause = f"{self.cause} {sentence}"
        return type(self)(cause, self.remedy, field=self.field, details=self.details)

    def worded(self, wording: Wording) -> str:
        return self.notice.worded(wording)


class DesignError(RoseError):
    """The inputs describe no design."""


class DesignTooLargeError(DesignError):
    """No design within the size limit meets the targets."""


class ProtocolError(RoseError):
    """A protocol cannot be read, registered or amended."""


class EntryError(RoseError):
    """A value is invalid, or contradicts the record."""


class NotFoundError(RoseError):
    """The trial, patient or look is not in the record."""


class LookError(RoseError):
    """The look cannot be held as asked."""


class FileError(RoseError):
    """A file cannot be read or written."""


class StoreError(RoseError):
    """The database cannot be used."""


class StoreBusyError(StoreError):
    """Another program held the database for too long. The same request may succeed later."""


class DiskError(StoreError):
    """The database's disk took no more. What it holds may still be readable."""


class MaybeStoredError(StoreError):
    """A commit gave no answer, and whether it was stored could not be found out."""


class RecordAlteredError(StoreError):
    """The stored record disagrees with its audit trail."""


class NotPermittedError(RoseError):
    """The person's roles do not allow it."""


class IdentityError(RoseError):
    """The name, password or code is wrong, or a link is no longer good."""


class ThrottledError(IdentityError):
    """There have been too many wrong attempts."""


class StaleError(RoseError):
    """What the person was looking at has changed since."""


class MailError(RoseError):
    """Mail is not set up, or the mail server did not take it."""
