"""The words that people use for arms, responses and toxicities, and the values that they mean."""

import re
from collections.abc import Iterable, Mapping

from rose_monitor.errors import EntryError
from rose_monitor.protocol.model import Arms, Endpoint, Protocol
from rose_monitor.user_text import folded

YES, NO, NOT_EVALUABLE, UNTREATED = "yes", "no", "NE", "none"

NOT_KNOWN = ("", "na", "n/a", ".", "pending")
YES_OR_NO = {YES: ("y", "1", "true"), NO: ("n", "0", "false")}
UNIVERSAL_RESPONSES = {
    YES: (*YES_OR_NO[YES], "responder"),
    NO: (*YES_OR_NO[NO], "non-responder", "nonresponder"),
    NOT_EVALUABLE: ("not evaluable", "not-evaluable", "non-evaluable", "inevaluable"),
}
RECIST = {
    "CR": ("complete response",),
    "PR": ("partial response",),
    "SD": ("stable disease",),
    "PD": ("progressive disease",),
    "NON-CR/NON-PD": ("non-complete response/non-progressive disease", "non CR/non PD"),
    NOT_EVALUABLE: ("not evaluable",),
}

_LIKE_PROGRESSION = re.compile(r"\b[a-z]{0,3}pd\b|\bpmd\b|progres|relaps|recurr")
_DENIED = re.compile(r"\bnon\W*\w+|\b(no|nor|not|without)\W+\w+|\w+\W+free\b")


class Vocabulary:
    """The values of one field, under every spelling that is accepted for them."""

    def __init__(self, field: str, spellings: Mapping[str, Iterable[str]]) -> None:
        self.field, self.values = field, tuple(spellings)
        self._meanings = {
            folded(spelling): value for value, others in spellings.items() for spelling in others
        } | {folded(value): value for value in spellings}

    def meaning(self, word: str) -> str | None:
        return self._meanings.get(folded(word))

    def read(self, word: str) -> str:
        value = self.meaning(word)
        if value is None:
            raise EntryError(
                f"Unknown {self.field.split('.', 1)[-1]} value {word!r}.",
                f"Use {', '.join(self.values)}.",
                field=self.field,
            )
        return value


COHORTS = Vocabulary(
    "cohort", {"randomized": ("randomised",), "backfill": ("back-fill",), "expansion": ()}
)


def is_not_known(word: str) -> bool:
    return word.strip().lower() in NOT_KNOWN


def is_progression(response: str, endpoint: Endpoint) -> bool:
    is_named = response in (endpoint.progression or ())
    return is_named or response.casefold() in ("pd", "progressive disease")


def is_stable(response: str, endpoint: Endpoint) -> bool:
    """Whether it is a category between response and progression, as SD and NON-CR/NON-PD are."""
    return response in endpoint.non_responses and not is_progression(response, endpoint)


def unheeded_progression(endpoint: Endpoint) -> tuple[str, ...]:
    """The categories that read like progression, as iCPD does, and do not count as it."""
    return tuple(
        each
        for each in (*endpoint.responses, *endpoint.non_responses)
        if _LIKE_PROGRESSION.search(_DENIED.sub(" ", each.casefold().replace("_", " ")))
        and not is_progression(each, endpoint)
    )


def is_complete_response(response: str) -> bool:
    """CR, also as other criteria write it: iCR, sCR, CRi."""
    return bool(re.fullmatch(r"[a-z]{0,2}cr[hiu]?|complete response( \(cr\))?", response.lower()))


def is_stable_disease(response: str) -> bool:
    return response.casefold() in ("sd", "stable disease")


def words_for(field: str, protocol: Protocol) -> Vocabulary:
    """For arm, received or response. Any other field is yes or no."""
    if field == "arm":
        return _ArmVocabulary(field, protocol.arms)
    if field == "received":
        return _ArmVocabulary(field, protocol.arms, {UNTREATED: ("untreated", "not treated")})
    if field == "response":
        return response_words(protocol.endpoint)
    return Vocabulary(field, YES_OR_NO)


def response_words(endpoint: Endpoint) -> Vocabulary:
    categories = (*endpoint.responses, *endpoint.non_responses)
    spellings = {category: _recist_spellings(category) for category in categories}
    spellings[NOT_EVALUABLE] = _recist_spellings(NOT_EVALUABLE)
    for value, others in UNIVERSAL_RESPONSES.items():
        spellings[value] = (*spellings.pop(value, ()), *others)
    return Vocabulary("response", spellings)


def _recist_spellings(category: str) -> tuple[str, ...]:
    for code, phrases in RECIST.items():
        if folded(category) in map(folded, (code, *phrases)):
            return code, *phrases, f"{phrases[0]} ({code})", f"{code} ({phrases[0]})"
    return ()


class _ArmVocabulary(Vocabulary):
    def __init__(
        self, field: str, arms: Arms, others: Mapping[str, Iterable[str]] | None = None
    ) -> None:
        labels: dict[str, Iterable[str]] = {arm: [label] for arm, label in arms.items()}
        super().__init__(field, {**labels, **(others or {})})
        self.values = (*(f"{arm} ({label})" for arm, label in arms.items()), *(others or ()))
