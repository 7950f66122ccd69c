"""The money that follows from prices and energy."""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.solvers.stackelberg_green.problem import Answer, Cells, Problem, Trade


class CellAccounts(NamedTuple):
    bill: Floats
    cash_margin: Floats
    unease: Floats  # F + b·c²

    @property
    def objective(self) -> Floats:
        return self.cash_margin - self.unease


def cell_accounts(cells: Cells, trade: Trade) -> CellAccounts:
    """Each cell's money, with F = A·((r + c − D)² − (m − D)²)."""
    r, c = trade.renewable, trade.conventional
    bill = trade.renewable_price * r + trade.conventional_price * c
    demand = r + c
    # F as a product: its two squares nearly cancel when D is far above the demand.
    beyond_neutral = demand - cells.neutral_demand
    discomfort = cells.discomfort * beyond_neutral * (demand + (cells.neutral_demand - 2 * cells.full_demand))
    cash_margin = bill - cells.renewable_cost * r - cells.conventional_cost * c
    return CellAccounts(bill, cash_margin, discomfort + cells.guilt * c * c)


def settle(problem: Problem, trade: Trade, shadow_price: Floats) -> Answer:
    """The trade with its totals. A customer's cost is bill + F + b·c² + γ·Σ(its bill − another's)."""
    objective, cash_margin = np.zeros(problem.slots), 0.0
    bill, unease = np.zeros((2, len(problem.names)))
    for (slots, customers), cells in problem.tiles():
        accounts = cell_accounts(cells, trade.within((slots, customers)))
        objective[slots] += accounts.objective.sum(axis=1)
        cash_margin += float(accounts.cash_margin.sum())
        bill[customers] += accounts.bill.sum(axis=0)
        unease[customers] += accounts.unease.sum(axis=0)
    renewable = float(trade.renewable.sum())
    energy = renewable + float(trade.conventional.sum())
    return Answer(
        trade=trade,
        renewable_shadow_price=shadow_price,
        objective=float(objective.sum()),
        objective_by_slot=objective,
        cash_margin=cash_margin,
        renewable_share=renewable / energy if energy else 0.0,
        bill=bill,
        cost=bill + unease + problem.fairness * (len(bill) * bill - bill.sum()),
    )
