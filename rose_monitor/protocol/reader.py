"""From a protocol file to a checked draft."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from rose_monitor import clock
from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.inputs import make_plan
from rose_monitor.design.model import Plan
from rose_monitor.design.numbers import exact_number, proportion
from rose_monitor.errors import DesignError, ProtocolError
from rose_monitor.grammar import joined, named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.protocol import schema
from rose_monitor.protocol.allocation import block_sizes
from rose_monitor.protocol.model import (
    Arms,
    Between,
    DosingPlan,
    Endpoint,
    EventRule,
    FutilityPlan,
    Measure,
    Policies,
    SafetyPlan,
    ToxicityPlan,
    TrialDetails,
    WatchPlan,
)
from rose_monitor.protocol.text import ProtocolFile, ProtocolText, text_of
from rose_monitor.protocol.vocabulary import (
    NO,
    UNIVERSAL_RESPONSES,
    UNTREATED,
    YES,
    Vocabulary,
    is_not_known,
    is_progression,
    response_words,
    unheeded_progression,
)
from rose_monitor.user_text import GUESSED_CODE_PAGE, folded, seems_misread

EARLIEST_START, MOST_YEARS_AHEAD = 1950, 5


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
    measures: tuple[Measure, ...]
    safety: SafetyPlan
    futility: FutilityPlan | None
    warnings: tuple[Notice, ...] = ()
    dosing: DosingPlan | None = None
    watches: tuple[WatchPlan, ...] = ()


def read_draft(file: ProtocolFile) -> Draft:
    given = text_of(file)
    try:
        document = tomllib.loads(given.source, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        advice = "Text goes in straight quotes, decimals take a point, and spaces are plain ones."
        on_disk = Remedy("{} {} writes an example.", advice, Action("init"))
        raise ProtocolError(
            f"{given.name} is not valid TOML: {error}.",
            advice if isinstance(file, ProtocolText) else on_disk,
        ) from None
    warnings = _check_code_page(document, given.name) if given.is_code_page_guessed else ()
    tables = schema.validate(document, given.name)
    try:
        return _draft(tables, given.source, warnings)
    except (DesignError, ProtocolError) as error:
        invalid = error.notice.prefixed(f"{given.name} is not a valid protocol: ")
        raise ProtocolError.saying(invalid) from None


def _check_code_page(document: object, name: str) -> tuple[Notice, ...]:
    """A wrong guess would lock a garbled dose label for good, so what was read is shown."""
    accented = list(dict.fromkeys(text for text in _texts(document) if not text.isascii()))
    if doubtful := [text for text in accented if seems_misread(text)]:
        raise ProtocolError(
            f"{name} is not UTF-8, and {doubtful[0]!r} seems misread.", "Save it again as UTF-8."
        )
    if not accented:
        return ()
    remedy = Remedy("If {} is wrong, save it again as UTF-8.", named(list(map(repr, accented))))
    return (Notice(f"{name} is not UTF-8, and was read as {GUESSED_CODE_PAGE}.", remedy),)


def _texts(value: object) -> Iterator[str]:
    """Every key and text in a TOML value."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for part in value.items() if isinstance(value, dict) else value:
            yield from _texts(part)


def _draft(tables: schema.ProtocolFile, source: str, warnings: tuple[Notice, ...]) -> Draft:
    arms = _arms(tables.arms)
    plan = _plan(tables.design, arms)
    off_plan = tables.analysis.off_plan or plan.default_off_plan
    if plan.losses and off_plan == "locked":
        warnings += (
            Notice(
                "design.losses counts on a recalibrated final boundary, but analysis.off_plan is "
                '"locked", so the targets may be missed if patients are lost.',
                'Set off_plan to "recalibrate".',
                field="analysis.off_plan",
            ),
        )
    endpoint = _endpoint(tables.endpoint)
    if tables.analysis.interim_set == "followed" and not endpoint.window_days:
        raise ProtocolError(
            'analysis.interim_set is "followed", which needs endpoint.window_days.',
            "Set that to the days for which an interim's patients must have been followed.",
            field="analysis.interim_set",
        )
    warnings += _check_progression(endpoint)
    return Draft(
        trial=_trial(tables.trial),
        arms=arms,
        plan=plan,
        endpoint=endpoint,
        analysis=Policies(off_plan, **tables.analysis.model_dump(exclude={"off_plan"})),
        toxicity=_with_events(_toxicity(tables.toxicity), tables.toxicity.events)
        if tables.toxicity
        else None,
        strata=_strata(tables.randomization.strata),
        block_sizes=block_sizes(plan, tables.randomization.block_sizes),
        source=source,
        measures=_measures(tables.measures),
        safety=SafetyPlan(tables.safety.follow_days),
        futility=_futility(tables.futility) if tables.futility else None,
        warnings=warnings,
        watches=_watches(tables.watch),
        dosing=_dosing(tables.dosing, len(_arms(tables.arms))) if tables.dosing else None,
    )


