"""Customers' demand curves, from `willingness` and `slope` or from their meters.

A customer's demand at the price p is e = (d − p)/α. The one such line that passes through the metered
`baseline` b at the `reference_price` r, and has the elasticity ε = −(de/dp)·r/b there, is

    α = r / (|ε|·b),    d = r·(1 + 1/|ε|).

A model lays out `demand_columns` as *tables*: arrays that broadcast against each other, with the customers
on the last axis and NaN where a customer lacks the field.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter

import numpy as np

from app.arrays import Floats
from app.language import say, say_count
from app.schemas.base import SMALLEST, mention
from app.schemas.customers import Consumer
from app.schemas.errors import SpecError
from app.schemas.series import Values

_CURVE = ("willingness", "slope")
_METER = ("baseline", "reference_price", "elasticity")


def demand_columns(customers: Sequence[Consumer]) -> dict[str, list[Values | None]]:
    """Each customer's value of each demand field that any of them has. Refuses half a description."""
    columns = {key: list(map(attrgetter(key), customers)) for key in (*_CURVE, *_METER)}
    absent = {key: column.count(None) for key, column in columns.items()}
    used = tuple(key for key in columns if absent[key] < len(customers))
    if used not in (_CURVE, _METER) or any(absent[key] for key in used):
        for index, customer in enumerate(customers):
            _require_one_description(customer, f"/customers/{index}")
    return {key: columns[key] for key in used}


def demand_curves(tables: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """d (currency/energy) and α (currency/energy²). Where a baseline is 0 or less, d = 0 and α is idle."""
    if "baseline" not in tables:
        return tables["willingness"], tables["slope"]
    baseline, price, elasticity = tables["baseline"], tables["reference_price"], np.abs(tables["elasticity"])
    if (rigid := elasticity < SMALLEST).any():
        raise SpecError(
            f"/customers/{np.argwhere(rigid)[0, -1]}/elasticity",
            say("must not be 0. For a load that hardly follows the price, give a small one such as 0.01"),
        )
    uses = baseline >= SMALLEST
    willingness = np.where(uses, price + price / elasticity, 0.0)
    slope = price / (elasticity * np.where(uses, baseline, 1.0))
    if "slope" not in tables:
        return willingness, slope
    metered = ~np.isnan(baseline)
    return np.where(metered, willingness, tables["willingness"]), np.where(metered, slope, tables["slope"])


def curve_error(tables: Mapping[str, Floats], willingness: Floats, slope: Floats) -> float:
    """For a certificate: the largest share by which d and α miss the definitions of the spec's fields."""
    errors = [np.zeros(1)]
    with np.errstate(all="ignore"):
        for key, derived in zip(_CURVE, (willingness, slope), strict=True):
            if key in tables and tables[key] is not derived:
                errors.append(np.where(np.isnan(tables[key]), 0, tables[key] != derived))
        if "baseline" in tables:
            baseline, price, elasticity = (tables[key] for key in _METER)
            off_the_meter = np.abs((price + slope * baseline) / willingness - 1)
            off_the_elasticity = np.abs(np.abs(elasticity) * slope * baseline / price - 1)
            errors.append(np.where(baseline >= SMALLEST, off_the_meter + off_the_elasticity, 0))
            errors.append((baseline < SMALLEST) & (willingness != 0))
    return float(np.max([error.max() for error in errors]))


def meter_findings(tables: Mapping[str, Floats], names: Sequence[str | None]) -> dict[str, str]:
    """The warning, by its code, about meters that run backwards."""
    if "baseline" not in tables:
        return {}
    exporters = np.flatnonzero((tables["baseline"] < 0).reshape(-1, len(names)).any(axis=0))
    if not len(exporters):
        return {}
    detail = say_count(
        "The baseline of {first} is negative in places. It counts as 0 there: exports are not planned.",
        "The baselines of {count} customers are negative in places, first that of {first}. "
        "They count as 0 there: exports are not planned.",
        len(exporters),
        first=mention(names, int(exporters[0]), "/customers"),
    )
    return {"negative_baseline": detail}


def _require_one_description(customer: Consumer, pointer: str) -> None:
    curve, meter = ([key for key in keys if getattr(customer, key) is not None] for keys in (_CURVE, _METER))
    choice = say("a customer has either willingness and slope, or baseline, reference_price and elasticity")
    if curve and meter:
        detail = say("cannot stand beside {other}: {choice}", other=curve[0], choice=choice)
        raise SpecError(f"{pointer}/{meter[0]}", detail)
    for key in _METER if meter else _CURVE:
        if getattr(customer, key) is None:
            raise SpecError(f"{pointer}/{key}", say("is required: {choice}", choice=choice))
