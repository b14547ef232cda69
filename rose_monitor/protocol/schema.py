"""The tables and keys of a protocol file, and what to say when they are wrong."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
)

from rose_monitor.design.model import DEFAULT_IMBALANCE, Method, OffPlanPolicy
from rose_monitor.errors import EntryError, ProtocolError
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Notice
from rose_monitor.protocol.model import (
    Endpoint,
    InterimSet,
    MeasureKind,
    MeasureRole,
    NotEvaluablePolicy,
    Policies,
    Reader,
)
from rose_monitor.user_text import checked


def _text(longest: int) -> AfterValidator:
    def check(value: str) -> str:
        try:
            return checked("the text", value, longest)
        except EntryError as error:
            raise ValueError(str(error)) from None

    return AfterValidator(check)


def _number(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | Decimal | str):
        raise ValueError("must be a number, such as 0.3")
    return str(value)


def _day(value: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError("must be a date, such as 2026-03-31") from None


Name = Annotated[str, _text(80)]
Text = Annotated[str, _text(500)]
Number = Annotated[str, PlainValidator(_number)]
Days = Annotated[int, Field(ge=1, le=3650)]
ANY_CASE = BeforeValidator(lambda value: value.casefold() if isinstance(value, str) else value)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class TrialTable(Table):
    id: Name
    title: Text
    sponsor: Text | None = None
    investigator: Text | None = None
    registry_id: Name | None = None
    start: Annotated[date, PlainValidator(_day)] | None = None
    accrual_per_month: Number | None = None


class ArmsTable(Table):
    """In order of dose."""

    low: Name
    mid: Name | None = None
    mid1: Name | None = None
    mid2: Name | None = None
    high: Name


class LookTable(Table):
    n_low: int
    n_mid: int | None = None
    n_mid1: int | None = None
    n_mid2: int | None = None
    n_high: int
    boundary: Number


class DesignTable(Table):
    method: Annotated[Method | None, ANY_CASE] = None  # The default follows the number of doses.
    p_high: Number
    delta: Number
    pcs_low: Number
    pcs_high: Number
    ratio: Number = "1"
    interims: list[Number] = []
    looks: list[LookTable] = []
    p_high_range: list[Number] | None = None
    imbalance: int = DEFAULT_IMBALANCE
    losses: int = 0


class BetweenTable(Table):
    ne: Annotated[int, Field(ge=0, le=100)] | None = None
    sd: Annotated[int, Field(ge=0, le=100)] | None = None


class EndpointTable(Table):
    name: Text = Endpoint.name
    responses: list[Name] = list(Endpoint.responses)
    non_responses: list[Name] = list(Endpoint.non_responses)
    window_days: Days | None = None
    confirm_days: Days | None = None
    confirm_between: BetweenTable | None = None
    sd_days: Days | None = None
    max_gap_days: Days | None = None
    progression: list[Name] | None = None
    reader: Annotated[Reader | None, ANY_CASE] = None


class AnalysisTable(Table):
    off_plan: Annotated[OffPlanPolicy | None, ANY_CASE] = None  # The default follows the method.
    not_evaluable: Annotated[NotEvaluablePolicy, ANY_CASE] = Policies.not_evaluable
    interim_set: Annotated[InterimSet, ANY_CASE] = Policies.interim_set


class EventsTable(Table):
    min_grade: Annotated[int, Field(ge=1, le=5)] = 1
    related: bool = False
    serious: bool = False
    terms: Annotated[list[Text], Field(min_length=1)] = []
    within_days: Days | None = None


class MeasureTable(Table):
    id: Name
    label: Name | None = None
    kind: Annotated[MeasureKind, ANY_CASE]
    role: Annotated[MeasureRole, ANY_CASE] = "other"
    levels: list[Name] = []
    range: list[Number] | None = None
    source: Name | None = None


class ToxicityTable(Table):
    name: Text = "Toxicity"
    limit: Number
    scale: Number | None = None
    power: Number | None = None
    acceptable: Number | None = None
    pass_at_limit: Number | None = None
    events: EventsTable | None = None


class FutilityTable(Table):
    floor: Number
    scale: Number | None = None
    power: Number | None = None
    hoped: Number | None = None
    pass_at_floor: Number | None = None


class WatchTable(Table):
    id: Name
    name: Text | None = None
    events: EventsTable = EventsTable()
    limit: Number | None = None
    false_alarm: Number | None = None
    at: Annotated[int, Field(ge=1, le=2000)] | None = None
    first: Annotated[int, Field(ge=1, le=2000, alias="from")] = 1
    pause: bool = False


class SafetyTable(Table):
    follow_days: Annotated[int, Field(ge=0, le=3650)] | None = None


class DosingTable(Table):
    amounts: list[Number]
    unit: Name
    every_days: Annotated[int, Field(ge=1, le=365)] = 1
    grace_days: Annotated[int, Field(ge=0, le=365)] = 0


class RandomizationTable(Table):
    block_sizes: Annotated[list[int], Field(min_length=1)] | None = None
    strata: dict[Name, Annotated[list[Name], Field(min_length=1)]] = {}


class ProtocolFile(Table):
    trial: TrialTable
    arms: ArmsTable
    design: DesignTable
    endpoint: EndpointTable = EndpointTable()
    analysis: AnalysisTable = AnalysisTable()
    toxicity: ToxicityTable | None = None
    futility: FutilityTable | None = None
    safety: SafetyTable = SafetyTable()
    dosing: DosingTable | None = None
    watch: Annotated[list[WatchTable], Field(max_length=20)] = []
    randomization: RandomizationTable = RandomizationTable()
    measures: Annotated[list[MeasureTable], Field(max_length=100)] = []


_PLAIN_WORDS = {
    "string_type": "must be text in quotes",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false, without quotes",
    "list_type": "must be a list in square brackets",
    "model_type": "must be a table",
    "dict_type": "must be a table",
}


def validate(document: dict[str, Any], name: str) -> ProtocolFile:
    try:
        return ProtocolFile.model_validate(document)
    except ValidationError as error:
        problems = [_explain(item["type"], item["loc"], item["msg"]) for item in error.errors()]
        raise ProtocolError(f"{name} is not a valid protocol:", details=problems) from None


def _explain(kind: str, location: tuple[int | str, ...], message: str) -> Notice:
    keys = [part for part in location if isinstance(part, str)]
    place = ".".join(keys)
    if kind == "missing":
        return Notice(f"{place} is missing.", field=place)
    if kind == "extra_forbidden":
        return Notice(f"{place} is an unknown key.", _offer(keys).strip(), field=place)
    words = _PLAIN_WORDS.get(kind, message.removeprefix("Value error, ").removeprefix("Input "))
    return Notice(f"{place}: {words.rstrip('.')}.", field=place)


LISTS = "measures", "watch"


def _offer(keys: list[str]) -> str:
    for home in ProtocolFile.model_fields if len(keys) < 3 and keys[0] not in LISTS else ():
        if keys[-1] in _keys_of([home]):
            return f" It belongs under {f'[[{home}]]' if home in LISTS else f'[{home}]'}."
    known = _keys_of(keys[:-1])
    return suggestion(keys[-1], known) or f" The keys here are {', '.join(known)}."


def _keys_of(keys: list[str]) -> list[str]:
    return [field.alias or name for name, field in _table_at(keys).model_fields.items()]


def _table_at(keys: list[str]) -> type[Table]:
    table: Any = ProtocolFile
    for key in keys:
        annotation = table.model_fields[key].annotation
        table = (get_args(annotation) or [annotation])[0]
    found: type[Table] = table
    return found
