"""Dai, Sun, Qi and Leng 2021, Renewable Energy (stackelberg-green)"""

from typing import Any

import numpy as np

from app.arrays import Floats
from app.examples import example
from app.solvers.base import SolveError
from app.solvers.pipeline import solve_document
from app.solvers.stackelberg_green import SOLVER
from benchmarks.papers import Finding


def findings() -> list[Finding]:
    spec = example("stackelberg-green", "paper")
    result = solve_document(SOLVER, spec)
    renewable_price, conventional_price = (
        _table(result, "renewable_price"),
        _table(result, "conventional_price"),
    )
    spread = max(np.ptp(prices, axis=1).max() for prices in (renewable_price, conventional_price))
    unrestricted = solve_document(SOLVER, spec | {"pricing": "unrestricted"})["objective"]
    return [
        Finding(
            "Both prices are below the centre's costs (0.5 and 0.3)",
            f"at most {renewable_price.max():.3f} and {conventional_price.max():.3f}",
            renewable_price.max() < spec["renewable_cost"]
            and conventional_price.max() < spec["conventional_cost"],
        ),
        Finding(
            "Customers take more renewable than conventional energy",
            f"renewable share {result['renewable_share']:.1%}",
            (_table(result, "renewable") > _table(result, "conventional")).all(),
        ),
        Finding("Peak and valley prices are less than 0.04 apart", f"at most {spread:.3f}", spread < 0.04),
        Finding(
            "Its prices are the Stackelberg equilibrium",
            f"objective {result['objective']:.1f}, against {unrestricted:.1f} over all prices",
            unrestricted <= result["objective"] * (1 + 1e-9),
        ),
        _printed_sensitivity_case(),
    ]


def _table(result: dict[str, Any], key: str) -> Floats:
    return np.array([customer[key] for customer in result["customers"]])


def _printed_sensitivity_case() -> Finding:
    claim = "Its sensitivity case has a solution at a discomfort of 0.03"
    spec = example("stackelberg-green", "sensitivity")
    spec["customers"][0]["discomfort"] = 0.03
    try:
        return Finding(claim, f"objective {solve_document(SOLVER, spec)['objective']:.3f}", True)
    except SolveError as error:
        return Finding(claim, error.code, False)
