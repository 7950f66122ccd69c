"""The best declaration, and what it brings in each scenario."""

from app.solvers.base import Context
from app.solvers.common.hinges.programme import Witness
from app.solvers.common.risk import risk_adjusted
from app.solvers.day_ahead_declaration.problem import Answer, Problem
from app.solvers.desk.declaring.choose import Stakes, layout_of


def solve(problem: Problem, context: Context) -> Answer:
    layout, risk = layout_of(problem.terms, problem.room.forecast.size), problem.risk
    stakes = Stakes.of(problem.terms, layout, problem.scenarios, problem.room)
    (best,) = stakes.best(risk, context)
    gain, charges = stakes.gains(best.x[None])[0], stakes.charges(best.x[None])[0]
    objective = float(risk_adjusted(gain, problem.probability, risk.aversion, risk.confidence))
    bound = objective if best.is_optimal else max(best.upper_bound, objective)
    return Answer(best.x, gain, charges, objective, bound, Witness(*(part[None] for part in best.witness)))
