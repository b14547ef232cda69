"""Small pieces of English that every layer needs."""

from collections.abc import Collection, Iterable, Sequence

MOST_NAMED = 20


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(parts: Iterable[str], last: str = " and ") -> str:
    """As "a, b and c"."""
    *others, final = parts
    return f"{', '.join(others)}{last}{final}" if others else final


def named(names: Sequence[str]) -> str:
    """Names in a row, cut short where they would fill the screen."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def the_doses(arms: Collection[str]) -> str:
    """As "the low and mid doses"."""
    return f"the {joined(arms)} dose{'s' * (len(arms) > 1)}"
