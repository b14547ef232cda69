"""Whether text that was read in a guessed code page is what its author wrote."""

import re

# Western text has accented letters among plain ones; another code page misread has runs of
# them, or symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿŒœŠšŽžµ°ºª·’–—]")


def seems_misread(text: str) -> bool:
    return bool(_NOT_WESTERN.search(text))
