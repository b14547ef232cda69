"""The arms' names, and a value for each arm in order of dose."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Literal, TypeVar, get_args

T = TypeVar("T")

Arm = Literal["low", "mid", "mid1", "mid2", "high"]
NAMES: dict[int, tuple[Arm, ...]] = {
    2: ("low", "high"),
    3: ("low", "mid", "high"),
    4: ("low", "mid1", "mid2", "high"),
}
"""By the number of doses."""


class _Named(Generic[T]):
    """The attributes that released results have."""

    def of(self, arm: Arm) -> T:
        raise NotImplementedError

    @property
    def low(self) -> T:
        return self.of("low")

    @property
    def high(self) -> T:
        return self.of("high")


@dataclass(frozen=True, init=False)
class PerArm(_Named[T], Mapping[Arm, T]):
    """Made from the values, the lowest dose's first. How many there are gives their names."""

    key_prefix: ClassVar[str] = ""
    """Stands before each arm's name, in JSON and as an attribute."""
    in_order: tuple[T, ...]

    def __init__(self, values: Iterable[T]) -> None:
        object.__setattr__(self, "in_order", tuple(values))

    def __iter__(self) -> Iterator[Arm]:
        return iter(NAMES[len(self)])

    def __len__(self) -> int:
        return len(self.in_order)

    def __getitem__(self, arm: Arm) -> T:
        return self.in_order[self.place(arm)]

    def of(self, arm: Arm) -> T:
        return self[arm]

    def place(self, arm: Arm) -> int:
        """From 0. A design's sizes and rates are plain tuples in this order."""
        if arm not in (names := NAMES[len(self)]):
            raise KeyError(arm)
        return names.index(arm)

    def keyed(self, prefix: str = "") -> dict[str, T]:
        """By keys such as `n_low`."""
        return {(prefix or self.key_prefix) + arm: value for arm, value in self.items()}

    if not TYPE_CHECKING:  # Source code loops over the arms; these names are for users' scripts.

        def __getattr__(self, name: str) -> Any:
            arm = name.removeprefix(self.key_prefix)
            if arm in NAMES[3] + NAMES[4] and arm in self:
                return self[arm]
            raise AttributeError(name)


@dataclass(frozen=True)
class Spread:
    """Marks a `PerArm` field whose JSON is a key for each arm, beside the other fields' keys."""

    prefix: str = ""


SpreadPerArm = Annotated[PerArm[T], Spread()]


class HasArms(_Named[T]):
    """For a dataclass with an `arms` field, whose values it gives by name."""

    arms: PerArm[T]

    def of(self, arm: Arm) -> T:
        return self.arms[arm]


class SpreadsArms:
    """For a dataclass whose `Spread` keys are also attributes, such as `pet_low`.

    That of an arm which the trial lacks is None.
    """

    def __init_subclass__(cls) -> None:
        for field, hint in cls.__annotations__.items():
            for mark in getattr(hint, "__metadata__", ()):
                for arm in get_args(Arm):
                    setattr(cls, mark.prefix + arm, _value_of(field, arm))


def _value_of(field: str, arm: Arm) -> property:
    return property(lambda self: getattr(self, field).get(arm))
