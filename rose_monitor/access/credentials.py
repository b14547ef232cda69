"""Passwords, one-time links, authenticator codes and recovery codes."""

import hashlib
import hmac
import secrets
import threading
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache

import pyotp
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from rose_monitor.errors import EntryError

SHORTEST_PASSWORD, LONGEST_PASSWORD = 15, 1000
LINK_LIFE = timedelta(hours=48)
RECOVERY_CODES = 8

HASHING = threading.RLock()
"""A hash takes 64 MiB, so a process works on one at a time."""
_ARGON2ID = PasswordHasher()


@dataclass(frozen=True)
class Proof:
    """What a person types to show who they are."""

    password: str = field(repr=False)
    code: str = field(default="", repr=False)


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise EntryError(
            f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters.",
            "Several unrelated words make a good one.",
            field="new_password",
        )
    with HASHING:
        return _ARGON2ID.hash(_encoded(password))


def password_matches(stored: str | None, password: str) -> bool:
    """As slow with no password stored as with one, so that the time tells nothing."""
    with HASHING:
        decoy = _decoy()
        try:
            return _ARGON2ID.verify(stored or decoy, _encoded(password)) and stored is not None
        except (VerificationError, InvalidHashError):
            return False


def new_token() -> str:
    return secrets.token_urlsafe(32)


def token_hash(token: str) -> str:
    """For random secrets, which need no slow hash."""
    return hashlib.sha256(_encoded(token)).hexdigest()


def new_code_secret() -> str:
    return pyotp.random_base32()


def code_address(secret: str, name: str) -> str:
    """What an authenticator app scans."""
    return pyotp.TOTP(secret).provisioning_uri(name, issuer_name="rose-monitor")


def code_step(secret: str, code: str, now: datetime) -> int | None:
    """The 30-second step that gives this code: the present one, or one either side of it."""
    totp, typed = pyotp.TOTP(secret), _encoded("".join(code.split()))
    present = totp.timecode(now)
    steps = (present, present - 1, present + 1)
    return next(
        (n for n in steps if hmac.compare_digest(totp.generate_otp(n).encode(), typed)), None
    )


def new_recovery_codes() -> list[str]:
    return ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]


def recovery_hash(code: str) -> str:
    return token_hash("".join(code.split()).replace("-", "").lower())


def _encoded(text: str) -> bytes:
    return unicodedata.normalize("NFKC", text).encode(errors="surrogatepass")


@cache
def _decoy() -> str:
    return _ARGON2ID.hash(new_token())