def _plan(table: schema.DesignTable, arms: Arms) -> Plan:
    keys = [*arms.keyed("n_"), "boundary"]
    typed = [look.model_dump(exclude_none=True) for look in table.looks]
    if any(list(look) != keys for look in typed):
        raise ProtocolError(
            f"with these [arms], each of design.looks needs {joined(keys)}.", field="design.looks"
        )
    looks = [tuple(look.values()) for look in typed]
    try:
        return make_plan(**table.model_dump(exclude={"looks"}), looks=looks, doses=len(arms))
    except DesignError as error:
        raise ProtocolError(error.cause, error.remedy, field=f"design.{error.field}") from None


def _trial(table: schema.TrialTable) -> TrialDetails:
    latest = clock.today().year + MOST_YEARS_AHEAD
    if table.start and not EARLIEST_START <= table.start.year <= latest:
        raise ProtocolError(
            f"trial.start is {table.start}.", f"Give a year from {EARLIEST_START} to {latest}."
        )
    rate = None
    if table.accrual_per_month is not None:
        rate = float(exact_number("trial.accrual_per_month", table.accrual_per_month))
        if not 0.1 <= rate <= 10_000:
            raise ProtocolError("trial.accrual_per_month must be from 0.1 to 10,000 patients.")
    return TrialDetails(**{**dict(table), "accrual_per_month": rate})


def _arms(table: schema.ArmsTable) -> Arms:
    labels = table.model_dump(exclude_none=True)
    if tuple(labels) not in NAMES.values():
        choices = "; or ".join(map(joined, NAMES.values()))
        raise ProtocolError(f"[arms] has {joined(labels)}.", f"Give {choices}.", field="arms")
    arms = Arms(labels.values())
    _check_distinct("arms", arms.values())
    for arm, label in arms.items():
        if folded(label) in {*arms, UNTREATED} - {arm} or is_not_known(label):
            raise ProtocolError(f"the arm label {label!r} already means something else.")
    return arms


def _endpoint(table: schema.EndpointTable) -> Endpoint:
    _check_distinct(
        "endpoint.responses and endpoint.non_responses", [*table.responses, *table.non_responses]
    )
    between = table.confirm_between
    if between and not between.model_fields_set:
        raise ProtocolError("endpoint.confirm_between needs ne, sd or both.")
    endpoint = Endpoint(
        table.name,
        _categories(table.responses, YES),
        _categories(table.non_responses, NO),
        table.window_days,
        table.confirm_days,
        Between(between.ne, between.sd) if between else None,
        table.sd_days,
        table.max_gap_days,
        reader=table.reader,
    )
    if table.progression is not None:
        endpoint = replace(endpoint, progression=_progression(table.progression, endpoint))
    if any(is_progression(each, endpoint) for each in endpoint.responses):
        raise ProtocolError("progressive disease cannot be among endpoint.responses.")
    return endpoint


def _progression(names: list[str], endpoint: Endpoint) -> tuple[str, ...]:
    """In the spelling and the order of the categories."""
    categories, words = (*endpoint.responses, *endpoint.non_responses), response_words(endpoint)
    for name in names:
        if words.meaning(name) not in categories:
            raise ProtocolError(
                f"endpoint.progression has {name!r}, which is not among endpoint.non_responses.",
                "List there only those of your categories that are progression.",
                field="endpoint.progression",
            )
    return tuple(each for each in categories if each in map(words.meaning, names))


def _check_progression(endpoint: Endpoint) -> tuple[Notice, ...]:
    """Taken for stable disease, a progression would let later responses count, and end no curve."""
    if not (unheeded := unheeded_progression(endpoint)):
        return ()
    cause = f"{joined(map(repr, unheeded))} would not count as progression."
    field = "endpoint.progression"
    if endpoint.progression is None:
        remedy = Remedy(
            "Say which categories do in [endpoint], as progression = [{}].", f'"{unheeded[-1]}"'
        )
        raise ProtocolError(cause, remedy, field=field)
    return (Notice(cause, f"If that is not meant, add to {field}.", field=field),)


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
            return ToxicityPlan(table.name, limit, *_cut_off("toxicity", scale, power))
        case None, None, str(acceptable), str(passing):
            rate = proportion("toxicity.acceptable", acceptable)
            if rate >= limit:
                raise ProtocolError("toxicity.acceptable must be below toxicity.limit.")
            chance = proportion("toxicity.pass_at_limit", passing)
            return ToxicityPlan(table.name, limit, acceptable=rate, pass_at_limit=chance)
    raise ProtocolError("[toxicity] needs either scale and power, or acceptable and pass_at_limit.")


