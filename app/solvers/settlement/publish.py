"""Lays a statement out as the result."""

from typing import Any

import numpy as np

from app.solvers.common.records import records
from app.solvers.desk.calendar import clock_times, iso
from app.solvers.desk.figures import per_unit
from app.solvers.desk.rules import blocks_of
from app.solvers.settlement.problem import CELL_FIGURES, PARTS, Incurred, Problem, Statement


def publish(problem: Problem, answer: Statement) -> dict[str, Any]:
    """A figure that is NaN here is null in the result."""
    load, dates, charges = problem.load, iso(problem.days), problem.terms.charges
    energy, difference = float(load.sum()), answer.day_totals - problem.statement
    retail = problem.retail_price
    revenue = np.full(len(dates), np.nan) if retail is None else np.vecdot(load, retail)
    parts = records(energy=np.array([part.sum() for part in answer.energies]), amount=answer.part_totals)
    cells = [
        _cells(incurred, dates, clock_times(blocks_of(charge, load.shape[1])))
        for charge, incurred in zip(charges, answer.cells, strict=True)
    ]
    return {
        "total": answer.total,
        "energy": energy,
        "unit_cost": float(per_unit(answer.total, energy, np.abs(load).sum())),
        "revenue": float(revenue.sum()),
        "margin": float(revenue.sum() - answer.total),
        "difference": None if np.isnan(difference).all() else float(np.nansum(difference)),
        **dict(zip(PARTS, parts, strict=True)),
        "charges": records(name=[c.name for c in charges], amount=answer.charge_totals, cells=cells),
        "days": records(
            date=dates,
            amount=answer.day_totals,
            energy=load.sum(axis=1),
            **dict(zip(PARTS, answer.part_days, strict=True)),
            charges=answer.charge_days,
            margin=revenue - answer.day_totals,
            difference=difference,
        ),
        "by_contract": records(
            name=[contract.when.name for contract in problem.contracts],
            energy=answer.contract_energies,
            amount=answer.contract_totals,
        ),
        "by_slot": dict(zip(PARTS, map(np.ascontiguousarray, answer.energies), strict=True)),
        "rules": problem.terms.rules.in_full(),
    }


def _cells(cells: Incurred, dates: list[str], clock: list[str]) -> list[dict[str, Any]]:
    # A year has thousands of cells, and a literal builds each twice as fast as `records` does.
    columns = cells.first_row, cells.last_row, cells.block, *(cells.figures[name] for name in CELL_FIGURES)
    return [
        {
            "first_day": dates[first],
            "last_day": dates[last],
            "block": block,
            "start": clock[block],
            "end": clock[block + 1],
            "load": load,
            "position": position,
            "energy": energy,
            "price": price,
            "amount": amount,
        }
        for first, last, block, load, position, energy, price, amount in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]
