"""What a trader should know about the run."""

from collections.abc import Iterator

import numpy as np

from app.schemas.base import Notice, mention
from app.solvers.retail_market.problem import Answer, Flags, Problem


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    found = [
        (code, f"{what} in {marked.sum():,} slot(s), first in {problem.moment(int(marked.argmax()))}.")
        for code, what, marked in _slot_findings(problem, answer)
        if marked.any()
    ]
    return [Notice(code=code, detail=detail) for code, detail in (*found, *_run_findings(problem, answer))]


def _slot_findings(problem: Problem, answer: Answer) -> list[tuple[str, str, Flags]]:
    market, trading = problem.market, answer.trading
    wholesale = trading.wholesale_price
    bills = (trading.package_price * trading.package_demand).sum(axis=0)
    highest_willingness = np.resize(problem.customers.willingness.max(axis=1), problem.steps)
    beyond_willingness = (trading.package_price > highest_willingness) & (trading.package_demand > 0)
    return [
        (
            "bill_cap_exceeded",
            "All bills together pass forecast demand × base_price",
            bills > trading.forecast_demand * market.base_price * (1 + 1e-9),
        ),
        ("demand_rationed", "The plants, less the reserve, cannot meet all demand", trading.shadow_price > 0),
        (
            "wholesale_price_clipped",
            "The wholesale price is held at wholesale.min_price or wholesale.max_price",
            (wholesale <= market.min_price) | (wholesale >= market.max_price),
        ),
        (
            "price_above_willingness",
            "A price above every customer's willingness is set at wholesale, or charged for minimum demand,",
            beyond_willingness.any(axis=0) | ((wholesale > highest_willingness) & (highest_willingness > 0)),
        ),
        ("pv_curtailed", "PV has more energy than customers take", market.pv_available > trading.demand),
    ]


def _run_findings(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    profits = answer.retailers.profit
    if losers := np.count_nonzero(profits < 0):
        worst = mention(problem.retailer_names, int(profits.argmin()), "/retailers")
        yield (
            "retailer_loses_money",
            f"{losers:,} retailer(s) lose money; {worst} most: {-profits.min():.6g}.",
        )
    for plant, profit in zip(("pv", "thermal"), answer.generators.profit, strict=True):
        if profit < 0:
            yield "generator_loses_money", f"The {plant} plant loses {-profit:.6g} over the run."
    has_choice = len(problem.period_starts) > 1 and len(problem.package_types) > 1
    if has_choice and problem.switching.rate > 0 and problem.most_movers == 0:
        yield (
            "nobody_can_switch",
            f"A switching.rate of {problem.switching.rate:g} of {len(problem.customer_names)} customers is "
            "less than one customer.",
        )
    if problem.slots_in_doubt:
        yield (
            "slots_assumed",
            f"Without /slots, arrays of {problem.slots:,} values are read as one day. If they cover the "
            f"whole run, set /slots to {problem.slots // problem.days:,}.",
        )
    if ignored := problem.ignored_fields:
        yield (
            "wholesale_price_ignored",
            f"{len(ignored):,} package(s) give a wholesale_price, first at {ignored[0]}. The retailer's own "
            "mean purchase price is used instead.",
        )
