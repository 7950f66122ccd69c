"""The spec and result of `tripartite-nash`."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Tag

from app.language import say
from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    Index,
    Name,
    NonNegative,
    Number,
    Part,
    Positive,
    Result,
    Spec,
    field,
)

Outcome = Literal["direct", "utilities", "electric_heating"]

_SUPPLIER = "place in suppliers, from 0"


def _not_vanishing(value: float) -> float:
    # The game is solved exactly, but a smaller price could give an answer too small for a float.
    if 0 < abs(value) < 1e-100:
        raise ValueError(say("must be 0, or at least 1e-100 in size"))
    return value


Price = Annotated[Number, AfterValidator(_not_vanishing)]
Quote = Annotated[NonNegative, AfterValidator(_not_vanishing)]


class LargeUser(Part):
    """The buyer, who takes the cheapest way to get its power and heat."""

    power: Positive = field("The power that it needs.", ENERGY)
    heat: Positive = field("The heat that it needs.", ENERGY)
    heater_efficiency: Positive = field("Heat from a unit of power; above 1 for a heat pump.", RATIO)


class HeatAndPowerSupplier(Part):
    """A plant that makes as much heat as the user needs, and power with it, whoever buys them."""

    name: Name | None = field("The supplier's name.", default=None)
    heat_to_power: Positive = field("The heat that it makes with each unit of power.", RATIO)
    heat_price: Price = field("Its price for heat in a direct deal.", PRICE)
    power_cost: Price = field("Its cost of making power.", PRICE)
    heat_cost: Price = field("Its cost of making heat.", PRICE)
    max_price: Quote = field("The highest power price that it may quote.", PRICE)


class NetworkCompany(Part):
    """The grid or the heating company. It sells, buys back, and charges a fee on a direct deal."""

    retail_price: Price = field("What the user pays it.", PRICE)
    buyback_price: Price = field("What it pays for the suppliers' unsold output.", PRICE)
    cost: Price = field("Its cost of getting the energy elsewhere.", PRICE)
    max_fee: Quote | None = field(
        "The highest fee that it may quote. Needed unless the fee is fixed.", PRICE, default=None
    )
    fixed_fee: Quote | None = field("A regulated fee, from which it cannot deviate.", PRICE, default=None)


class QuoteSteps(Part):
    """A step for each player. One whose fee is fixed needs none."""

    supplier: Positive = field("The step of every supplier's price.", PRICE)
    grid: Positive | None = field("The step of the grid's fee.", PRICE, default=None)
    heating: Positive | None = field("The step of the heating company's fee.", PRICE, default=None)


def _step_form(value: Any) -> str:
    return "for each" if isinstance(value, dict | QuoteSteps) else "for all"


Step = Annotated[
    Annotated[Positive, Tag("for all")] | Annotated[QuoteSteps, Tag("for each")], Discriminator(_step_form)
]


class QuoteProfile(Part):
    """A quote from every player."""

    supplier_prices: list[Quote] = field("Each supplier's power price.", PRICE)
    grid_fee: Quote | None = field("The grid's fee. A fixed one may be left out.", PRICE, default=None)
    heat_fee: Quote | None = field(
        "The heating company's fee. A fixed one may be left out.", PRICE, default=None
    )


class TripartiteNashSpec(Spec):
    """Suppliers, the grid and a heating company quote at once for one large user's custom."""

    user: LargeUser = field("The buyer.")
    suppliers: list[HeatAndPowerSupplier] = field("The suppliers. The first listed wins a tie.", min_length=1)
    grid: NetworkCompany = field("The grid, which quotes a wheeling fee.")
    heating: NetworkCompany = field("The heating company, which quotes a fee for its pipes.")
    method: Literal["exact", "grid"] = field(
        "`exact`: any quote in range, with one supplier. `grid`: the multiples of `step`.", default="exact"
    )
    step: Step | None = field("For `grid`: one step for all players, or one for each.", PRICE, default=None)
    max_listed: Index = field(
        "For `grid`: how many equilibria to list. All are counted.", COUNT, default=1000
    )
    profiles: list[QuoteProfile] | None = field("Quotes to judge.", default=None)


