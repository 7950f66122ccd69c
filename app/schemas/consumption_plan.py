"""The spec and the result of `consumption-plan`."""

from typing import Annotated, Literal

from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    SLOT,
    Count,
    Index,
    Integer,
    Name,
    NonNegative,
    Part,
    Result,
    Share,
    Spec,
    field,
)
from app.schemas.customers import Consumer
from app.schemas.packages import Package
from app.schemas.references import FromMeters
from app.schemas.series import NonNegativeSeries


class Appliance(Part):
    """A job that runs once, without a break."""

    name: Name | None = field("A name, unique among the customer's appliances.", default=None)
    energy: list[NonNegative] = field(
        "What it uses in each slot that it runs.", ENERGY, min_length=1, fail_fast=True
    )
    earliest_start: Index = field("The first slot in which it may start.", SLOT, default=0)
    latest_start: Index | None = field(
        "The last slot in which it may start; by default the last that lets it finish.", SLOT, default=None
    )


class PlanCustomer(Consumer):
    """A customer whose benefit from consuming e is d·e − α·e²/2, constant beyond e = d/α."""

    min: NonNegativeSeries = field("The least consumption, appliances aside.", ENERGY, default=0.0)
    max: NonNegativeSeries | None = field("The most consumption, appliances aside.", ENERGY, default=None)
    appliances: list[Appliance] = field("Jobs whose start the plan chooses.", default_factory=list)


class IgaSettings(Part):
    """Settings of the improved genetic algorithm."""

    population: Count = field("The plans in each generation; at least 2.", COUNT, default=50)
    generations: Count = field("The most generations, the random first one included.", COUNT, default=100)
    crossover_probability: Share = field("The chance that a child has two parents.", RATIO, default=0.9)
    mutation_probability: Share = field("The chance that a child is mutated.", RATIO, default=0.8)


class ConsumptionPlanSpec(Spec):
    """Customers, their retail package, and the caps on what they may consume and be billed together."""

    slots: Count | None = field(
        "The number of slots; by default the arrays' length, or 1.", COUNT, default=None
    )
    package: Package = field("The retail package that sets the price.")
    customers: Annotated[list[PlanCustomer], FromMeters("baseline", "mean day")] = field(
        "The customers on the package.", min_length=1
    )
    supply_limit: NonNegativeSeries | None = field(
        "What the system can supply: (1 + reserve)·total may not pass it.", ENERGY, default=None
    )
    reserve: NonNegative = field("Supply held back, as a share of the total.", RATIO, default=0.0)
    bill_limit: NonNegativeSeries | None = field(
        "The most that all customers together may be billed in a slot.", MONEY, default=None
    )
    method: Literal["auto", "exact", "iga"] = field(
        "`exact` proves the optimum, `iga` searches by the improved genetic algorithm, and `auto` is "
        "`exact` where that is quick.",
        default="auto",
    )
    iga: IgaSettings = field("Used when the plan is searched for by `iga`.", default=IgaSettings())
    seed: Integer = field("The same seed gives the same answer.", "none", default=0)


class ApplianceStart(Part):
    """When an appliance runs."""

    name: str | None = field("Its name in the spec.")
    start: int = field("The slot in which it starts.", SLOT)


class CustomerPlan(Part):
    """One customer's part of the plan."""

    name: str | None = field("Its name in the spec.")
    consumption: list[float] = field("What it consumes in each slot, appliances aside.", ENERGY)
    bill: float = field("What it pays over all slots, appliances included.", MONEY)
    welfare: float = field("Its benefit less its bill.", MONEY)
    appliances: list[ApplianceStart] = field("Its appliances, in the order of the spec.")


class ConsumptionPlanResult(Result):
    """The plan, and how far from the best it can be."""

    method: Literal["exact", "iga"] = field("The method that found the plan.")
    optimal: bool = field("Whether the certificate proves the plan to be the best.")
    welfare: float = field("All customers' benefit less their bills.", MONEY)
    upper_bound: float = field("No feasible plan has more welfare than this.", MONEY)
    gap: float = field("upper_bound − welfare, over the larger of their sizes.", RATIO)
    price: list[float] = field("The package's price in each slot.", PRICE)
    total: list[float] = field("All consumption and appliances in each slot.", ENERGY)
    appliance_load: list[float] = field("The appliances' part of the total.", ENERGY)
    cap: list[float | None] = field("The largest total that both limits allow; null for no limit.", ENERGY)
    shadow_price: list[float] = field(
        "What one more unit under the slot's cap would add to welfare, with the starts held.", PRICE
    )
    customers: list[CustomerPlan] = field("The customers, in the order of the spec.")
    trace: list[float] | None = field(
        "For `iga`: the best welfare after each generation, from the first with a feasible plan.",
        MONEY,
        default=None,
    )
    search_complete: bool | None = field(
        "For `exact` with appliances: whether the search ruled out every better schedule. That is the "
        "solver's own word; `optimal` says whether the certificate proves it.",
        default=None,
    )