def _futility(table: schema.FutilityTable) -> FutilityPlan:
    floor = proportion("futility.floor", table.floor)
    match table.scale, table.power, table.hoped, table.pass_at_floor:
        case str(scale), str(power), None, None:
            return FutilityPlan(floor, *_cut_off("futility", scale, power))
        case None, None, str(hoped), str(passing):
            rate = proportion("futility.hoped", hoped)
            if rate <= floor:
                raise ProtocolError("futility.hoped must be above futility.floor.")
            chance = proportion("futility.pass_at_floor", passing)
            return FutilityPlan(floor, hoped=rate, pass_at_floor=chance)
    raise ProtocolError("[futility] needs either scale and power, or hoped and pass_at_floor.")


def _cut_off(table: str, scale: str, power: str) -> tuple[float, float]:
    exponent = float(exact_number(f"{table}.power", power))
    if not 0 <= exponent <= 10:
        raise ProtocolError(f"{table}.power must be from 0 to 10; 1 is usual.")
    return proportion(f"{table}.scale", scale), exponent


def _with_events(plan: ToxicityPlan, table: schema.EventsTable | None) -> ToxicityPlan:
    return replace(plan, events=_events("toxicity.events", table)) if table else plan


def _events(place: str, table: schema.EventsTable) -> EventRule:
    _check_distinct(f"{place}.terms", table.terms)
    return EventRule(
        table.min_grade, table.related, table.serious, tuple(table.terms), table.within_days
    )


def _watches(tables: list[schema.WatchTable]) -> tuple[WatchPlan, ...]:
    _check_distinct("watch", (each.id for each in tables))
    return tuple(map(_watch, tables))


def _watch(table: schema.WatchTable) -> WatchPlan:
    _check_id("watch", table.id)
    limit, false_alarm = (
        None if typed is None else proportion(f"watch.{key}", typed)
        for key, typed in (("limit", table.limit), ("false_alarm", table.false_alarm))
    )
    has_boundary = bool(limit or table.at)
    faults = {
        "needs both limit and false_alarm, or neither": bool(limit) != bool(false_alarm),
        "takes at in place of limit and false_alarm": bool(limit and table.at),
        "needs a false_alarm under 0.5": (false_alarm or 0) >= 0.5,
        "has no boundary, so it takes neither from nor pause": not has_boundary
        and (table.pause or table.first > 1),
    }
    for fault in filter(faults.get, faults):
        raise ProtocolError(f"the watch {table.id} {fault}.", field="watch")
    events = _events("watch.events", table.events)
    return WatchPlan(
        table.id,
        table.name or table.id,
        events,
        limit,
        false_alarm,
        table.at,
        table.first,
        table.pause,
    )


def _check_id(what: str, name: str) -> None:
    if not re.fullmatch(r"[\w-]+", name):
        raise ProtocolError(f"the {what} ID {name!r} may have only letters, digits, - and _.")


def _dosing(table: schema.DosingTable, arms: int) -> DosingPlan:
    with suppress(ArithmeticError):
        amounts = [Decimal(each).normalize() + 0 for each in table.amounts]
        is_in_order = amounts == sorted(amounts) and all(0 < each < 10**15 for each in amounts)
        if len(amounts) == arms and is_in_order:
            return DosingPlan(PerArm(amounts), table.unit, table.every_days, table.grace_days)
    raise ProtocolError(
        f"dosing.amounts must be {arms} numbers above zero: one for each arm, the lowest first.",
        field="dosing.amounts",
    )


def _measures(tables: list[schema.MeasureTable]) -> tuple[Measure, ...]:
    _check_distinct("measures", (each.id for each in tables))
    for each in tables:
        _check_id("measure", each.id)
        if (each.kind == "category") != bool(each.levels) or len(each.levels) == 1:
            raise ProtocolError(
                f"the measure {each.id} needs two or more levels if its kind is category, and "
                "otherwise none."
            )
        _check_distinct(f"the levels of {each.id}", each.levels)
        if any(is_not_known(level) or ";" in level for level in each.levels):
            raise ProtocolError(f"a level of {each.id} means not known, or has a semicolon.")
    return tuple(
        Measure(e.id, e.label or e.id, e.kind, e.role, tuple(e.levels), _range(e), _source(e))
        for e in tables
    )


def _source(table: schema.MeasureTable) -> str | None:
    if table.source is None:
        return None
    if found := re.fullmatch(r"([A-Z]\w*) ?: ?(\w+)", table.source.upper()):
        return ":".join(found.groups())
    raise ProtocolError(
        f"the source of {table.id} must be a domain and a column or test code, as DM:AGE."
    )


def _range(table: schema.MeasureTable) -> tuple[Decimal, ...] | None:
    if table.range is None:
        return None
    with suppress(ArithmeticError):
        ends = tuple(Decimal(each).normalize() + 0 for each in table.range)
        is_pair = len(ends) == 2 and all(abs(each) < 10**15 for each in ends)
        if table.kind == "number" and is_pair and ends[0] < ends[1]:
            return ends
    raise ProtocolError(
        f"the range of {table.id} must be two numbers, the least first, and its kind a number."
    )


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
