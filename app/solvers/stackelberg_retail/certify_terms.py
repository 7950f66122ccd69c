"""The spec as the certificate reads it, apart from `prepare`, so that a mistake there cannot hide."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.schemas.stackelberg_retail import StackelbergRetailSpec
from app.schemas.steps import PriceStep
from app.solvers.stackelberg_retail.problem import Records

# The rows of `Terms.steps` from the first to before the second, and whether they bill `all_units`.
Table = tuple[int, int, bool]

_NUMBERS = (
    "slope min_demand max_demand min_price max_price shortfall least_share most_share "
    "kept honoured breach_fee least_cut most_cut"
)
_FIELDS = [("is_stepped", bool), ("first_step", np.int64), ("end_step", np.int64), ("all_units", bool)]
_CLASS = np.dtype([*((name, float) for name in _NUMBERS.split()), *_FIELDS], align=True)


class Terms(NamedTuple):
    """A quantity that the spec fixes has that value as its least and its most."""

    # `max_price` is NaN by default. A class's steps are its tariff, or its compensation for a cut ΔQ.
    classes: Records
    willingness: Floats
    # By retailer: k and e.
    service: Floats
    # Rows of (upper edge, price), for every table of the spec.
    steps: Floats
    gas_table: Table
    least_gas: float
    most_gas: float
    energy_per_kg: float
    substitution: float
    chooses_gas: bool
    is_iterated: bool


def read_terms(spec: StackelbergRetailSpec, willingness: Floats) -> Terms:
    steps: list[tuple[float, float]] = [(inf, 0.0)]

    def table(rows: list[PriceStep], billing: str) -> Table:
        steps.extend([(row.up_to or inf, row.price) for row in rows])
        return len(steps) - len(rows), len(steps), billing == "all_units"

    gas, free, classes = spec.gas, (0, 1, False), []
    for item in spec.classes:
        tariff, own_table, kept, cuts = item.tariff, free, 1.0, (0.0, 0.0, 0.0, 0.0)
        most = inf if item.max_demand is None else item.max_demand
        if tariff.type == "reliable":
            kept = max(0.0, 1 - tariff.compensation_factor * (1 - tariff.reliability))
        elif tariff.type == "stepped":
            own_table, most = table(tariff.steps, tariff.billing), min(most, tariff.steps[-1].up_to or inf)
        else:
            own_table, cut = table(tariff.compensation, "all_units"), tariff.interruption
            ends = (cut, cut) if isinstance(cut, float) else (cut.min, cut.max)
            cuts = (tariff.honour_probability, tariff.breach_fee, *ends)
        shares = (0.0, 1.0) if gas and item.gas_share is None else (item.gas_share or 0.0,) * 2
        prices = (
            item.min_price,
            nan if item.max_price is None else item.max_price,
            item.shortfall_compensation,
        )
        classes.append(
            (
                item.slope,
                item.min_demand,
                most,
                *prices,
                *shares,
                kept,
                *cuts,
                tariff.type == "stepped",
                *own_table,
            )
        )
    gas_table, amounts, per_kg = free, (0.0, 0.0), 0.0
    if gas:
        gas_table = table(gas.steps, gas.billing)
        amounts = (0.0, steps[-1][0]) if gas.amount is None else (gas.amount, gas.amount)
        megawatt_hours = gas.turbine_share * gas.efficiency * gas.heating_value / (3600 * gas.density)
        per_kg = megawatt_hours * (1000 if spec.units.energy == "kWh" else 1)
    return Terms(
        np.array(classes, _CLASS),
        willingness,
        np.array([(item.service_level, item.service_cost) for item in spec.retailers]),
        np.array(steps),
        gas_table,
        *amounts,
        per_kg,
        spec.substitution,
        chooses_gas=gas is not None and (gas.amount is None or spec.classes[0].gas_share is None),
        is_iterated=spec.method == "gradient",
    )


@kernel
def charge(steps: Floats, table: Table, amount: float) -> tuple[float, float, float]:
    """The bill for an amount, and the prices of its last unit and of the next."""
    first, end, all_units = table
    blocks, lower, last_unit, next_unit = 0.0, 0.0, steps[first, 1], steps[first, 1]
    for step in range(first, end):
        upper, price = steps[step, 0] if step < end - 1 else np.inf, steps[step, 1]
        if amount > lower:
            blocks, last_unit = blocks + price * ((upper if upper < amount else amount) - lower), price
        next_unit, lower = price if amount >= lower else next_unit, upper
    return last_unit * amount if all_units else blocks, last_unit, next_unit
