"""The best declaration D. With forecast F, a scenario gains

    Σ over slots of (D − F) × (real-time price − day-ahead price) − charges(D) + charges(F)

and each charge is a sum of priced hinges on the blocks' totals.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from app.arrays import Floats
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.base import Context
from app.solvers.common.hinges import search
from app.solvers.common.hinges.programme import Layout, Programme, Solution
from app.solvers.common.hinges.search import maximise
from app.solvers.desk.cells import priced_cells
from app.solvers.desk.declaring.problem import ANY_DAY, Room, Scenarios, cell_rows
from app.solvers.desk.forecasting import load
from app.solvers.desk.inputs import Prices, Terms
from app.solvers.desk.rules import blocks_of

_OF_COST = 1e-9


def warm_up() -> None:
    search.warm_up()
    load.warm_up()


def layout_of(terms: Terms, slots: int) -> Layout:
    """A row for each block that a charge judges, which sums that block's slots."""
    blocks = [blocks_of(charge, slots) for charge in terms.charges]
    distinct = list(dict.fromkeys(blocks))
    widths = np.repeat([slots // count for count in distinct], distinct).astype(np.int64)
    entries = np.ones(slots * len(distinct)), np.tile(np.arange(slots), len(distinct))
    rows = csr_array((*entries, np.append(0, widths.cumsum())), shape=(len(widths), slots))
    is_under = np.repeat([charge.side == "under" for charge in terms.charges], blocks).astype(bool)
    return Layout(rows, cell_rows(terms, slots), is_under, csr_array((0, slots)), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Stakes:
    """What is at stake on some days. `spread` is (days, S, slots); `level` and `price` (days, S, cells)."""

    layout: Layout
    scenarios: Scenarios
    room: Room
    spread: Floats
    level: Floats
    price: Floats

    @classmethod
    def of(cls, terms: Terms, layout: Layout, scenarios: Scenarios, room: Room) -> "Stakes":
        prices = Prices(scenarios.day_ahead[..., None, :], scenarios.real_time[..., None, :])
        cells = priced_cells(terms, ANY_DAY, scenarios.load[..., None, :], prices)
        none = np.zeros((*scenarios.probability.shape, 0))
        level = np.concatenate([none, *(charge.level[..., 0, :] for charge in cells)], axis=-1)
        price = np.concatenate([none, *(charge.price[..., 0, :] for charge in cells)], axis=-1)
        return cls(layout, scenarios, room, scenarios.real_time - scenarios.day_ahead, level, price)

    def charges(self, declared: Floats) -> Floats:
        """From (days, slots) to (days, S)."""
        beyond = (self.layout.rows @ declared.T).T[:, None, self.layout.row] - self.level
        beyond *= np.where(self.layout.is_under, -1.0, 1.0)
        return np.asarray(np.vecdot(np.maximum(beyond, 0.0), self.price))

    def gains(self, declared: Floats) -> Floats:
        """From (days, slots) to (days, S)."""
        traded = np.vecdot(self.spread, (declared - self.room.forecast)[:, None])
        return np.asarray(traded - (self.charges(declared) - self.charges(self.room.forecast)))

    def best(self, risk: RiskAttitude, context: Context) -> Iterator[Solution]:
        """Each day's best declaration in turn. No day's depends on another's."""
        room, probability = self.room, self.scenarios.probability
        constant = self.charges(room.forecast) - np.vecdot(self.spread, room.forecast[:, None])
        cost = np.vecdot(probability, np.vecdot(np.abs(self.scenarios.day_ahead), room.forecast[:, None]))
        idle, unit = np.clip(room.forecast, room.low, room.high), room.forecast.mean(axis=-1)
        for day in range(len(idle)):
            profit = constant[day], self.spread[day], self.level[day], self.price[day]
            bounds = room.low[day], room.high[day], idle[day]
            sizes = float(unit[day]) or 1.0, _OF_COST * float(cost[day])
            attitude = probability[day], risk.aversion, risk.confidence
            yield maximise(Programme(self.layout, *attitude, *profit, *bounds, *sizes), context)
