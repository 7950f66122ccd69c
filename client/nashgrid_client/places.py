"""Where in a spec a frame stands, and which other frames describe the same days."""

from dataclasses import dataclass
from typing import Any

# The steps of a JSON pointer.
Place = tuple[str, ...]

# The parts of each desk model's spec that take `dates`. A test holds this to the service's schemas.
DATED: dict[str, tuple[Place, ...]] = {
    "settlement": ((),),
    "package-comparison": ((),),
    "contract-plan": (("history",),),
    "load-forecast": (("history",),),
    "day-ahead-declaration": (("history",), ("signals",)),
    "backtest": (("history",), ("signals",)),
}
# The parts of any spec whose days are not those of the rest.
OWN_DAYS = ("history", "signals", "scenarios")


@dataclass(frozen=True)
class Found:
    """A pandas frame or series, at `holder[key]` in the copy of a spec."""

    place: Place
    holder: Any
    key: Any

    @property
    def pointer(self) -> str:
        return "".join(f"/{step.replace('~', '~0').replace('/', '~1')}" for step in self.place)


def period_of(model: str, place: Place) -> Place:
    """The part of a spec whose days the field at this place shares."""
    if place and place[-1].isdecimal():
        # One row of a table is a day of its own.
        return place
    if place and place[0] in OWN_DAYS:
        return place[: 2 if place[0] == "scenarios" else 1]
    return ("history",) if model == "backtest" else ()


def is_by_day(model: str, place: Place) -> bool:
    """Whether several days are rows of a table here. Elsewhere they lie end to end."""
    return model in DATED or place[:1] == ("history",)


def needs_rows(model: str, place: Place) -> bool:
    """Whether even one day is a row of a table here."""
    return is_by_day(model, place) and place[-1:] == ("load",) and place[:1] != ("scenarios",)
