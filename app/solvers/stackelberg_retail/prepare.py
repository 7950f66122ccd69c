"""The rules that span a spec's fields, and its layout as arrays."""

from math import inf, nan

import numpy as np

from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import Fault, SpecError
from app.schemas.series import count_slots
from app.schemas.stackelberg_retail import (
    CustomerClass,
    GasTurbine,
    InterruptibleTariff,
    ReliableTariff,
    StackelbergRetailSpec,
    SteppedTariff,
)
from app.schemas.steps import StepTable, step_table
from app.solvers.stackelberg_retail.problem import CLASS, SHARE_ROUNDING, Market

MOST_CLASSES_FOR_GAS_CHOICE = 8
_MEGAJOULES = {"MWh": 3600.0, "kWh": 3.6}


def prepare(spec: StackelbergRetailSpec, limits: Limits) -> Market:
    """A kg of gas yields turbine_share · efficiency · heating_value / density MJ, in the spec's unit."""
    classes, auction, gas = spec.classes, spec.auction, spec.gas
    slots = count_slots(spec.slots, {}, {"/classes/{}/willingness": [item.willingness for item in classes]})
    _require_sizes(spec, slots, limits)
    if auction.value_max <= auction.value_min:
        raise SpecError("/auction/value_max", say("must be above value_min, {low}", low=auction.value_min))
    stepped, interruptible, rows, willingness = {}, {}, [], np.empty((len(classes), slots))
    for index, item in enumerate(classes):
        at, tariff, kept = f"/classes/{index}", item.tariff, 1.0
        most = inf if item.max_demand is None else item.max_demand
        cap = nan if item.max_price is None else item.max_price
        _require_order(item.min_demand, most, f"{at}/max_demand", "min_demand")
        _require_order(item.min_price, cap, f"{at}/max_price", "min_price")
        if tariff.type == "stepped":
            stepped[index] = _regulated_table(tariff, item.min_demand, at)
            most = min(most, stepped[index].upper[-1])
        elif tariff.type == "interruptible":
            interruptible[index] = _interruption_terms(tariff, f"{at}/tariff")
        else:
            kept = _revenue_kept(tariff, at)
        share = (nan if gas else 0.0) if item.gas_share is None else item.gas_share
        curve = (item.slope, item.min_demand, most, item.min_price, cap)
        rows.append((*curve, item.shortfall_compensation, kept, share, index in stepped))
        willingness[index] = item.willingness
    _require_shares(classes, gas is not None)
    unique_names(spec.retailers, "/retailers")
    unique_names(classes, "/classes")
    table, per_kg = None, 0.0
    if gas:
        heat_per_kg = gas.heating_value / gas.density / _MEGAJOULES[spec.units.energy]
        table, per_kg = _gas_table(gas), gas.turbine_share * gas.efficiency * heat_per_kg
    return Market(spec, willingness, np.array(rows, CLASS), stepped, interruptible, table, per_kg)


