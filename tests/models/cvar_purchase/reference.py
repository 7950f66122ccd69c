"""The extensive form, straight from a spec with `scenarios`, in Clarabel.

It shares nothing with the product: the payments are variables, held by every pair of types' incentive
constraints. Nothing is scaled, so give it numbers near 1.
"""

import clarabel
import numpy as np
from scipy import sparse

_OUTCOMES = {
    "Solved": "solved",
    "AlmostSolved": "solved",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
}


class Program:
    """A QP with a diagonal quadratic. An expression is a dense row; entry 0 is its constant."""

    def __init__(self, size):
        self._units, self._used = np.eye(size + 1), 0
        self.one, self._rows, self.squares = self._units[0], [], np.zeros(size + 1)

    def variable(self, least=None, most=None):
        self._used += 1
        variable = self._units[self._used]
        if least is not None:
            self.at_most(least * self.one, variable)
        if most is not None:
            self.at_most(variable, most * self.one)
        return variable

    def at_most(self, left, right):
        self._rows.append(left - right)

    def positive_part(self, expression):
        part = self.variable(least=0)
        self.at_most(expression, part)
        return part

    def minimise(self, cost):
        used, rows = slice(1, self._used + 1), np.array(self._rows)
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        solution = clarabel.DefaultSolver(
            sparse.diags(2 * self.squares[used], format="csc"),
            cost[used],
            sparse.csc_matrix(rows[:, used]),
            -rows[:, 0],
            [clarabel.NonnegativeConeT(len(rows))],
            settings,
        ).solve()
        return _OUTCOMES.get(str(solution.status), "unknown"), solution.obj_val + cost[0]


def at(series, slot):
    return series[slot] if isinstance(series, list) else series


def extensive_form(spec):
    """("solved", objective), or ("infeasible" | "unbounded" | "unknown", anything)."""
    slots, days, risk = spec["slots"], spec["scenarios"], spec.get("risk", {})
    types = spec.get("response", {}).get("types", [])
    program = Program((slots + 1) * (len(spec["contracts"]) + 2 * len(types) + 3 * len(days)) + 1)
    contracted, bill = _contracts(program, spec)
    extra, paid = _menu(program, spec)
    losses = [
        sum(_loss(program, spec, day, t, contracted[t], extra[t]) for t in range(slots)) for day in days
    ]
    chances = np.array([day.get("probability", 1) for day in days], dtype=float)
    chances /= chances.sum()
    edge = program.variable()
    excesses = [program.positive_part(loss - edge) for loss in losses]
    tail = edge + chances @ excesses / (1 - risk.get("confidence", 0.95))
    aversion = risk.get("aversion", 0)
    outcome, cost = program.minimise(bill + paid + (1 - aversion) * chances @ losses + aversion * tail)
    # A program may lack a feasible point and a bound at once, and Clarabel then reports either.
    if outcome == "unbounded" and program.minimise(0 * program.one)[0] == "infeasible":
        outcome = "infeasible"
    return outcome, -spec.get("days", 1) * cost


def _contracts(program, spec):
    contracted, bill = [0 * program.one] * spec["slots"], 0 * program.one
    for contract in spec["contracts"]:
        multiplier = program.variable(least=0) if "shape" in contract else None
        for t in range(spec["slots"]):
            volume = program.variable() if multiplier is None else at(contract["shape"], t) * multiplier
            program.at_most(at(contract.get("min", 0), t) * program.one, volume)
            if "max" in contract:
                program.at_most(volume, at(contract["max"], t) * program.one)
            contracted[t] = contracted[t] + volume
            bill = bill + at(contract["price"], t) * volume
    return contracted, bill


def _menu(program, spec):
    """A tier's variables are its quantity q, and its payment less q²/(2·elasticity)."""
    extra, paid = [0 * program.one] * spec["slots"], 0 * program.one
    response = spec.get("response", {"types": []})
    for t in range(spec["slots"]):
        tiers = [(program.variable(0, at(response["max"], t)), program.variable()) for _ in response["types"]]
        for kind, (quantity, payment) in zip(response["types"], tiers, strict=True):
            gain = payment - kind["cost"] * quantity
            program.at_most(0 * program.one, gain)
            for other_quantity, other_payment in tiers:
                if other_payment is not payment:
                    program.at_most(other_payment - kind["cost"] * other_quantity, gain)
            extra[t] = extra[t] + kind["count"] * quantity
            paid = paid + kind["count"] * payment
            program.squares += kind["count"] * quantity / (2 * at(response["elasticity"], t))
    return extra, paid


def _loss(program, spec, day, t, contracted, extra):
    rules = spec["deviation"]
    band, reference = rules.get("band", 0), at(rules["reference_price"], t)
    over, under = (band["over"], band["under"]) if isinstance(band, dict) else (band, band)
    bought = program.variable(0, at(day.get("curtailed", 0), t))
    if spec.get("surplus", {}).get("extra_demand_only", True):
        program.at_most(bought, extra)
    used, held = at(day["load"], t) * program.one + extra, contracted + bought
    if "limit" in rules:
        program.at_most(used - held, at(rules["limit"], t) * program.one)
        program.at_most(held - used, at(rules["limit"], t) * program.one)
    return (
        at(day.get("surplus_price", 0), t) * bought
        + at(day.get("spot_price", reference), t) * (used - held)
        + reference * rules.get("over_rate", 0) * program.positive_part(used - (1 + over) * held)
        + reference * rules.get("under_rate", 0) * program.positive_part((1 - under) * held - used)
        - at(spec["retail_price"], t) * used
    )
