"""The run: trade through each period, in stretches that fit the cache, then let customers switch."""

from itertools import pairwise

import numpy as np

from app.arrays import Floats
from app.language import say
from app.solvers.base import Context
from app.solvers.retail_market.accounts import Tally, settle
from app.solvers.retail_market.failures import Runaway, explained, require_minimums_fit
from app.solvers.retail_market.problem import Answer, Customers, Problem, Trading
from app.solvers.retail_market.spot import Kinks, kinks_of
from app.solvers.retail_market.switching import switch
from app.solvers.retail_market.trading import Memory, trade

_STRETCH_CELLS = 16_384


def solve(problem: Problem, context: Context) -> Answer:
    require_minimums_fit(problem)
    try:
        return _simulate(problem, context)
    except Runaway as runaway:
        # The trials' progress would set the run's back.
        quiet = Context(context.seconds_left())
        raise explained(problem, runaway, lambda changed: _simulate(changed, quiet)) from None


def _simulate(problem: Problem, context: Context) -> Answer:
    run = _Run(problem, context)
    periods = list(pairwise([*problem.period_starts.tolist(), problem.steps]))
    for period, (start, stop) in enumerate(periods):
        is_last = period == len(periods) - 1
        worth = run.trade_through(period, start, stop, compare=problem.most_movers > 0 and not is_last)
        if not is_last:
            run.membership[period + 1] = switch(run.membership[period], worth, problem.most_movers)
    return settle(problem, run.trading, run.membership, run.tally)


class _Run:
    """The state of a simulation under way."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.problem, self.context = problem, context
        steps, packages, periods = problem.steps, len(problem.package_types), len(problem.period_starts)
        customers, retailers = len(problem.customer_names), len(problem.retailer_names)
        self.trading = Trading._make([*np.zeros((4, steps)), *np.zeros((2, packages, steps))])
        self.tally = Tally(np.zeros(steps), np.zeros(customers), np.zeros((periods, customers)))
        self.membership = np.tile(problem.first_packages, (periods, 1))
        self.repeating_kinks = _repeating_kinks(problem)
        usual = problem.first_forecast()
        self.memory = Memory(
            usual=usual,
            usual_total=np.zeros(problem.slots),
            load_index=np.zeros(problem.slots),
            last=usual[0].copy(),
            bought=np.zeros(retailers + 1),
            paid=np.zeros(retailers + 1),
            bargain=np.zeros(1),
        )

    def trade_through(self, period: int, start: int, stop: int, compare: bool) -> Floats:
        """Run one period. With `compare`, return what each package would have given each customer in it."""
        problem, membership = self.problem, self.membership[period]
        worth = np.zeros((len(problem.package_types), len(membership)))
        length = max(_STRETCH_CELLS // len(membership), 1)
        for first in range(start, stop, length):
            self.context.require_time()
            self.context.progress(
                first / problem.steps,
                say("day {day} of {days}", day=first // problem.slots + 1, days=problem.days),
            )
            stretch = slice(first, min(first + length, stop))
            customers = problem.customers.during(stretch.start, stretch.stop)
            consumption = self._consume(period, first, customers)
            prices = self.trading.package_price[:, stretch]
            bills = prices.T[:, membership] * consumption
            welfare = customers.benefit(consumption) - bills
            self.tally.welfare_by_slot[stretch] = welfare.sum(axis=1)
            self.tally.bills[:] += bills.sum(axis=0)
            self.tally.welfare[period] += welfare.sum(axis=0)
            if compare:
                worth += [customers.welfare_at(price[:, None]).sum(axis=0) for price in prices]
        return worth

    def _consume(self, period: int, first: int, customers: Customers) -> Floats:
        problem, consumption = self.problem, np.empty_like(customers.slope)
        done = trade(
            first,
            problem.market,
            problem.packages,
            customers,
            self.repeating_kinks or kinks_of(customers, first),
            self.membership[period],
            self.memory,
            self.trading,
            consumption,
            np.empty(consumption.shape[1]),
        )
        if done < len(consumption):
            raise Runaway(first + done, float(self.trading.wholesale_price[first + done]))
        return consumption


def _repeating_kinks(problem: Problem) -> Kinks | None:
    """The kinks of the whole run, if they repeat often enough to keep. Only spot packages read them."""
    cycle = max(map(len, problem.customers)) if problem.packages.is_spot.any() else 0
    return kinks_of(problem.customers.during(0, cycle), 0) if 5 * cycle <= problem.steps else None
