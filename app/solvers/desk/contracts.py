"""The days on which contracts deliver, and the position that they add up to."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.arrays import Flags, Floats
from app.language import say, say_count
from app.schemas.base import Limits, listed, mention, require_size, unique_names
from app.schemas.desk import WEEKDAYS, Contract, Delivered
from app.schemas.errors import SpecError
from app.solvers.desk.calendar import weekdays
from app.solvers.desk.inputs import Days, Delivery
from app.solvers.desk.tables import Grid

MOST_CONTRACTS = 5_000
# Most contracts repeat one row and are never laid out by day, so far more of them fit than tables would.
_CELLS_FACTOR = 10


@dataclass(frozen=True)
class Holding:
    """What contracts add up to: the net `volume` (days, slots), and its `cost` on each day (days,).

    `energies` and `amounts` are each contract's totals, (contracts,).
    """

    volume: Floats
    cost: Floats
    energies: Floats
    amounts: Floats


def deliveries_of(contracts: Sequence[Contract], pointer: str, grid: Grid, limits: Limits) -> list[Delivery]:
    """The list of contracts at `pointer`, checked."""
    require_size(len(contracts), MOST_CONTRACTS, pointer, say("the number of contracts"))
    cells, most = len(contracts) * grid.days * grid.slots, _CELLS_FACTOR * limits.market_cells
    require_size(cells, most, pointer, say("the number of contracts × days × slots"))
    unique_names(contracts, pointer)
    deliveries = []
    for index, contract in enumerate(contracts):
        at = f"{pointer}/{index}"
        require_order(contract, at)
        volume, price = grid.rows(contract.volume, f"{at}/volume"), grid.rows(contract.price, f"{at}/price")
        when = Delivered.model_construct(**{name: getattr(contract, name) for name in Delivered.model_fields})
        deliveries.append(Delivery(when, volume, price))
    return deliveries


def require_order(when: Delivered, pointer: str) -> None:
    if when.first_day and when.last_day and when.last_day < when.first_day:
        detail = say(
            "Delivery ends on {last}, before it begins on {first}. Swap from and to.",
            last=str(when.last_day),
            first=str(when.first_day),
        )
        raise SpecError(f"{pointer}/to", detail)


def delivers(items: Sequence[Delivered], days: Days) -> Flags:
    """Whether each item delivers on each day: (items, days)."""
    ends = [
        ((item.first_day or dt.date.min).toordinal(), (item.last_day or dt.date.max).toordinal())
        for item in items
    ]
    first, last = np.array(ends).reshape(-1, 2).T[:, :, None]
    in_week = np.array([[day in item.weekdays for day in WEEKDAYS] for item in items], dtype=bool)
    ordinals = days.astype(np.int64) + dt.date(1970, 1, 1).toordinal()
    return np.asarray(in_week.reshape(-1, 7)[:, weekdays(days)] & (first <= ordinals) & (ordinals <= last))


def holding_of(deliveries: Sequence[Delivery], days: Days, slots: int) -> Holding:
    """Q = Σ volume over the contracts that deliver on a day, and its cost, Σ volume × price."""
    is_on = delivers([delivery.when for delivery in deliveries], days)
    volume, repeated = np.zeros((len(days), slots)), np.zeros((len(deliveries), slots))
    energy, cost = np.empty(is_on.shape), np.empty(is_on.shape)
    ones = np.ones(slots)
    for index, delivery in enumerate(deliveries):
        rows = delivery.volume
        energy[index], cost[index] = rows @ ones, np.vecdot(rows, delivery.price)
        if len(rows) == 1:
            repeated[index] = rows
        else:
            volume += rows if is_on[index].all() else rows * is_on[index, :, None]
    on = is_on.astype(np.float64)
    volume += on.T @ repeated
    cost *= on
    return Holding(volume, cost.sum(axis=0), np.vecdot(energy, on), cost.sum(axis=1))


def idle_warning(items: Sequence[Delivered], pointer: str, days: Days) -> dict[str, str]:
    """The finding about the items of the list at `pointer` that deliver on none of the days, if any."""
    idle, names = np.flatnonzero(~delivers(items, days).any(axis=1)), [item.name for item in items]
    if not idle.size:
        return {}
    detail = say_count(
        "{names} delivers on none of the days from {first} to {last}, and counts for nothing. Check its "
        "from, to and weekdays.",
        "{names} deliver on none of the days from {first} to {last}, and count for nothing. Check their "
        "from, to and weekdays.",
        idle.size,
        names=listed((mention(names, int(index), pointer) for index in idle), idle),
        first=str(days[0]),
        last=str(days[-1]),
    )
    return {"contract_outside_days": detail}
