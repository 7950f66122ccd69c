"""The spec's contracts, customer types and deviation rules, checked and laid out as arrays."""

from collections.abc import Sequence

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import unique_names
from app.schemas.cvar_purchase import (
    DemandResponse,
    DeviationBand,
    DeviationRules,
    PurchaseContract,
)
from app.schemas.errors import SpecError
from app.schemas.series import Values, spread, stack
from app.solvers.cvar_purchase.market import Contracts, Deviation, Response

# A shape's entries below this share of its peak would take the multiplier out of floating point's range.
_NEGLIGIBLE_SHAPE = 1e-18


def rows_of(column: Sequence[Values | None], slots: int, absent: float = np.nan) -> Floats:
    rows = stack(column, slots, absent)
    return rows if rows.shape[1] == slots else rows.repeat(slots, axis=1)


def contracts_of(contracts: list[PurchaseContract], slots: int) -> Contracts:
    least = rows_of([contract.min for contract in contracts], slots)
    most = rows_of([contract.max for contract in contracts], slots, absent=np.inf)
    if (least > most).any():
        index, slot = np.argwhere(least > most)[0]
        raise SpecError(
            f"/contracts/{index}/min",
            say(
                "is {least} in slot {slot}, above {cap}, {most}",
                least=least[index, slot],
                slot=slot,
                cap=f"/contracts/{index}/max",
                most=most[index, slot],
            ),
        )
    shape = rows_of([contract.shape for contract in contracts if contract.shape is not None], slots)
    peak = shape.max(axis=1, keepdims=True)
    shape /= np.where(peak > 0, peak, 1.0)
    shape[shape < _NEGLIGIBLE_SHAPE] = 0
    shaped, delivers = (
        np.array([contract.shape is not None for contract in contracts], dtype=np.bool_),
        shape > 0,
    )
    divisor = np.where(delivers, shape, 1.0)
    lowest = np.max(least[shaped] / divisor, axis=1, where=delivers, initial=0.0)
    highest = np.min(most[shaped] / divisor, axis=1, where=delivers, initial=np.inf)
    return Contracts(
        names=unique_names(contracts, "/contracts"),
        price=rows_of([contract.price for contract in contracts], slots),
        least=least,
        most=most,
        shaped=shaped,
        shape=shape,
        multiplier_range=(lowest, np.where(delivers.any(axis=1), highest, 0.0)),
    )


def response_of(response: DemandResponse | None, slots: int) -> Response:
    types = response.types if response else []
    cost = np.array([kind.cost for kind in types], dtype=np.float64)
    place = np.argsort(-cost, kind="stable")
    count, cost = np.array([kind.count for kind in types], dtype=np.float64)[place], cost[place]
    rent = np.zeros_like(cost)
    rent[:-1] = -np.diff(cost) * np.cumsum(count[:0:-1])[::-1] / count[:-1]
    return Response(
        names=unique_names(types, "/response/types"),
        place=place,
        count=count,
        cost=cost,
        virtual_cost=cost + rent,
        elasticity=spread(response.elasticity if response else 1.0, slots),
        most=spread(response.max if response else 0.0, slots),
    )


def deviation_of(rules: DeviationRules, reference_price: Floats) -> Deviation:
    if max(rules.over_rate, rules.under_rate) > 0 and reference_price.min() < 0:
        slot = int(np.argmax(reference_price < 0))
        raise SpecError(
            "/deviation/reference_price" + (f"/{slot}" if isinstance(rules.reference_price, list) else ""),
            say(
                "is {price}: with a rate above 0, a negative price would pay for deviating. "
                "Give negative prices as spot_price",
                price=reference_price[slot],
            ),
        )
    band = rules.band
    over, under = (band.over, band.under) if isinstance(band, DeviationBand) else (band, band)
    return Deviation(
        floor=1 - under,
        ceiling=1 + over,
        under_price=rules.under_rate * reference_price,
        over_price=rules.over_rate * reference_price,
        limit=None if rules.limit is None else spread(rules.limit, len(reference_price)),
    )
