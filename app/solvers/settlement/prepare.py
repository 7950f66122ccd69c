"""Checks a spec and lays it out as arrays."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.errors import SpecError
from app.schemas.settlement import SettlementSpec
from app.solvers.desk.calendar import days_of, period_starts
from app.solvers.desk.contracts import deliveries_of
from app.solvers.desk.prices import prices_of
from app.solvers.desk.rules import blocks_of, require_benchmark, terms_of
from app.solvers.desk.tables import Grid
from app.solvers.settlement.problem import Problem


def prepare(spec: SettlementSpec, limits: Limits) -> Problem:
    grid = Grid.of(spec.load, "/load", limits)
    days, terms = days_of(spec, grid), terms_of(spec.rules, grid.slots)
    require_benchmark(terms, spec.benchmark_price)
    # The result may list every one of these.
    cells = sum(len(period_starts(days, c.period)) * blocks_of(c, grid.slots) for c in terms.charges)
    require_size(cells, limits.cells, "/rules", say("the number of periods × blocks of all charges"))
    contracts = deliveries_of(spec.contracts, "/contracts", grid, limits)
    load = grid.table(spec.load, "/load")
    return Problem(
        terms,
        days,
        load,
        load if spec.declared is None else grid.table(spec.declared, "/declared"),
        prices_of(spec, grid),
        contracts,
        None if spec.retail_price is None else grid.table(spec.retail_price, "/retail_price"),
        _statement(spec.statement, grid.days),
    )


def _statement(amounts: list[float | None] | None, days: int) -> Floats:
    if amounts is None:
        return np.full(days, np.nan)
    if len(amounts) != days:
        detail = say(
            "/statement has {found} amounts, but /load has {days} days. Give one for each day, with null "
            "where the exchange has none.",
            found=len(amounts),
            days=days,
        )
        raise SpecError("/statement", detail)
    return np.array(amounts, dtype=np.float64)
