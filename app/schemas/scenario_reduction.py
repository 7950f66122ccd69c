"""The spec and result of `scenario-reduction`."""

from app.schemas.base import COUNT, ENERGY, PRICE, RATIO, Part, Result, Spec, field
from app.schemas.history import Clusters, History


class ScenarioReductionSpec(Spec):
    """A history of days, to be reduced to a few typical ones."""

    history: History = field("The days.")
    clusters: Clusters = field(
        'How many scenarios, or "auto" for the count from 2 to 12 that parts the days most clearly.',
        COUNT,
        default="auto",
    )


class TypicalDay(Part):
    """The mean of a group of days, as `cvar-purchase` takes it. Absent tables are left out."""

    probability: float = field("Its days' share of the history.", RATIO)
    days: list[int] = field("Its days.", "row of the history, from 0")
    load: list[float] = field("The mean load in each slot or period.", ENERGY)
    curtailed: list[float] | None = field("The mean curtailed energy.", ENERGY, default=None)
    spot_price: list[float] | None = field("The mean spot price.", PRICE, default=None)
    surplus_price: list[float] | None = field("The mean price of curtailed energy.", PRICE, default=None)


class ScenarioReductionResult(Result):
    """Typical days with their probabilities."""

    scenarios: list[TypicalDay] = field("The likeliest first; on a tie, the one with the earliest day.")
    merge_heights: list[float] = field(
        "Ward's distance at each merge, from the first to the one that joins all days.", "standard deviations"
    )
    explained_variance: float = field(
        "The share of the scaled days' variance that the scenarios keep.", RATIO
    )
