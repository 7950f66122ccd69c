"""A history of days, and how many typical days to draw from it."""

from typing import Annotated, Any, Literal

from pydantic import ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from app.language import say
from app.schemas.base import ENERGY, PRICE, RATIO, SLOT, Count, Index, Name, NonNegative, Part, Share, field
from app.schemas.series import NonNegativeSeries, NonNegativeTable, Table


def _one_cause(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    try:
        return validate(value)
    except ValidationError:
        raise ValueError(say('must be "auto" or a whole number from 1 to the number of days')) from None


Clusters = Annotated[Count | Literal["auto"], WrapValidator(_one_cause)]


class MustRunPlant(Part):
    """A plant that stays on, and can give way to clean energy only so far."""

    name: Name | None = field("The plant's name.", default=None)
    capacity: NonNegative = field("Its full output in a slot.", ENERGY)
    turndown: Share = field("The share of its capacity by which it can turn down.", RATIO)


class PowerSystem(Part):
    """The wider system, from which curtailment is estimated."""

    clean_output: NonNegativeTable = field("Clean energy available, a row for each day.", ENERGY)
    load: NonNegativeTable = field("The whole system's load, a row for each day.", ENERGY)
    export_limit: NonNegativeSeries = field("The most that can be sent elsewhere.", ENERGY, default=0.0)
    thermal: list[MustRunPlant] = field("The plants that stay on.", default=[])


class HistoryPeriod(Part):
    """Slots that are folded into one, such as the valley or the peak."""

    name: Name | None = field("The period's name.", default=None)
    slots: list[Index] = field("Its slots. Every slot lies in exactly one period.", SLOT, min_length=1)


class History(Part):
    """Past days. Every table has a row for each day and a number for each slot."""

    load: NonNegativeTable = field("The customers' load.", ENERGY)
    curtailed: NonNegativeTable | None = field("Clean energy that was curtailed.", ENERGY, default=None)
    spot_price: Table | None = field("The spot price.", PRICE, default=None)
    surplus_price: Table | None = field("The price of curtailed energy.", PRICE, default=None)
    system: PowerSystem | None = field("Estimates `curtailed`, in place of giving it.", default=None)
    periods: list[HistoryPeriod] | None = field(
        "Folds the slots into periods: energy is summed and prices are averaged.", default=None, min_length=1
    )
