"""Users' text: decoding it, noticing a wrongly guessed code page, and keeping it fit to store."""

import codecs
import re
import unicodedata
from urllib.parse import quote

from rose_monitor.errors import EntryError, FileError

GUESSED_CODE_PAGE = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
# Controls, direction overrides, and the surrogates that stand for undecodable bytes.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """A file's text, and whether its code page had to be guessed."""
    chosen = encoding or _evident_encoding(content)
    try:
        return content.decode(chosen).lstrip("\ufeff"), False
    except LookupError:
        raise FileError(f"Unknown encoding {encoding!r}.", "Try utf-8, cp1252 or cp1250.") from None
    except UnicodeError:
        if encoding or chosen != "utf-8" or content.startswith(codecs.BOM_UTF8):
            raise FileError(f"{name} is not {chosen} text.", "Save it again as UTF-8.") from None
    return content.decode(GUESSED_CODE_PAGE, errors="replace"), True


def _evident_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:4096]
    if sample[1::2].count(0) > len(sample) // 4:
        return "utf-16-le"
    if sample[0::2].count(0) > len(sample) // 4:
        return "utf-16-be"
    return "utf-8"


def tidy(text: str) -> str:
    """Without stray, repeated or invisible spaces, and with accents in one form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def folded(text: str) -> str:
    """For matching words whatever their case or spacing: "240MG" is "240 mg"."""
    return tidy(unicodedata.normalize("NFKC", text)).replace(" ", "").casefold()


def checked(what: str, text: str, longest: int = 200, *, field: str | None = None) -> str:
    """Tidy text that any database, terminal or page can hold."""
    result = tidy(text)
    if not result:
        raise EntryError(f"{what} is empty.", field=field)
    if _UNPRINTABLE.search(result):
        raise EntryError(
            f"{what} {result!r} has a character that cannot be printed.", "Remove it.", field=field
        )
    if len(result) > longest:
        raise EntryError(f"{what} is over {longest:,} characters long.", "Shorten it.", field=field)
    return result


def printable(text: str) -> str:
    """For text that cannot be refused, such as a file's name."""
    return _UNPRINTABLE.sub("\ufffd", text)


# Western text has accented letters among plain ones; another code page misread has runs of
# them, or symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿŒœŠšŽžµ°ºª·’–—]")


def seems_misread(text: str) -> bool:
    return bool(_NOT_WESTERN.search(text))


LONGEST_QUOTED = 60


def shortened(value: object) -> str:
    text = str(value)
    return printable(text if len(text) <= LONGEST_QUOTED else f"{text[: LONGEST_QUOTED - 3]}...")


def quoted(value: object) -> str:
    return repr(shortened(value))


def in_a_path(text: str) -> str:
    """As one part of a page's address. Servers undo percent signs before routing, so it uses ~."""
    escaped = re.sub(r"[.~]", lambda match: f"%{ord(match[0]):X}", quote(text, safe=""))
    return escaped.replace("%", "~")
