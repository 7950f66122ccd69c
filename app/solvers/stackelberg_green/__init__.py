"""Personal renewable and conventional prices, after Dai, Sun, Qi and Leng, "A Real-Time, Personalized
Consumption-Based Pricing Scheme for the Consumptions of Traditional and Renewable Energies".

In each cell of `problem`, a customer minimises κ·(p_r·r + p_c·c) + F + b·c² over its box, and the centre
maximises (p_r − c_r)·r + (p_c − c_c)·c − F − b·c², where F = A·((r + c − D)² − (m − D)²).

`prepare` lays out the cells. `solve` prices them by `marginal` or `unrestricted`, which both rest on
`projection`, and totals them in `accounts`; `warn` and `publish` report. `rebuild` reads a result back, and
`certify` judges it with `certify_cells` and `certify_bilevel`. The shadow prices are part of the result, so
no witness is needed.
"""

from app.schemas.base import Limits
from app.schemas.stackelberg_green import GreenResult, GreenSpec
from app.solvers.base import Context, Solver
from app.solvers.stackelberg_green.certify import certify
from app.solvers.stackelberg_green.prepare import prepare
from app.solvers.stackelberg_green.publish import publish
from app.solvers.stackelberg_green.rebuild import rebuild
from app.solvers.stackelberg_green.solve import solve
from app.solvers.stackelberg_green.warn import warn


def warm_up() -> None:
    box = {"max": 1}
    customer = {"discomfort": 1, "guilt": 1, "neutral_demand": 1, "renewable": box, "conventional": box}
    spec = {"renewable_cost": 1, "conventional_cost": 1, "price_cap": 9, "customers": [customer]}
    problem = prepare(GreenSpec.model_validate(spec), Limits())
    certify(problem, solve(problem, Context()))


SOLVER = Solver(GreenSpec, GreenResult, prepare, solve, certify, warn, publish, warm_up, rebuild)
