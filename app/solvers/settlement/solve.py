"""Settles the days, and picks out the cells that were charged."""

import numpy as np

from app.solvers.base import Context
from app.solvers.desk.bill import Charged, settle
from app.solvers.desk.contracts import holding_of
from app.solvers.settlement.problem import CELL_FIGURES, Incurred, Problem, Statement


def solve(problem: Problem, context: Context) -> Statement:
    days, slots = problem.load.shape
    held = holding_of(problem.contracts, problem.days, slots)
    bill = settle(
        problem.terms, problem.days, problem.load, problem.prices, problem.declared, held.volume, held.cost
    )
    parts = bill.contracts, bill.day_ahead, bill.real_time
    part_days = np.array([part.amount for part in parts])
    charge_days = np.array([charge.by_day for charge in bill.charges]).reshape(-1, days).T
    day_totals = bill.by_day
    return Statement(
        total=float(day_totals.sum()),
        day_totals=day_totals,
        energies=[part.energy for part in parts],
        part_totals=part_days.sum(axis=1),
        part_days=part_days,
        contract_energies=held.energies,
        contract_totals=held.amounts,
        charge_totals=charge_days.sum(axis=0),
        charge_days=charge_days,
        cells=[_incurred(charge) for charge in bill.charges],
    )


def _incurred(charge: Charged) -> Incurred:
    priced, amounts = charge.priced, charge.amounts.ravel()
    charged = np.flatnonzero(amounts > 0)
    period, block = np.divmod(charged[np.argsort(-amounts[charged], kind="stable")], priced.cells.blocks)
    tables = priced.load, charge.position, charge.excess, priced.price, charge.amounts
    figures = {name: table[period, block] for name, table in zip(CELL_FIGURES, tables, strict=True)}
    return Incurred(priced.cells.starts[period], priced.cells.ends[period], block, figures)
