"""What a trader should know before signing."""

import numpy as np

from app.language import say
from app.schemas.base import Notice, listed
from app.solvers.common.records import notices
from app.solvers.contract_plan.problem import Answer, Problem
from app.solvers.desk.calendar import is_partial
from app.solvers.desk.contracts import delivers, holding_of, idle_warning
from app.solvers.desk.deciding_doubts import odd_days, out_of_time, thin_tail
from app.solvers.desk.prices import MONTH_PRICES
from app.solvers.desk.rules import charge_name

_FEW_DAYS = 28
# Contracts above this share of the load hedge nothing.
_SPECULATIVE = 1.5
# A day this far from the usual, both in the forecast and in the past load ratios, is counted twice.
_TWICE = 0.05


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    days, products = problem.days, [offer.when for offer in problem.offers]
    findings = out_of_time(answer.objective, answer.upper_bound) | odd_days(problem.past)
    findings |= thin_tail(problem.risk, answer.probability) | _partial_periods(problem)
    findings |= _counted_twice(problem, answer)
    if problem.past.grid.days < _FEW_DAYS:
        findings["short_history"] = say(
            "The history has fewer than {days} days, so it shows little of what the period may be like. Give "
            "four weeks or more.",
            days=_FEW_DAYS,
        )
    traded = float(delivers(products, days).sum(axis=1) @ answer.volume.sum(axis=1))
    contracted = traded + float(holding_of(problem.held, days, problem.slots).energies.sum())
    if traded > 0 and contracted > _SPECULATIVE * (load := float(answer.expected_load.sum())):
        findings["speculative"] = say(
            "The plan holds {contracted} of contracts for an expected load of {load}. That is a bet that the "
            "spot price stays above the products' prices. If you mean to hedge, lower their max or raise the "
            "aversion.",
            contracted=contracted,
            load=load,
        )
    expected = float(answer.probability @ answer.planned.profit)
    if expected < 0 and (problem.pass_through or np.any(problem.retail_price)):
        findings["expected_loss"] = say(
            "Even the best plan is expected to lose {loss} at this retail price.", loss=-expected
        )
    idle = [
        idle_warning([one.when for one in problem.held], "/held", days),
        idle_warning(products, "/products", days),
    ]
    return notices([*findings.items(), *(finding for own in idle for finding in own.items())])


def _counted_twice(problem: Problem, answer: Answer) -> dict[str, str]:
    """Without past forecasts, a load ratio holds its weekday's dip, which the forecast may have already."""
    if problem.forecast is None or problem.past.forecast is not None or not problem.forecast.any():
        return {}
    forecast, expected = problem.forecast.sum(axis=1), answer.expected_load.sum(axis=1)
    own = forecast / forecast.mean() - 1
    again = np.divide(expected, forecast, out=np.ones(len(forecast)), where=forecast > 0) - 1
    twice = np.where((own * again > 0) & (np.abs(own) > _TWICE), np.abs(again), 0.0)
    if twice[day := int(twice.argmax())] <= _TWICE:
        return {}
    detail = say(
        "The forecast follows the week, and so do the past days that vary it, so the week counts twice: on "
        "{day} the plan expects {expected}, against a forecast of {forecast}. Give /history/forecast. If you "
        "have none, repeat the history's load there.",
        day=str(problem.days[day]),
        expected=float(expected[day]),
        forecast=float(forecast[day]),
    )
    return {"week_counted_twice": detail}


def _partial_periods(problem: Problem) -> dict[str, str]:
    cut = [
        charge_name(problem.terms, index)
        for index, charge in enumerate(problem.terms.charges)
        if is_partial(
            problem.days, "month" if charge.price.used().keys() & MONTH_PRICES else charge.period
        ).any()
    ]
    if not cut:
        return {}
    detail = say(
        "The period holds only part of a month or of a ten-day span that these charges are judged or priced "
        "over: {names}. They are worked out on the period's own days, and the exchange's may differ.",
        names=listed(cut),
    )
    return {"partial_period": detail}