def _require_sizes(spec: StackelbergRetailSpec, slots: int, limits: Limits) -> None:
    retailers, classes = len(spec.retailers), len(spec.classes)
    at = "/slots" if spec.slots else "/classes"
    cells = retailers * classes * slots
    require_size(retailers * classes, limits.cells // 10, "/classes", say("retailers × classes"))
    require_size(cells, limits.cells, at, say("retailers × classes × slots"))
    if spec.substitution:
        what = say("with substitution, retailers² × classes × slots")
        require_size(retailers * cells, 50 * limits.cells, "/retailers", what)
    if spec.gas is None:
        return
    left_out = ["/gas/amount"] if spec.gas.amount is None else []
    if all(item.gas_share is None for item in spec.classes):
        left_out.append("/classes/0/gas_share")
    if not left_out:
        return
    if spec.substitution:
        detail = say(
            "must be 0 when the retailers choose their gas; to keep it, give gas.amount and every class's "
            "gas_share"
        )
        needed = say("is required when substitution is above 0")
        raise SpecError("/substitution", detail, *(Fault(pointer, needed) for pointer in left_out))
    if classes > MOST_CLASSES_FOR_GAS_CHOICE:
        detail = say(
            "has {classes} classes, but retailers can choose their gas for at most {most}: merge classes, "
            "or give gas.amount and every class's gas_share",
            classes=classes,
            most=MOST_CLASSES_FOR_GAS_CHOICE,
        )
        raise SpecError("/classes", detail)
    what = say("when gas is chosen, retailers × slots × gas steps × 2^classes")
    require_size(retailers * slots * len(spec.gas.steps) * 2**classes, 50 * limits.cells, at, what)


def _require_order(low: float, high: float, pointer: str, name: str) -> None:
    if high < low:
        raise SpecError(
            pointer, say("must be at least {name}, {low}, but is {high}", name=name, low=low, high=high)
        )


def _require_within(amount: float, table: StepTable, pointer: str, table_pointer: str) -> None:
    if amount > (edge := table.upper[-1]):
        detail = say(
            "is {amount}, beyond the last up_to of {table}, {edge}",
            amount=amount,
            table=table_pointer,
            edge=edge,
        )
        raise SpecError(pointer, detail)


def _regulated_table(tariff: SteppedTariff, min_demand: float, at: str) -> StepTable:
    table = step_table(tariff.steps, tariff.billing, f"{at}/tariff/steps")
    for index in range(1, len(tariff.steps)):
        if (price := tariff.steps[index].price) < (before := tariff.steps[index - 1].price):
            detail = say(
                "must be at least the price of the step before, {before}, but is {price}",
                before=before,
                price=price,
            )
            raise SpecError(f"{at}/tariff/steps/{index}/price", detail)
    _require_within(min_demand, table, f"{at}/min_demand", f"{at}/tariff/steps")
    return table


def _interruption_terms(tariff: InterruptibleTariff, at: str) -> tuple[float, float, StepTable]:
    table = step_table(tariff.compensation, "all_units", f"{at}/compensation")
    if isinstance(tariff.interruption, float):
        least, most, pointer = tariff.interruption, tariff.interruption, f"{at}/interruption"
    else:
        least, most, pointer = tariff.interruption.min, tariff.interruption.max, f"{at}/interruption/max"
    _require_order(least, most, pointer, "min")
    _require_within(most, table, pointer, f"{at}/compensation")
    return least, most, table


def _revenue_kept(tariff: ReliableTariff, at: str) -> float:
    refunded = tariff.compensation_factor * (1 - tariff.reliability)
    if refunded > 1 + SHARE_ROUNDING:
        detail = say(
            "times (1 − reliability) is {refunded}, so more than the whole bill would be refunded; "
            "it must be at most 1",
            refunded=refunded,
        )
        raise SpecError(f"{at}/tariff/compensation_factor", detail)
    return max(1 - refunded, 0.0)


def _require_shares(classes: list[CustomerClass], has_gas: bool) -> None:
    shares = [item.gas_share for item in classes]
    if has_gas and 0 < shares.count(None) < len(shares):
        detail = say(
            "is required, as another class has one: give it on every class, or on none for the "
            "retailers to choose"
        )
        raise SpecError(f"/classes/{shares.index(None)}/gas_share", detail)
    if (total := sum(filter(None, shares))) > 1 + SHARE_ROUNDING:
        last = max(index for index, share in enumerate(shares) if share)
        detail = say(
            "brings the classes' gas shares to {total:.10g}; they must sum to at most 1", total=total
        )
        raise SpecError(f"/classes/{last}/gas_share", detail)


def _gas_table(gas: GasTurbine) -> StepTable:
    table = step_table(gas.steps, gas.billing, "/gas/steps")
    if gas.amount is not None:
        _require_within(gas.amount, table, "/gas/amount", "/gas/steps")
    elif gas.steps[-1].up_to is None and gas.steps[-1].price < 0:
        detail = say("is required: at this step's negative price the retailers would buy gas without end")
        raise SpecError(f"/gas/steps/{len(gas.steps) - 1}/up_to", detail)
    return table
