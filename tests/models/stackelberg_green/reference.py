"""The model as it is defined, solved the plain way: a general QP solver, and a search over prices."""

from types import SimpleNamespace

import clarabel
import numpy as np
from scipy import sparse


def arrays(spec):
    """Every input as a (customers, slots) array. The spec states its `slots`."""
    customers, slots = spec["customers"], spec["slots"]

    def table(read):
        return np.array([np.broadcast_to(read(customer), slots) for customer in customers], dtype=float)

    model = SimpleNamespace(
        a=table(lambda c: c["discomfort"]) * table(lambda c: c.get("weight", 1)),
        b=table(lambda c: c["guilt"]),
        m=table(lambda c: c["neutral_demand"]),
        r_min=table(lambda c: c["renewable"].get("min", 0)),
        r_max=table(lambda c: c["renewable"]["max"]),
        c_min=table(lambda c: c["conventional"].get("min", 0)),
        c_max=table(lambda c: c["conventional"]["max"]),
        r_cost=table(lambda _: spec["renewable_cost"]),
        c_cost=table(lambda _: spec["conventional_cost"]),
        cap=spec["price_cap"],
        kappa=1 + spec.get("fairness", 0) * (len(customers) - 1),
    )
    model.full = model.r_max + model.c_max
    return model


def unease(model, r, c):
    return model.a * ((r + c - model.full) ** 2 - (model.m - model.full) ** 2) + model.b * c**2


def objective(model, p_r, p_c, r, c):
    return (p_r - model.r_cost) * r + (p_c - model.c_cost) * c - unease(model, r, c)


def marginal_prices(model, r, c):
    p_r = 2 * model.a * (model.full - r - c) / model.kappa
    return p_r, p_r - 2 * model.b * c / model.kappa


def marginal_optimum(spec):
    """The objective under marginal pricing by Clarabel over (r, c), or None if it is infeasible."""
    model = arrays(spec)
    a, b = sparse.diags(model.a.ravel()), sparse.diags(model.b.ravel())
    one, nothing = sparse.identity(model.a.size), 0 * a
    top = 2 * model.a * model.full
    rows = [
        [one, nothing],
        [-one, nothing],
        [nothing, one],
        [nothing, -one],
        [-2 * a, -2 * a],
        [2 * a, 2 * (a + b)],
    ]
    limits = [model.r_max, -model.r_min, model.c_max, -model.c_min, model.kappa * model.cap - top, top]
    if "renewable_supply" in spec:
        rows.append([sparse.hstack([sparse.identity(spec["slots"])] * len(model.a)), None])
        limits.append(np.broadcast_to(spec["renewable_supply"], spec["slots"]))
    limits = np.concatenate([limit.ravel() for limit in limits])
    hessian = (2 + 4 / model.kappa) * sparse.bmat([[a, a], [a, a + b]])
    linear = np.ravel([cost - top * (1 + 1 / model.kappa) for cost in (model.r_cost, model.c_cost)])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.NonnegativeConeT(len(limits))]
    solution = clarabel.DefaultSolver(
        sparse.triu(hessian, format="csc"), linear, sparse.bmat(rows, format="csc"), limits, cones, settings
    ).solve()
    if "Infeasible" in str(solution.status):
        return None
    r, c = np.reshape(solution.x, (2, *model.a.shape))
    return objective(model, *marginal_prices(model, r, c), r, c).sum()


def best_response(model, p_r, p_c):
    """The cheapest of the customer's stationary point and its best points on the box's four sides."""
    wanted_r, wanted_c = (model.full - model.kappa * price / (2 * model.a) for price in (p_r, p_c))
    free_c = model.kappa * (p_r - p_c) / (2 * model.b)
    points = [(wanted_r - free_c, free_c)]
    points += [(wanted_r - c, c) for c in (model.c_min, model.c_max)]
    points += [(r, model.a * (wanted_c - r) / (model.a + model.b)) for r in (model.r_min, model.r_max)]
    r, c = np.swapaxes([np.broadcast_arrays(*point) for point in points], 0, 1)
    r, c = r.clip(model.r_min, model.r_max), c.clip(model.c_min, model.c_max)
    cheapest = (model.kappa * (p_r * r + p_c * c) + unease(model, r, c)).argmin(axis=0)[None]
    return np.take_along_axis(r, cheapest, 0)[0], np.take_along_axis(c, cheapest, 0)[0]


def grid_optimum(spec, points=101):
    """The best objective over a grid of both prices, with the customers responding."""
    model = arrays(spec)
    p_r, p_c = np.reshape(np.meshgrid(*[np.linspace(0, model.cap, points)] * 2), (2, -1, 1, 1))
    return objective(model, p_r, p_c, *best_response(model, p_r, p_c)).max(axis=0).sum()
