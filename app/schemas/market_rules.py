"""A market's rules as data: how contracts are settled, and the charges on top of the three parts."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag

from app.language import phrase
from app.schemas.base import COUNT, PRICE, RATIO, Count, Name, NonNegative, Number, Part, field
from app.schemas.series import DayTable

PresetName = Literal["three-part", "two-price", "shanxi", "shandong"]
Position = Literal["declared", "contracted"]
Period = Literal["day", "ten_days", "month"]
Reference = Literal["day_ahead", "real_time"]


class PriceWeights(Part):
    """A price made of named prices: the sum of each times its weight."""

    day_ahead: Number = field("The weight of the day-ahead price.", RATIO, default=0.0)
    real_time: Number = field("The weight of the real-time price.", RATIO, default=0.0)
    day_ahead_month: Number = field(
        "The weight of the slot's mean day-ahead price over the calendar month.", RATIO, default=0.0
    )
    real_time_month: Number = field(
        "The weight of the slot's mean real-time price over the calendar month.", RATIO, default=0.0
    )
    benchmark: Number = field("The weight of the spec's `benchmark_price`.", RATIO, default=0.0)
    fixed: Number = field("A fixed price that is added.", PRICE, default=0.0)

    def used(self) -> dict[str, float]:
        """The weights that are not 0, by name."""
        return {name: weight for name, weight in self if weight}


class Charge(Part):
    """What a retailer pays where a position lies too far from its load.

    A cell is one block of the day over the days of one period. Its energies are summed, and its prices
    averaged.
    """

    name: Name | None = field("The charge's name on the statement.", default=None)
    position: Position = field("What is compared with the load: the declaration, or the net contracts.")
    side: Literal["over", "under"] = field(
        "`over` charges the position above threshold × load, and `under` what it lacks of that."
    )
    threshold: NonNegative = field("The share of the load at which the charge begins, such as 1.1.", RATIO)
    period: Period = field(
        "The days that are taken together. `ten_days` are the 1st to 10th, the 11th to 20th, and the rest "
        "of a month.",
        default="day",
    )
    blocks: Count | None = field(
        "The equal parts of a day that are judged apart. It must divide the slots. Null, or as many as the "
        "slots or more, judges each slot alone.",
        COUNT,
        default=24,
    )
    price: PriceWeights = field("What a unit beyond the threshold pays. Where this is negative it pays 0.")


class MarketRules(Part):
    """How a retailer is billed."""

    contract_reference: Reference = field(
        "The market whose purchases the contracts replace.", default="day_ahead"
    )
    charges: list[Charge] = field("The charges on top of contracts, day-ahead and real time.", default=[])

    def in_full(self) -> dict[str, Any]:
        """As a result repeats them: with every default, but only the prices that were named."""
        charges = [
            charge.model_dump() | {"price": charge.price.model_dump(exclude_unset=True)}
            for charge in self.charges
        ]
        return {"contract_reference": self.contract_reference, "charges": charges}


def _form(value: Any) -> str | None:
    if isinstance(value, str):
        return "(preset)"
    return "(own)" if isinstance(value, dict | MarketRules) else None


RulesOrPreset = Annotated[
    Annotated[PresetName, Tag("(preset)")] | Annotated[MarketRules, Tag("(own)")],
    Discriminator(
        _form,
        custom_error_type="rules_type",
        custom_error_message=phrase("must be the name of a preset, or an object with `charges`"),
    ),
]


def rules_field() -> Any:
    """The `rules` of a desk model's spec, whose type is `RulesOrPreset`."""
    return field(
        "The market's rules: the name of a preset (`GET /v1/rules` lists them), or rules of your own.",
        default="three-part",
    )


def benchmark_field() -> Any:
    """The `benchmark_price` of a desk model's spec, whose type is `Series | None`."""
    return field(
        "The province's benchmark coal price, where a price is tied to it. Shanxi's is 332 CNY/MWh.",
        PRICE,
        default=None,
    )


class MonthPrices(Part):
    """The exchange's own monthly means, for a spec that holds only part of a month."""

    day_ahead: DayTable | None = field(
        "Each slot's mean day-ahead price over the month. By default, over the spec's days of that month.",
        PRICE,
        default=None,
    )
    real_time: DayTable | None = field(
        "Each slot's mean real-time price over the month. By default, over the spec's days of that month.",
        PRICE,
        default=None,
    )


class RulePreset(MarketRules):
    """Rules that a spec can ask for by name. Their figures never change: a new edition gets a new name."""

    name: PresetName = field("What a spec's `rules` calls it.")
    summary: str = field("What it is.")
    source: str = field("Where its figures come from.")
    leaves_out: list[str] = field("What a real statement holds and these rules do not, in sentences.")


class RulePresetList(Part):
    """The presets."""

    items: list[RulePreset] = field("Every preset, in full.")
