"""The mail server. Nothing is said to it before its certificate has been verified.

No error quotes the server's URL or its replies, since either can hold the password.
"""

import os
import re
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from typing import Self
from urllib.parse import unquote, urlsplit

from rose_monitor import clock
from rose_monitor.access.addresses import is_address
from rose_monitor.errors import MailError
from rose_monitor.notices import MAIL_FROM, SMTP_URL

PORTS = {"smtp": 587, "smtps": 465}
PATIENCE_SECONDS = 30.0
"""For each reply."""


@dataclass(frozen=True)
class Relay:
    host: str
    port: int
    starts_in_tls: bool
    """Otherwise it must offer STARTTLS."""
    login: tuple[str, str] | None = field(repr=False)
    sender: str

    @classmethod
    def configured(cls) -> Self | None:
        """As the environment has it, or None if that says nothing of mail."""
        url, sender = (os.environ.get(name, "").strip() for name in (SMTP_URL, MAIL_FROM))
        if bool(url) != bool(sender):
            raise MailError(
                f"{MAIL_FROM if url else SMTP_URL} is not set.",
                f"Set both {SMTP_URL} and {MAIL_FROM}.",
            )
        return cls.at(url, sender) if url else None

    @classmethod
    def at(cls, url: str, sender: str) -> Self:
        if not is_address(sender):
            raise MailError(
                f"{MAIL_FROM} is not an email address.", "Give one alone, such as rose@example.org."
            )
        with suppress(ValueError):
            parts = urlsplit(url)
            name, password = unquote(parts.username or ""), unquote(parts.password or "")
            if (
                parts.scheme in PORTS
                and parts.hostname
                and parts.hostname.encode("idna")
                and not (parts.path.strip("/") or parts.query or parts.fragment)
                and bool(name) == bool(password)
                and (name + password).isascii()
            ):
                port, login = parts.port or PORTS[parts.scheme], (name, password) if name else None
                return cls(parts.hostname, port, parts.scheme == "smtps", login, sender)
        raise MailError(
            f"{SMTP_URL} cannot be read.",
            "Write smtp://NAME:PASSWORD@HOST:587 for STARTTLS, or smtps://NAME:PASSWORD@HOST:465. "
            "The name and password are optional. They are ASCII, with any of / ? # % [ ] "
            "percent-encoded.",
        )

    @contextmanager
    def connected(self) -> Iterator["Line"]:
        with _explained():
            smtp = self._dial()
        with closing(smtp):
            with _explained():
                self._open(smtp)
            yield Line(smtp, self.sender)
            with suppress(OSError):  # What it has accepted is accepted.
                smtp.quit()

    @property
    def _domain(self) -> str:
        return self.sender.partition("@")[2]

    def _dial(self) -> smtplib.SMTP:
        where = self.host, self.port, self._domain
        if self.starts_in_tls:
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(*where, timeout=PATIENCE_SECONDS, context=context)
        return smtplib.SMTP(*where, timeout=PATIENCE_SECONDS)

    def _open(self, smtp: smtplib.SMTP) -> None:
        smtp.ehlo_or_helo_if_needed()
        if not self.starts_in_tls:
            if not smtp.has_extn("starttls"):
                raise MailError("The mail server does not offer TLS, and no mail goes without it.")
            smtp.starttls(context=ssl.create_default_context())
        if self.login:
            smtp.login(*self.login)


@dataclass(frozen=True)
class Line:
    """A connection that is encrypted and signed in."""

    smtp: smtplib.SMTP
    sender: str

    def send(self, key: str, to: str, subject: str, body: str) -> None:
        """`key` is the same for each attempt, so that a mailbox can drop a second copy."""
        message = EmailMessage(SMTP.clone(cte_type="7bit"))
        message["From"], message["To"] = self.sender, to
        # The library would decode an encoded word, and with it any line break inside.
        message["Subject"] = re.sub(r"=(?=\?)", "= ", " ".join(subject.split()))
        message["Date"] = format_datetime(clock.now())
        message["Message-ID"] = f"<{key}@{self.sender.partition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(body)
        with _explained():
            self.smtp.send_message(message, self.sender, [to])


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:  # As all of smtplib's and ssl's are.
        raise MailError(f"The mail server {_fault(error)}.") from None


def _fault(error: OSError) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return "has a certificate that has expired, is not trusted, or is for another name"
        case ssl.SSLError():
            return "did not agree on TLS, perhaps because smtp:// and smtps:// are mixed up"
        case smtplib.SMTPAuthenticationError():
            return f"refused the name and password (code {error.smtp_code})"
        case smtplib.SMTPRecipientsRefused():
            return f"refused this address (code {min(error.recipients.values())[0]})"
        case smtplib.SMTPSenderRefused():
            return f"refused the sender, or wants a name and password (code {error.smtp_code})"
        case smtplib.SMTPResponseException():
            return f"refused (code {error.smtp_code})"
        case smtplib.SMTPServerDisconnected() | TimeoutError():
            return "hung up, or did not answer in time"
        case smtplib.SMTPException():
            return "offers no usable way to sign in"
    return "cannot be reached"
