"""What to know before setting a statement beside the exchange's."""

import numpy as np

from app.arrays import Flags, Floats
from app.language import ordinary, say, say_count
from app.schemas.base import Notice, listed
from app.solvers.common.records import notices
from app.solvers.desk.calendar import is_partial, iso
from app.solvers.desk.contracts import idle_warning
from app.solvers.desk.doubts import empty_day_doubt, month_mean_doubt
from app.solvers.desk.rules import charge_name
from app.solvers.settlement.problem import Problem, Statement

# Exchanges round each amount to a hundredth of the currency.
_CENT = 0.01
# Power read as energy is 4 times too much in quarter hours, and 2 times in half hours.
_FAR_FROM_LOAD = 1.9


def warn(problem: Problem, answer: Statement) -> list[Notice]:
    days, prices = problem.days, problem.prices
    return notices(
        _statement(problem, answer)
        | _loss(problem, answer)
        | idle_warning([contract.when for contract in problem.contracts], "/contracts", days)
        | month_mean_doubt((charge.price for charge in problem.terms.charges), prices, days)
        | _partial_periods(problem)
        | empty_day_doubt(problem.load, prices.real_time, days)
        | _energy_scale(problem, answer)
        | _no_load(problem)
    )


def differs(differences: Floats) -> Flags:
    """Whether each day's amount is further from the statement's than its rounding. False for NaN."""
    return np.abs(differences) > _CENT


def _statement(problem: Problem, answer: Statement) -> dict[str, str]:
    differences = answer.day_totals - problem.statement
    rows = np.flatnonzero(differs(differences))
    if not rows.size:
        return {}
    rows = rows[np.argsort(-np.abs(differences[rows]), kind="stable")]
    detail = say_count(
        "The exchange's statement differs on {days}, by {difference}.",
        "The exchange's statement differs on {count} days, most on {days}. The widest gap is {difference}.",
        rows.size,
        days=listed(iso(problem.days[rows])),
        difference=round(abs(float(differences[rows[0]])), 2),
    )
    return {"statement_differs": detail}


def _no_load(problem: Problem) -> dict[str, str]:
    return {} if problem.load.any() else {"no_load": say("The load is 0 on every day. Check the column.")}


def _loss(problem: Problem, answer: Statement) -> dict[str, str]:
    if problem.retail_price is None:
        return {}
    loss = answer.total - float(np.vecdot(problem.load, problem.retail_price).sum())
    if loss <= 1e-9 * abs(answer.total):
        return {}
    return {"retailer_loses": say("Customers pay {loss} less than these days cost.", loss=loss)}


def _partial_periods(problem: Problem) -> dict[str, str]:
    terms = problem.terms
    cut = [index for index, c in enumerate(terms.charges) if is_partial(problem.days, c.period).any()]
    if not cut:
        return {}
    detail = say(
        "The days are only part of a period over which {charges} is judged. The exchange judges the whole "
        "period, so its charge may differ. Settle whole periods to compare them.",
        charges=listed(charge_name(terms, index) for index in cut),
    )
    return {"partial_period": detail}


def _energy_scale(problem: Problem, answer: Statement) -> dict[str, str]:
    load, declared = float(np.abs(problem.load).sum()), float(np.abs(problem.declared).sum())
    totals = {"/declared": declared, "/contracts": float(np.abs(answer.energies[0]).sum())}
    far = [pointer for pointer, total in totals.items() if total > _FAR_FROM_LOAD * load > 0]
    if 0 < _FAR_FROM_LOAD * declared < load:
        far.append("/declared")
    if not far:
        return {}
    detail = say(
        "The energy at {fields} is far from the load: {totals} against {load}. Check that each is energy in "
        "a slot and not power, and in the same unit.",
        fields=listed(far),
        totals=listed(ordinary(totals[pointer]) for pointer in far),
        load=load,
    )
    return {"energy_scale": detail}
