"""A risk measure of a linear profit less hinges as one linear programme, with a row for every hinge."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


class ExtensiveForm:
    """profit[s] = constant[s] + gain[s]·x − Σ price × max(0, row·x − level), over the hinges of s."""

    def __init__(self, probability, constant, gain, bounds, risk):
        self.probability, self.constant, self.gain, self.bounds = probability, constant, gain, bounds
        self.aversion, self.confidence = risk.get("aversion", 0), risk.get("confidence", 0.95)
        self.hinges, self.sides = [], []

    def charge(self, rows, level, price):
        """`rows` is (cells, variables), and the others (scenarios, cells). A free hinge is left out."""
        scenario, cell = np.nonzero(price > 0)
        self.hinges.append(
            (sparse.csr_array(rows)[cell], level[scenario, cell], price[scenario, cell], scenario)
        )

    def at_most(self, rows, limit):
        self.sides.append((sparse.csr_array(rows), np.atleast_1d(limit)))

    def built(self):
        """`linprog`'s arguments, over x, the hinges, the tail's edge and the shortfalls; and a constant."""
        (count, size), p, aversion = self.gain.shape, self.probability, self.aversion
        none = sparse.csr_array((0, size)), np.zeros(0), np.zeros(0), np.zeros(0, int)
        rows, level, price, scenario = zip(none, *self.hinges, strict=True)
        level, price, scenario = map(np.concatenate, (level, price, scenario))
        paid = sparse.csr_array((price, (scenario, np.arange(len(price)))), shape=(count, len(price)))
        sides, limits = zip((none[0], none[1]), *self.sides, strict=True)
        blocks = [[sparse.vstack(rows), -sparse.eye_array(len(price))], [sparse.vstack(sides), None]]
        cost, most = [(aversion - 1) * p @ self.gain, (1 - aversion) * p @ paid], [level, *limits]
        bounds = [self.bounds, np.tile([0, np.inf], (len(price), 1))]
        if aversion:
            edge = sparse.hstack([np.ones((count, 1)), -sparse.eye_array(count)])
            blocks = [*([*line, None] for line in blocks), [sparse.csr_array(-self.gain), paid, edge]]
            cost += [[-aversion], aversion * p / (1 - self.confidence)]
            most.append(self.constant)
            bounds += [[[-np.inf, np.inf]], np.tile([0, np.inf], (count, 1))]
        matrix = sparse.block_array(blocks, format="csc")
        arguments = {"c": np.concatenate(cost), "A_ub": matrix, "b_ub": np.concatenate(most)}
        return arguments | {"bounds": np.vstack(bounds)}, (1 - aversion) * p @ self.constant

    def best(self):
        return optimum(*self.built())


def optimum(arguments, constant, method="highs-ds"):
    """The best objective, or "infeasible" or "unbounded"."""
    found = linprog(**arguments, method=method)
    if found.status in (2, 3, 4):
        # Presolve cannot always tell the two apart.
        found = linprog(**arguments, method="highs-ds", options={"presolve": False})
    return {2: "infeasible", 3: "unbounded"}[found.status] if found.status else constant - found.fun
