"""The rules that span a spec's fields, and its layout as arrays."""

from collections.abc import Iterable

import numpy as np

from app.arrays import Floats
from app.schemas.base import SMALLEST, Limits, require_size, unique_names
from app.schemas.errors import Fault, SpecError
from app.schemas.series import count_slots, stack
from app.schemas.stackelberg_retail import (
    CustomerClass,
    GasTurbine,
    InterruptibleTariff,
    InterruptionRange,
    ReliableTariff,
    StackelbergRetailSpec,
    SteppedTariff,
)
from app.schemas.steps import StepTable, step_table
from app.solvers.stackelberg_retail.market import Curves, InterruptionTerms, Market, Turbine

MOST_CLASSES_FOR_GAS_CHOICE = 8
# Shares written to a few decimals may sum to a little over 1 in binary.
SHARE_ROUNDING = 1e-9
_MEGAJOULES = {"MWh": 3600.0, "kWh": 3.6}


def prepare(spec: StackelbergRetailSpec, limits: Limits) -> Market:
    classes, retailers, auction = spec.classes, spec.retailers, spec.auction
    slots = count_slots(spec.slots, {}, {"/classes/{}/willingness": [item.willingness for item in classes]})
    _require_sizes(spec, slots, limits)
    if auction.value_max <= auction.value_min:
        raise SpecError("/auction/value_max", f"must be above value_min, {auction.value_min:g}")
    stepped, interruptible = {}, {}
    reliability, revenue_kept = np.ones((2, len(classes), 1))
    for index, item in enumerate(classes):
        at, tariff = f"/classes/{index}", item.tariff
        _require_order(item.min_demand, item.max_demand, f"{at}/max_demand", "min_demand")
        _require_order(item.min_price, item.max_price, f"{at}/max_price", "min_price")
        if isinstance(tariff, SteppedTariff):
            stepped[index] = _regulated_table(tariff, item.min_demand, at)
        elif isinstance(tariff, InterruptibleTariff):
            interruptible[index] = _interruption_terms(tariff, f"{at}/tariff")
        else:
            reliability[index], revenue_kept[index] = tariff.reliability, _revenue_kept(tariff, at)
    curves, shares = _curves(classes, stepped, slots), _gas_shares(spec)
    return Market(
        slots=slots,
        value_range=(auction.value_min, auction.value_max),
        retailer_names=unique_names(retailers, "/retailers"),
        bids=np.array([item.bid for item in retailers]),
        stated_win_probability=_column(item.win_probability for item in retailers)[:, 0],
        service_level=np.array([item.service_level for item in retailers]),
        service_cost=np.array([item.service_cost for item in retailers]),
        class_names=unique_names(classes, "/classes"),
        curves=curves,
        shortfall_compensation=_column(item.shortfall_compensation for item in classes),
        reliability=reliability,
        revenue_kept=revenue_kept,
        gas_shares=shares,
        priced=np.delete(np.arange(len(classes)), list(stepped)),
        stepped=stepped,
        interruptible=interruptible,
        unused_price_bounds=[i for i in stepped if classes[i].min_price or classes[i].max_price is not None],
        turbine=_turbine(spec.gas, spec.units.energy, curves, stepped, shares) if spec.gas else None,
        substitution=spec.substitution,
        gradient=spec.gradient if spec.method == "gradient" else None,
    )