class SettledProfile(Part):
    """Quotes, what the user does about them, and what everyone gets."""

    supplier_prices: list[float] = field("Each supplier's power price.", PRICE)
    grid_fee: float = field("The grid's fee.", PRICE)
    heat_fee: float = field("The heating company's fee.", PRICE)
    outcome: Outcome = field("How the user buys.")
    supplier: int | None = field("Who gets the direct deal; null without one.", _SUPPLIER)
    user_cost: float = field("The user's bill.", MONEY)
    supplier_payoffs: list[float] = field("Each supplier's payoff.", MONEY)
    grid_payoff: float = field("The grid's payoff.", MONEY)
    heating_payoff: float = field("The heating company's payoff.", MONEY)


class BestDeviation(Part):
    """A player's best quote while the others keep theirs."""

    player: Literal["supplier", "grid", "heating"] = field("The kind of player.")
    supplier: int | None = field("Which supplier; null for the other players.", _SUPPLIER)
    name: str | None = field("The supplier's name.")
    quote: float = field("Its best quote: the present one, unless another is better.", PRICE)
    gain: float = field("What that quote adds to its payoff.", MONEY)


class JudgedProfile(SettledProfile):
    """One of the spec's profiles, judged in the game that `method` names."""

    is_equilibrium: bool = field("Whether no player gains by changing its quote alone.")
    best_deviations: list[BestDeviation] = field(
        "For each supplier, then the grid, then the heating company."
    )


class DealGains(Part):
    """Each player's payoff in the deal, less its payoff without one."""

    supplier: float = field("The supplier's gain.", MONEY)
    grid: float = field("The grid's gain.", MONEY)
    heating: float = field("The heating company's gain.", MONEY)


class FairDeal(SettledProfile):
    """The direct-deal equilibrium whose smallest gain is largest, and then its next smallest."""

    gains: DealGains = field("The gains over no deal.")


class RegionConstraint(Part):
    """coefficients · (supplier's price, grid fee, heat fee) ≤ bound."""

    coefficients: list[float] = field("The weights of the three quotes; the largest is ±1.", RATIO)
    bound: float = field("The right-hand side.", PRICE)
    strict: bool = field("Whether the sum must lie below the bound.")


class EquilibriumRegion(Part):
    """A convex set of equilibria with one outcome."""

    outcome: Outcome = field("How the user buys.")
    dimension: int = field("0 for a point, 1 for a segment, 2 for a polygon, 3 for a solid.", COUNT)
    vertices: list[list[float]] = field(
        "Its corners, as (supplier's price, grid fee, heat fee). One on a strict bound lies just outside.",
        PRICE,
    )
    constraints: list[RegionConstraint] = field("The region is where all hold. The ranges are included.")


class EquilibriumCounts(Part):
    """The equilibria of the discretised game, by outcome."""

    direct: int = field("The user deals with a supplier.", COUNT)
    utilities: int = field("It buys from the grid and the heating company.", COUNT)
    electric_heating: int = field("It buys only power, and makes its own heat.", COUNT)


class TripartiteNashResult(Result):
    """Every pure Nash equilibrium. The other method's fields are left out."""

    regions: list[EquilibriumRegion] | None = field("`exact`: the equilibria, deals first.", default=None)
    fair_deal: FairDeal | None = field("`exact`: null when no equilibrium is a deal.", default=None)
    counts: EquilibriumCounts | None = field("`grid`: how many equilibria there are.", default=None)
    equilibria: list[SettledProfile] | None = field(
        "`grid`: the first `max_listed`, by the suppliers' prices, then the grid fee, then the heat fee.",
        default=None,
    )
    profiles: list[JudgedProfile] = field("The spec's profiles, judged.")
