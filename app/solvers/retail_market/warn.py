"""What a trader should know about the run."""

from collections.abc import Iterator

import numpy as np

from app.language import phrase, say, say_count
from app.schemas.base import Notice, mention
from app.solvers.common.demand import meter_findings
from app.solvers.common.records import notices
from app.solvers.retail_market.calendar import each_package
from app.solvers.retail_market.problem import Answer, Problem

_ABOUT_SLOTS = {
    "bill_cap_exceeded": phrase(
        "All bills together pass forecast demand × base_price in {slots}, first in {moment}."
    ),
    "demand_rationed": phrase(
        "The plants, less the reserve, cannot meet all demand in {slots}, first in {moment}."
    ),
    "wholesale_price_clipped": phrase(
        "The wholesale price is held at wholesale.min_price or wholesale.max_price in {slots}, "
        "first in {moment}."
    ),
    "price_above_willingness": phrase(
        "A price above every customer's willingness is set at wholesale, or charged for minimum "
        "demand, in {slots}, first in {moment}."
    ),
    "pv_curtailed": phrase("PV has more energy than customers take in {slots}, first in {moment}."),
}


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    meters = meter_findings(problem.stated, problem.customer_names).items()
    return notices([*_slot_findings(problem, answer), *_run_findings(problem, answer), *meters])


def _slot_findings(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    market, trading = problem.market, answer.trading
    wholesale = trading.wholesale_price
    bills = (trading.package_price * trading.package_demand).sum(axis=0)
    highest = np.resize(problem.customers.willingness.max(axis=1), problem.steps)
    overcharged = (trading.package_price > highest) & (trading.package_demand > 0)
    slots = {
        "bill_cap_exceeded": bills > trading.forecast_demand * market.base_price * (1 + 1e-9),
        "demand_rationed": trading.shadow_price > 0,
        "wholesale_price_clipped": (wholesale <= market.min_price) | (wholesale >= market.max_price),
        "price_above_willingness": overcharged.any(axis=0) | ((wholesale > highest) & (highest > 0)),
        "pv_curtailed": market.pv_available > trading.demand,
    }
    for code, marked in slots.items():
        if marked.any():
            span = say_count("{count} slot", "{count} slots", int(marked.sum()))
            yield code, say(_ABOUT_SLOTS[code], slots=span, moment=problem.moment(int(marked.argmax())))


def _run_findings(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    profits, rate = answer.retailers.profit, problem.spec.switching.rate
    if losers := np.count_nonzero(profits < 0):
        worst = mention(problem.retailer_names, int(profits.argmin()), "/retailers")
        detail = say_count(
            "{count} retailer loses money: {worst}, by {loss}.",
            "{count} retailers lose money; {worst} most: {loss}.",
            int(losers),
            worst=worst,
            loss=-profits.min(),
        )
        yield "retailer_loses_money", detail
    pv, thermal = answer.generators.profit
    if pv < 0:
        yield "generator_loses_money", say("The pv plant loses {loss} over the run.", loss=-pv)
    if thermal < 0:
        yield "generator_loses_money", say("The thermal plant loses {loss} over the run.", loss=-thermal)
    has_choice = len(problem.period_starts) > 1 and len(problem.package_types) > 1
    if has_choice and rate > 0 and problem.most_movers == 0:
        detail = say(
            "A switching.rate of {rate} of {count} customers is less than one customer.",
            rate=rate,
            count=len(problem.customer_names),
        )
        yield "nobody_can_switch", detail
    if problem.slots_in_doubt:
        detail = say(
            "Without /slots, arrays of {length:,} values are read as one day. If they cover the whole run, "
            "set /slots to {slots:,}.",
            length=problem.slots,
            slots=problem.slots // problem.days,
        )
        yield "slots_assumed", detail
    packages = each_package(problem.spec)
    if ignored := [at for at, package in packages if getattr(package, "wholesale_price", None) is not None]:
        detail = say_count(
            "{count} package gives a wholesale_price, at {first}. The retailer's own mean purchase "
            "price is used instead.",
            "{count} packages give a wholesale_price, first at {first}. The retailer's own mean "
            "purchase price is used instead.",
            len(ignored),
            first=f"{ignored[0]}/wholesale_price",
        )
        yield "wholesale_price_ignored", detail
