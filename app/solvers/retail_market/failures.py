"""Why a run has no answer, and what would give it one."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from app.language import say, say_count
from app.solvers.base import SolveError
from app.solvers.retail_market.problem import Problem

# Minimums that fit as written still fit once their decimals are rounded to binary.
_ROUNDING = 1e-11


@dataclass
class Runaway(Exception):
    """A price left all bounds in this step."""

    step: int
    wholesale_price: float


def require_minimums_fit(problem: Problem) -> None:
    market = problem.market
    least = np.resize(problem.customers.least.sum(axis=1), problem.steps)
    needed, supply = (1 + market.reserve) * least, market.pv_available + market.thermal_capacity
    if len(short := np.flatnonzero(needed > supply * (1 + _ROUNDING))):
        t = short[0]
        detail = say_count(
            "In {moment} the customers' min of {least:.12g} and a reserve of {reserve} need "
            "{needed:.12g}, but thermal.capacity and actual PV give {supply:.12g}. Supply falls short"
            " in {count} slot of the run.",
            "In {moment} the customers' min of {least:.12g} and a reserve of {reserve} need "
            "{needed:.12g}, but thermal.capacity and actual PV give {supply:.12g}. Supply falls short"
            " in {count} slots of the run.",
            len(short),
            moment=problem.moment(t),
            least=least[t],
            reserve=market.reserve,
            needed=needed[t],
            supply=supply[t],
        )
        raise SolveError("infeasible", detail)


def explained(problem: Problem, runaway: Runaway, simulate: Callable[[Problem], object]) -> SolveError:
    """The error for a price that ran away. Steps that it advises have been tried on the whole run."""
    moment = problem.moment(runaway.step)
    if runaway.wholesale_price <= problem.market.runaway_price:
        detail = say(
            "The price of a spot package runs away in {moment}: it charges its whole bill cap to a minimum "
            "demand that is almost zero. Set such a customer's min to 0.",
            moment=moment,
        )
        return SolveError("unbounded", detail)
    detail = say(
        "The wholesale price runs away: in {moment} it is {price}, above 100 times the highest willingness. "
        "{remedy}",
        moment=moment,
        price=runaway.wholesale_price,
        remedy=_remedy(problem, simulate),
    )
    return SolveError("unbounded", detail)


def _remedy(problem: Problem, simulate: Callable[[Problem], object]) -> str:
    """A unit of wholesale price adds (demand on fixed prices)/σ2 to the next, so σ2 must pass the demand.

    The volume's term is at most demand/σ1, which should stay below what customers will pay.
    """
    market = problem.market
    peak, worth = float(problem.customers.most.sum(axis=1).max()), market.runaway_price / 100
    revenue, volume = (
        _round_above(max(10 * peak, market.revenue_step)),
        _round_above(max(10 * peak / worth, market.volume_step)),
    )
    for steps in (
        (revenue, market.volume_step),
        (100 * revenue, market.volume_step),
        (100 * revenue, volume),
    ):
        try:
            with suppress(Runaway):
                simulate(
                    replace(problem, market=market._replace(revenue_step=steps[0], volume_step=steps[1]))
                )
                # As they are typed into a spec.
                revenue_step, volume_step = (f"{step:.15g}" for step in steps)
                if steps[1] == market.volume_step:
                    return say(
                        "A wholesale.revenue_step of {revenue_step} would do, or set wholesale.max_price.",
                        revenue_step=revenue_step,
                    )
                return say(
                    "A wholesale.revenue_step of {revenue_step} with a wholesale.volume_step of "
                    "{volume_step} would do, or set wholesale.max_price.",
                    revenue_step=revenue_step,
                    volume_step=volume_step,
                )
        except SolveError:
            return say(
                "Set wholesale.max_price. The time limit came before a wholesale.revenue_step was found."
            )
    return say(
        "A larger wholesale.revenue_step does not stop it. Check that wholesale.intercept, slope and "
        "min_price are in the customers' units, or set wholesale.max_price."
    )


def _round_above(value: float) -> float:
    """The next power of ten."""
    return float(f"1e{math.floor(math.log10(value)) + 1}")
