"""Water-filling against one vectorised quadratic programme in cvxpy."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from benchmarks.peers import Document, Race
from benchmarks.plan_specs import customer_base


def _ready_peer(spec: Document) -> Callable[[], float]:
    willingness, slope, least, most = (
        np.array([customer[key] for customer in spec["customers"]]).reshape(len(spec["customers"]), -1)
        for key in ("willingness", "slope", "min", "max")
    )
    price, supply_limit = np.array(spec["package"]["price"]), np.array(spec["supply_limit"])

    def solve() -> float:
        # Every min in this spec is below satiety, so the benefit is a plain parabola.
        ceiling = np.minimum(most, willingness / slope)
        cap = np.minimum(supply_limit / (1 + spec["reserve"]), spec["bill_limit"] / price)
        consumption = cp.Variable(willingness.shape)
        gain = cp.sum(cp.multiply(willingness - price, consumption))
        loss = cp.sum(cp.multiply(np.broadcast_to(slope / 2, willingness.shape), cp.square(consumption)))
        limits = [consumption >= least, consumption <= ceiling, cp.sum(consumption, axis=0) <= cap]
        problem = cp.Problem(cp.Maximize(gain - loss), limits)
        return float(problem.solve(solver=cp.CLARABEL))

    return solve


RACE = Race(
    model="consumption-plan",
    work="10,000 customers × 24 slots",
    peer="cvxpy + Clarabel",
    spec=lambda: customer_base(10_000, 24),
    ready_peer=_ready_peer,
    disagreement=lambda result, welfare: abs(result["welfare"] - welfare) / abs(welfare),
    tolerance=1e-6,
    solver_target=20,
    http_target=3,
    fields=("/welfare", 30),
)
