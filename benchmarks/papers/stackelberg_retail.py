"""Dai, Yang and Leng 2022, Computers & Industrial Engineering 172:108531 (stackelberg-retail)"""

from typing import Any

import numpy as np

from app.arrays import Floats
from app.examples import example
from app.solvers.pipeline import solve_document
from app.solvers.stackelberg_retail import SOLVER
from benchmarks.papers import Finding

# For each retailer, the terms of its profit that are linear in the three prices, and the constant,
# worked out from the paper's formula. The terms that it prints are within 0.03 of these.
POLYNOMIAL_TERMS = [
    [276.39, 303.93, 325.75, -439_367.0],
    [548.65, 586.93, 657.09, -530_572.0],
    [1108.38, 1168.77, 1338.30, -706_884.0],
]


def as_the_paper_computes() -> dict[str, Any]:
    """The case with the figures behind the paper's polynomials, which are not all those that it states."""
    spec = example("stackelberg-retail", "paper")
    spec["retailers"][0]["win_probability"] = 0.098
    spec["classes"][2] |= {"willingness": 1000, "tariff": {"type": "reliable", "reliability": 1}}
    output = {"efficiency": 4.45 / 545, "heating_value": 3600, "density": 1}
    spec["gas"] = {"amount": 545, "steps": [{"price": 1.2}], **output}
    return spec


def polynomials() -> tuple[Floats, Floats]:
    """Each retailer's quadratic terms, and its linear and constant ones, from profits at pinned prices."""
    points = np.vstack([np.zeros(3), 100 * np.eye(3), 200 * np.eye(3)])
    profits = []
    for prices in points.tolist():
        spec = as_the_paper_computes()
        for item, price in zip(spec["classes"], prices, strict=True):
            item |= {"min_price": price, "max_price": price}
        profits.append([retailer["profit"] for retailer in solve_document(SOLVER, spec)["retailers"]])
    terms = np.linalg.solve(np.column_stack([points**2, points, np.ones(len(points))]), profits).T
    return terms[:, :3], terms[:, 3:]


def _by_class(result: dict[str, Any], name: str) -> Floats:
    return np.array([[item[name] for item in retailer["classes"]] for retailer in result["retailers"]])


def findings() -> list[Finding]:
    stated, day, iterated = (
        solve_document(SOLVER, example("stackelberg-retail", name)) for name in ("paper", "day", "gradient")
    )
    exact = solve_document(SOLVER, example("stackelberg-retail", "gradient") | {"method": "exact"})
    terms_error = np.abs(polynomials()[1] - POLYNOMIAL_TERMS).max()
    price_error = np.abs(_by_class(iterated, "price") / _by_class(exact, "price") - 1).max()
    profits = [retailer["profit"] for retailer in stated["retailers"]]
    stepped_demand = _by_class(exact, "demand")[0, 2, 0]
    swing, flat_swing = (np.ptp(_by_class(day, name)[2].sum(axis=0)) for name in ("demand", "flat_demand"))
    auction = stated["auction"]
    return [
        Finding(
            "Retailer 3 wins the auction and pays 146",
            f"{auction['winner']} pays {auction['price']:g}",
            (auction["winner"], auction["price"]) == ("R3", 146),
        ),
        Finding(
            "The linear and constant terms of the three profit polynomials",
            f"within {terms_error:.2f}, with the figures that the paper computes with",
            bool(terms_error < 0.05),
        ),
        Finding(
            "The distributed iteration reaches the equilibrium",
            f"within {price_error:.0e} of the exact prices after {iterated['trace'][-1]['iteration']} steps",
            bool(price_error < 1e-4),
        ),
        Finding(
            "The stepped class buys in the top step, above 400",
            f"it buys {stepped_demand:g} at the willingness of 1,000 that the polynomials use",
            bool(stepped_demand > 400),
        ),
        Finding(
            "Its case leaves every retailer a profit",
            ", ".join(f"{profit:,.0f}" for profit in profits) + " on the stated parameters",
            min(profits) > 0,
        ),
        Finding(
            "Prices by slot level the load, against a flat price",
            f"the winner's peak less valley is {swing:.0f} against {flat_swing:.0f} in the `day` example",
            bool(swing < flat_swing),
        ),
    ]
