"""The scenarios, and what is at stake in each.

With load L, reference price P, held volume H and trades V, all summed over the period's slots,

    profit = L·(retail price + (pass_through − 1)·P) + (H + V)·P − the contracts' own cost − charges(H + V)
"""

from dataclasses import dataclass

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.solvers.base import Context
from app.solvers.contract_plan.problem import BATCH_CELLS, Problem
from app.solvers.desk.calendar import weekdays
from app.solvers.desk.cells import priced_cells
from app.solvers.desk.contracts import Holding
from app.solvers.desk.history import Past, load_ratios
from app.solvers.desk.inputs import Days, Prices


def first_rows(past: Past, days: Days) -> Integers:
    """The rows at which runs start: those with the period's first weekday, or else the first."""
    if past.days is None:
        return np.arange(0, past.grid.days, 7)
    rows = np.flatnonzero(weekdays(past.days) == weekdays(days[:1]))
    return rows if rows.size else np.zeros(1, np.int64)


def levels(deviation: float) -> tuple[Floats, Floats]:
    """The three-point Gauss–Hermite rule for a normal level with mean 1: its points and probabilities."""
    if deviation == 0:
        return np.ones(1), np.ones(1)
    return 1 + np.sqrt(3) * deviation * np.array([-1.0, 0.0, 1.0]), np.array([1, 4, 1]) / 6


@dataclass(frozen=True)
class Stakes:
    """For S scenarios and the C cells of `Rows`, in units of the cells' rows."""

    probability: Floats  # (S,)
    constant: Floats  # (S,): the profit with no trade, before charges
    worth: Floats  # (S, products, slots): the reference price, summed over a product's days
    level: Floats  # (S, C): where the trades' row begins to be charged
    price: Floats  # (S, C)
    stake: Floats  # (S, charges): Σ price × threshold × load
    edges: Integers  # (charges + 1,): where each charge's cells begin
    is_under: Flags  # (C,)
    cost: float  # the load's expected cost at the reference price
    expected_load: Floats  # (days, slots)


def stakes_of(problem: Problem, holding: Holding, is_on: Flags, context: Context) -> Stakes:
    past, days, rows, charges = problem.past, problem.days, problem.rows, problem.terms.charges
    starts = first_rows(past, days)
    (load_level, load_chance), (price_level, price_chance) = map(
        levels, (problem.uncertainty.load, problem.uncertainty.price)
    )
    shape, by_load, by_price = (
        (len(starts), len(load_level), len(price_level)),
        load_level[:, None],
        price_level,
    )
    own = past.day_ahead if problem.terms.reference == "day_ahead" else past.real_time
    shift = 0.0 if problem.expected_price is None else problem.expected_price - own.mean(axis=0)
    ratios = past.load if problem.forecast is None else load_ratios(past.load, past.forecast)

    constant, worth = np.empty(shape), np.empty((*shape, len(is_on), problem.slots))
    level, price, stake = (np.empty((*shape, size)) for size in (len(rows.row), len(rows.row), len(charges)))
    cost, load_sum, edges = 0.0, np.zeros(holding.volume.shape), np.zeros(len(charges) + 1, np.int64)
    step = max(BATCH_CELLS // holding.volume.size, 1)
    for first in range(0, len(starts), step):
        context.require_time()
        batch = slice(first, first + step)
        taken = (starts[batch, None] + np.arange(len(days))) % past.grid.days
        load = ratios[taken] if problem.forecast is None else problem.forecast * ratios[taken]
        spot = own[taken] + shift
        paid, bought, hedged = (
            (one * other).sum(axis=(1, 2))[:, None, None]
            for one, other in ((load, problem.retail_price), (load, spot), (holding.volume, spot))
        )
        sold = by_load * (paid + (problem.pass_through - 1) * by_price * bought)
        constant[batch] = sold + by_price * hedged - holding.cost.sum()
        worth[batch] = (is_on.astype(np.float64) @ spot)[:, None, None] * by_price[:, None, None]
        cost, load_sum = cost + float((load * np.abs(spot)).sum()), load_sum + load.sum(axis=0)

        markets = (
            (table[taken] + shift)[:, None] * by_price[:, None, None]
            for table in (past.day_ahead, past.real_time)
        )
        prices = Prices(next(markets), next(markets), problem.given_prices)
        for index, priced in enumerate(priced_cells(problem.terms, days, load, prices)):
            held = priced.cells.sum(holding.volume).ravel()
            edges[index + 1] = edges[index] + len(held)
            cells = slice(*edges[index : index + 2])
            levelled = priced.level.reshape(len(load), 1, 1, -1) * by_load[..., None]
            charged = priced.price.reshape(len(load), 1, len(by_price), -1)
            level[batch, ..., cells] = (levelled - held) / rows.size[cells]
            price[batch, ..., cells] = charged * rows.size[cells]
            stake[batch, ..., index] = np.vecdot(levelled, charged)

    probability = np.tile(np.outer(load_chance, price_chance).ravel(), len(starts)) / len(starts)
    constant, worth, level, price, stake = (
        one.reshape(len(probability), *one.shape[3:]) for one in (constant, worth, level, price, stake)
    )
    is_under = np.repeat([charge.side == "under" for charge in charges], np.diff(edges)).astype(bool)
    return Stakes(
        probability,
        constant,
        worth,
        level,
        price,
        stake,
        edges,
        is_under,
        cost / len(starts),
        load_sum / len(starts),
    )
