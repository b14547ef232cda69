"""A form's answer as the database keeps it, which only the browser that sent the form can read.

An answer can hold a dose, a one-time link, recovery codes or a new session. Its key is made of the
form's ticket, all that was typed, and the browser's session, none of which the database has.
"""

import base64
import hashlib
import hmac
import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any, Self

from cryptography.fernet import Fernet, InvalidToken
from flask import request, session

from rose_monitor.web.unsaved import TICKET


@dataclass(frozen=True)
class KeptAnswer:
    status: int
    location: str | None
    html: str
    cookie: dict[str, Any]


@dataclass(frozen=True)
class Seal:
    secret: bytes

    @classmethod
    def of_request(cls) -> Self:
        """A form that is sent with other values is another submission, and is never dropped."""
        typed = [
            (name, value.replace("\r\n", "\n"))
            for name, value in request.form.items(multi=True)
            if value and name != "csrf_token"
        ]
        for name, file in request.files.items(multi=True):
            if file:
                typed.append((name, hashlib.sha256(file.read()).hexdigest()))
                file.seek(0)
        sent = json.dumps([request.full_path, sorted(typed)])
        return cls(hmac.digest(request.form[TICKET].encode(), sent.encode(), "sha256"))

    @property
    def name(self) -> str:
        return f"form {self._derived('name').hex()}"

    def close(self, answer: KeptAnswer, browser: str) -> str:
        plain = zlib.compress(json.dumps(asdict(answer)).encode())
        return self._cipher(browser).encrypt(plain).decode()

    def open(self, sealed: Iterable[str], browser: str) -> KeptAnswer | None:
        for each in sealed:
            with suppress(InvalidToken):
                plain = zlib.decompress(self._cipher(browser).decrypt(each))
                return KeptAnswer(**json.loads(plain))
        return None

    def _cipher(self, browser: str) -> Fernet:
        return Fernet(base64.urlsafe_b64encode(self._derived(f"answer {browser}")))

    def _derived(self, purpose: str) -> bytes:
        return hmac.digest(self.secret, purpose.encode(), "sha256")


def browser_secret() -> str:
    """What only this session's cookie holds. It is empty for a browser with no cookie."""
    return str(session.get("token") or session.get("csrf_token") or "")
