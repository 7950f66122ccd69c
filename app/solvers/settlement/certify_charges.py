"""Every charge worked out again, by numbering each slot's cell and counting into the cells."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.base import Check
from app.schemas.market_rules import Period
from app.solvers.desk.certify_figures import Claim
from app.solvers.desk.certify_prices import every_named_price, price_and_size, rows_by_period
from app.solvers.published import ROUNDING, worst_of
from app.solvers.settlement.certify_parts import Contracted
from app.solvers.settlement.problem import CELL_FIGURES, Incurred, Problem


class _Numbering:
    """Cell number p × blocks + b is block b of period p."""

    def __init__(self, dates: Sequence[dt.date], period: Period, blocks: int, slots: int) -> None:
        self.blocks = blocks
        periods = rows_by_period(dates, period)
        self.first_row = np.array([rows.start for rows in periods])
        self.last_row = np.array([rows.stop - 1 for rows in periods])
        self.period_of_row = np.searchsorted(self.last_row, np.arange(len(dates)))
        self._cell = (self.period_of_row[:, None] * blocks + np.arange(slots) * blocks // slots).ravel()
        self.members = np.bincount(self._cell)

    def total(self, table: Floats) -> Floats:
        return np.asarray(np.bincount(self._cell, table.ravel()), dtype=np.float64)

    def of(self, cells: Incurred) -> Integers:
        return np.asarray(self.period_of_row[cells.first_row] * self.blocks + cells.block)

    def by_day(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self.last_row.repeat(self.blocks), amounts), dtype=np.float64)


@dataclass(frozen=True)
class Recount:
    """One charge in all of its cells. `due` and the `size` of its terms are keyed by CELL_FIGURES."""

    numbering: _Numbering
    due: dict[str, Floats]
    size: dict[str, Floats]


def recounts(problem: Problem, dates: Sequence[dt.date], held: Contracted) -> Iterator[Recount]:
    """max(0, ±(position − load − (threshold − 1) × |load|)) × max(0, mean price), in each cell."""
    slots, named = problem.load.shape[1], every_named_price(problem.prices, dates)
    tables = {
        "load": (problem.load, np.abs(problem.load)),
        "declared": (problem.declared, np.abs(problem.declared)),
        "contracted": (held.volume, held.volume_size),
    }

    @cache
    def numbered(period: Period, blocks: int) -> _Numbering:
        return _Numbering(dates, period, blocks, slots)

    @cache
    def summed(cells: _Numbering, name: str) -> list[Floats]:
        return [cells.total(table) for table in tables[name]]

    for charge in problem.terms.charges:
        cells = numbered(charge.period, min(slots, charge.blocks or slots))
        (load, load_size), (position, position_size) = summed(cells, "load"), summed(cells, charge.position)
        price, price_size = (cells.total(t) / cells.members for t in price_and_size(charge.price, named))
        above = position - load - (charge.threshold - 1) * np.abs(load)
        beyond = above if charge.side == "over" else -above
        energy_size = position_size + (1 + charge.threshold) * load_size
        due = load, position, beyond.clip(0), price.clip(0), beyond.clip(0) * price.clip(0)
        # A cell that rounding could not bring to be charged allows no error in the charge's sums.
        is_near = (beyond >= -ROUNDING * energy_size) & (price >= -ROUNDING * price_size)
        amount_size = np.where(is_near, energy_size * price_size, 0.0)
        size = load_size, position_size, energy_size, price_size, amount_size
        yield Recount(
            cells, dict(zip(CELL_FIGURES, due, strict=True)), dict(zip(CELL_FIGURES, size, strict=True))
        )


def cell_claims(at: str, cells: Incurred, recount: Recount) -> Iterator[Claim]:
    """Each listed cell has its due figures, and each cell that is charged is listed once."""
    number, due, size = recount.numbering.of(cells), recount.due, recount.size
    for name in CELL_FIGURES:
        yield Claim(f"{at}/*/{name}", cells.figures[name], due[name][number], size[name][number])
    times_listed = np.bincount(number, minlength=len(due["amount"]))
    miscounted = np.abs(times_listed - 1) * due["amount"]
    worst = np.argmax(miscounted - ROUNDING * size["amount"])
    yield Claim(at, miscounted[worst], 0.0, size["amount"][worst])


def cells_in_order(listed: Sequence[Incurred], recounted: Sequence[Recount]) -> Check:
    """Listed cells span a whole period, are charged, and come dearest first."""
    name = "cells_are_charged_and_dearest_first"
    for index, (cells, recount) in enumerate(zip(listed, recounted, strict=True)):
        numbering, amounts = recount.numbering, cells.figures["amount"]
        period = numbering.period_of_row[cells.first_row]
        wrong = (cells.first_row != numbering.first_row[period]) | (
            cells.last_row != numbering.last_row[period]
        )
        wrong |= (amounts <= 0) | (np.diff(amounts, prepend=np.inf) > 0)
        if wrong.any():
            return worst_of(name, f"/charges/{index}/cells/*", wrong, 0)
    return worst_of(name, "/charges", [], 0)