def _require_sizes(spec: StackelbergRetailSpec, slots: int, limits: Limits) -> None:
    retailers, classes = len(spec.retailers), len(spec.classes)
    at = "/slots" if spec.slots else "/classes"
    cells = retailers * classes * slots
    require_size(retailers * classes, limits.cells // 10, "/classes", "retailers × classes")
    require_size(cells, limits.cells, at, "retailers × classes × slots")
    if spec.substitution:
        what = "with substitution, retailers² × classes × slots"
        require_size(retailers * cells, 50 * limits.cells, "/retailers", what)
    if spec.gas is None:
        return
    left_out = ["/gas/amount"] if spec.gas.amount is None else []
    if all(item.gas_share is None for item in spec.classes):
        left_out.append("/classes/0/gas_share")
    if not left_out:
        return
    remedy = "give gas.amount and every class's gas_share"
    if spec.substitution:
        raise SpecError(
            "/substitution",
            f"must be 0 when the retailers choose their gas; to keep it, {remedy}",
            *(Fault(pointer, "is required when substitution is above 0") for pointer in left_out),
        )
    if classes > MOST_CLASSES_FOR_GAS_CHOICE:
        raise SpecError(
            "/classes",
            f"has {classes} classes, but retailers can choose their gas for at most "
            f"{MOST_CLASSES_FOR_GAS_CHOICE}: merge classes, or {remedy}",
        )
    what = "when gas is chosen, retailers × slots × gas steps × 2^classes"
    require_size(retailers * slots * len(spec.gas.steps) * 2**classes, 50 * limits.cells, at, what)


def _require_order(low: float, high: float | None, pointer: str, low_name: str) -> None:
    if high is not None and high < low:
        raise SpecError(pointer, f"must be at least {low_name}, {low:g}, but is {high:g}")


def _require_within(amount: float, table: StepTable, pointer: str, table_name: str) -> None:
    if amount > table.upper[-1]:
        raise SpecError(pointer, f"is {amount:g}, beyond the last up_to of {table_name}, {table.upper[-1]:g}")


def _regulated_table(tariff: SteppedTariff, min_demand: float, at: str) -> StepTable:
    table = step_table(tariff.steps, tariff.billing, f"{at}/tariff/steps")
    for index in range(1, len(tariff.steps)):
        before, price = table.prices[index - 1 : index + 1]
        _require_order(before, price, f"{at}/tariff/steps/{index}/price", "the price of the step before")
    _require_within(min_demand, table, f"{at}/min_demand", "the tariff's steps")
    return table


def _interruption_terms(tariff: InterruptibleTariff, at: str) -> InterruptionTerms:
    table = step_table(tariff.compensation, "all_units", f"{at}/compensation")
    if isinstance(tariff.interruption, InterruptionRange):
        least, most, pointer = tariff.interruption.min, tariff.interruption.max, f"{at}/interruption/max"
    else:
        least, most, pointer = tariff.interruption, tariff.interruption, f"{at}/interruption"
    _require_order(least, most, pointer, "min")
    _require_within(most, table, pointer, "compensation")
    return InterruptionTerms(tariff.honour_probability, least, most, table, tariff.breach_fee)


def _revenue_kept(tariff: ReliableTariff, at: str) -> float:
    refunded = tariff.compensation_factor * (1 - tariff.reliability)
    if refunded > 1 + SHARE_ROUNDING:
        raise SpecError(
            f"{at}/tariff/compensation_factor",
            f"times (1 − reliability) is {refunded:g}, so more than the whole bill would be refunded; "
            "it must be at most 1",
        )
    return max(1 - refunded, 0.0)


def _column(values: Iterable[float | None], absent: float = np.nan) -> Floats:
    return stack(list(values), 1, absent)


def _curves(classes: list[CustomerClass], stepped: dict[int, StepTable], slots: int) -> Curves:
    willingness = stack([item.willingness for item in classes], slots) + np.zeros(slots)
    min_price = _column(item.min_price for item in classes)
    max_price = _column(item.max_price for item in classes)
    max_demand = _column((item.max_demand for item in classes), np.inf)
    for index, table in stepped.items():
        max_demand[index] = np.minimum(max_demand[index], table.upper[-1])
    return Curves(
        willingness=willingness,
        slope=_column(item.slope for item in classes),
        min_demand=_column(item.min_demand for item in classes),
        max_demand=max_demand,
        min_price=min_price,
        max_price=np.where(np.isnan(max_price), np.maximum(willingness, min_price), max_price),
    )


def _gas_shares(spec: StackelbergRetailSpec) -> Floats | None:
    shares = _column(item.gas_share for item in spec.classes)
    left_out = np.isnan(shares)
    if spec.gas and left_out.all():
        return None
    if spec.gas and left_out.any():
        raise SpecError(
            f"/classes/{left_out.argmax()}/gas_share",
            "is required, as another class has one: give it on every class, or on none for the "
            "retailers to choose",
        )
    shares[left_out] = 0.0
    if shares.sum() > 1 + SHARE_ROUNDING:
        raise SpecError(
            f"/classes/{np.flatnonzero(shares)[-1]}/gas_share",
            f"brings the classes' gas shares to {shares.sum():.10g}; they must sum to at most 1",
        )
    return shares


def _turbine(
    gas: GasTurbine, energy_unit: str, curves: Curves, stepped: dict[int, StepTable], shares: Floats | None
) -> Turbine:
    table = step_table(gas.steps, gas.billing, "/gas/steps")
    heat_per_kg = gas.heating_value / gas.density / _MEGAJOULES[energy_unit]
    energy_per_kg = gas.turbine_share * gas.efficiency * heat_per_kg
    if gas.amount is not None:
        _require_within(gas.amount, table, "/gas/amount", "the gas steps")
        return Turbine(table, energy_per_kg, gas.amount, gas.amount)
    if np.isfinite(table.upper[-1]):
        return Turbine(table, energy_per_kg, None, float(table.upper[-1]))
    if table.prices[-1] < 0:
        raise SpecError(
            f"/gas/steps/{len(gas.steps) - 1}/up_to",
            "is required: at this step's negative price the retailers would buy gas without end",
        )
    # An open table ends, in effect, where gas covers all that any class could buy.
    lowest_price = curves.min_price.copy()
    for index, tariff in stepped.items():
        lowest_price[index] = tariff.prices[0]
    peak = curves.demand_at(lowest_price).max(axis=1, keepdims=True)
    output = peak.sum() if shares is None else ((shares > 0) * peak / np.maximum(shares, SMALLEST)).max()
    return Turbine(table, energy_per_kg, None, float(max(output / energy_per_kg, 2 * table.lower[-1])))
