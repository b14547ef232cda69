"""From a protocol file to a checked draft."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from rose_monitor.design.inputs import exact_number, make_plan, proportion
from rose_monitor.design.model import Plan
from rose_monitor.errors import DesignError, ProtocolError
from rose_monitor.files import MEGABYTE, PathLike, read_bytes
from rose_monitor.notices import Action, Remedy
from rose_monitor.protocol import schema
from rose_monitor.protocol.blocks import block_sizes
from rose_monitor.protocol.model import Arms, Endpoint, Policies, ToxicityPlan, TrialDetails
from rose_monitor.protocol.vocabulary import (
    NO,
    UNIVERSAL_RESPONSES,
    UNTREATED,
    YES,
    Vocabulary,
    is_not_known,
    is_progression,
)
from rose_monitor.user_text import decode, folded


@dataclass(frozen=True)
class Draft:
    """A protocol whose numbers are not yet computed."""

    trial: TrialDetails
    arms: Arms
    plan: Plan
    endpoint: Endpoint
    analysis: Policies
    toxicity: ToxicityPlan | None
    strata: dict[str, tuple[str, ...]]
    block_sizes: tuple[int, ...]
    source: str


def read_draft(file: PathLike) -> Draft:
    path = Path(file)
    text, guessed = decode(read_bytes(path, MEGABYTE), path.name)
    if guessed:
        # A wrong guess would lock a garbled dose label, such as 5 µg, for good.
        raise ProtocolError(f"{path.name} is in an unknown encoding.", "Save it again as UTF-8.")
    source = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        document = tomllib.loads(source, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ProtocolError(
            f"{path.name} is not valid TOML: {error}.",
            Remedy(
                "Text goes in straight quotes, decimals take a point, and spaces are plain "
                "ones. {} writes an example.",
                Action("init"),
            ),
        ) from None
    tables = schema.validate(document, path.name)
    try:
        return _draft(tables, source)
    except (DesignError, ProtocolError) as error:
        invalid = error.notice.prefixed(f"{path.name} is not a valid protocol: ")
        raise ProtocolError.saying(invalid) from None


def _draft(tables: schema.ProtocolFile, source: str) -> Draft:
    looks = [(look.n_low, look.n_high, look.boundary) for look in tables.design.looks]
    plan = make_plan(**tables.design.model_dump(exclude={"looks"}), looks=looks)
    return Draft(
        trial=_trial(tables.trial),
        arms=_arms(tables.arms),
        plan=plan,
        endpoint=_endpoint(tables.endpoint),
        analysis=Policies(**tables.analysis.model_dump()),
        toxicity=_toxicity(tables.toxicity) if tables.toxicity else None,
        strata=_strata(tables.randomization.strata),
        block_sizes=block_sizes(plan, tables.randomization.block_sizes),
        source=source,
    )


def _trial(table: schema.TrialTable) -> TrialDetails:
    rate = None
    if table.accrual_per_month is not None:
        rate = float(exact_number("trial.accrual_per_month", table.accrual_per_month))
        if not 0.1 <= rate <= 10_000:
            raise ProtocolError("trial.accrual_per_month must be from 0.1 to 10,000 patients.")
    return TrialDetails(**{**dict(table), "accrual_per_month": rate})


def _arms(table: schema.ArmsTable) -> Arms:
    _check_distinct("arms", [table.low, table.high])
    for label, other in ((table.low, "high"), (table.high, "low")):
        if folded(label) in (other, UNTREATED) or is_not_known(label):
            raise ProtocolError(f"the arm label {label!r} already means something else.")
    return Arms(table.low, table.high)


def _endpoint(table: schema.EndpointTable) -> Endpoint:
    _check_distinct(
        "endpoint.responses and endpoint.non_responses", [*table.responses, *table.non_responses]
    )
    responses = _categories(table.responses, YES)
    if any(map(is_progression, responses)):
        raise ProtocolError("progressive disease cannot be among endpoint.responses.")
    return Endpoint(table.name, responses, _categories(table.non_responses, NO), table.window_days)


def _categories(names: list[str], plain: str) -> tuple[str, ...]:
    universal = Vocabulary("response", UNIVERSAL_RESPONSES)
    for name in names:
        if universal.meaning(name) not in (None, plain) or is_not_known(name):
            raise ProtocolError(f"{name!r} has a fixed meaning.", "Take it out of [endpoint].")
        if ";" in name:
            raise ProtocolError(f"the category {name!r} may not contain a semicolon.")
    return tuple(name for name in names if folded(name) != plain)


def _toxicity(table: schema.ToxicityTable) -> ToxicityPlan:
    limit = proportion("toxicity.limit", table.limit)
    match table.scale, table.power, table.acceptable, table.pass_at_limit:
        case str(scale), str(power), None, None:
            exponent = float(exact_number("toxicity.power", power))
            if not 0 <= exponent <= 10:
                raise ProtocolError("toxicity.power must be from 0 to 10; 1 is usual.")
            return ToxicityPlan(table.name, limit, proportion("toxicity.scale", scale), exponent)
        case None, None, str(acceptable), str(passing):
            rate = proportion("toxicity.acceptable", acceptable)
            if rate >= limit:
                raise ProtocolError("toxicity.acceptable must be below toxicity.limit.")
            chance = proportion("toxicity.pass_at_limit", passing)
            return ToxicityPlan(table.name, limit, acceptable=rate, pass_at_limit=chance)
    raise ProtocolError("[toxicity] needs either scale and power, or acceptable and pass_at_limit.")


def _strata(strata: dict[str, list[str]]) -> dict[str, tuple[str, ...]]:
    _check_distinct("randomization.strata", strata)
    for name, levels in strata.items():
        if "=" in name:
            raise ProtocolError(f"the stratum name {name!r} may not contain '='.")
        _check_distinct(f"stratum {name}", levels)
    return {name: tuple(strata[name]) for name in sorted(strata)}


def _check_distinct(place: str, words: Iterable[str]) -> None:
    seen = set()
    for word in words:
        if folded(word) in seen:
            raise ProtocolError(f"{word!r} appears twice in {place}.")
        seen.add(folded(word))
