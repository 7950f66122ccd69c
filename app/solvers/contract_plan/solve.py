"""The best trades, and what they bring in each scenario."""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.base import Context
from app.solvers.common.hinges.programme import InfeasibleError, Programme, UnboundedError, Witness
from app.solvers.common.hinges.search import maximise
from app.solvers.common.risk import risk_adjusted
from app.solvers.contract_plan.diagnosis import endless, oversold, require_own_room
from app.solvers.contract_plan.problem import UNPAID, Answer, Outcome, Problem, Proof, stacked
from app.solvers.contract_plan.runs import Stakes, stakes_of
from app.solvers.contract_plan.variables import Sides, Variables, layout_of
from app.solvers.desk.contracts import delivers, holding_of

_OF_COST = 1e-9


def solve(problem: Problem, context: Context) -> Answer:
    offers, slots, risk = problem.offers, problem.slots, problem.risk
    is_on = delivers([offer.when for offer in offers], problem.days)
    require_own_room(problem, is_on)
    holding, variables = holding_of(problem.held, problem.days, slots), Variables.of(offers, slots)
    stakes, sides = (
        stakes_of(problem, holding, is_on, context),
        Sides.of(problem, variables, holding.volume, is_on),
    )
    days, worth = is_on.sum(axis=1), stakes.worth.reshape(len(stakes.probability), len(offers) * slots)
    programme = Programme(
        layout=layout_of(problem, variables, sides, stakes.is_under),
        probability=stakes.probability,
        aversion=risk.aversion,
        confidence=risk.confidence,
        constant=stakes.constant,
        gain=worth @ variables.basis - np.append(days, 0)[variables.product] * variables.cost,
        level=stakes.level,
        price=stakes.price,
        low=variables.low,
        high=variables.high,
        idle=np.clip(0.0, variables.low, variables.high),
        unit=_ordinary_volume(stakes.expected_load, holding.volume, variables),
        negligible=_OF_COST * stakes.cost,
    )
    try:
        best = maximise(programme, context, shows_progress=True)
    except InfeasibleError:
        raise oversold(problem, variables, sides, programme.unit) from None
    except UnboundedError as error:
        raise endless(problem, variables, error.ray) from None

    volume = (variables.basis @ best.x).reshape(len(offers), slots)
    own_price = np.where(volume < 0, stacked(offers, "sell_price", slots), stacked(offers, "price", slots))
    traded = worth @ volume.ravel() - days @ np.vecdot(volume, own_price)
    y = programme.layout.rows @ best.x
    planned, unchanged = (
        _outcome(stakes, y[problem.rows.row], traded),
        _outcome(stakes, np.zeros(len(problem.rows.row)), 0 * traded),
    )
    objective = float(risk_adjusted(planned.profit, stakes.probability, risk.aversion, risk.confidence))
    return Answer(
        volume=volume + 0.0,
        probability=stakes.probability,
        planned=planned,
        unchanged_profit=unchanged.profit,
        unchanged_charges=unchanged.expected_charges,
        expected_load=stakes.expected_load,
        objective=objective,
        upper_bound=objective if best.is_optimal else max(best.upper_bound, objective),
        proof=_proof(best.witness, sides, days),
    )


def _ordinary_volume(load: Floats, held: Floats, variables: Variables) -> float:
    bounds = np.abs(np.append(variables.low, variables.high))
    bounds = bounds[(bounds > 0) & np.isfinite(bounds)]
    return float(load.mean() or np.abs(held).mean() or (bounds.min() if bounds.size else 1.0))


def _outcome(stakes: Stakes, position: Floats, traded: Floats) -> Outcome:
    """`position` is that of each cell's row, and `traded` each scenario's gain from trades before charges."""
    amounts = np.empty(stakes.stake.shape)
    for index in range(len(stakes.edges) - 1):
        cells = slice(*stakes.edges[index : index + 2])
        level = stakes.level[:, cells]
        beyond = level - position[cells] if stakes.is_under[cells.start] else position[cells] - level
        amounts[:, index] = np.vecdot(np.maximum(beyond, 0.0, out=beyond), stakes.price[:, cells])
    is_paid = amounts > UNPAID * (stakes.cost + stakes.stake)
    profit = stakes.constant + traded - amounts.sum(axis=1)
    return Outcome(profit, stakes.probability @ amounts, np.minimum(stakes.probability @ is_paid, 1.0))


def _proof(witness: Witness, sides: Sides, days: Integers) -> Proof:
    floors, energy = len(sides.floor_day), np.zeros(len(days))
    energy[sides.limited] = witness.sides[floors:] / days[sides.limited]
    binding = np.flatnonzero(witness.sides[:floors] < 0)
    return Proof(
        witness, energy, sides.floor_day[binding], sides.floor_slot[binding], -witness.sides[binding]
    )
