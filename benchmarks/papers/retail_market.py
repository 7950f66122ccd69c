"""Li, Han, Wang and Wen, IEEE Access (retail-market)"""

from itertools import combinations
from typing import Any

import numpy as np

from app.examples import example
from app.solvers.pipeline import solve_document
from app.solvers.retail_market import SOLVER
from benchmarks.papers import Finding

Document = dict[str, Any]


def findings() -> list[Finding]:
    week = solve_document(SOLVER, example("retail-market", "paper"))
    year = solve_document(SOLVER, example("retail-market", "paper-year"))
    return [*_retail_above_wholesale(week), _pv_by_day(week), _gains_together(week), _spot_gains(year)]


def _retail_above_wholesale(result: Document) -> list[Finding]:
    retail, wholesale = np.array(result["retailers"][0]["price"]), np.array(result["wholesale_price"])
    return [
        Finding(
            "The retail price is above the wholesale price, on average",
            f"{retail.mean():.3f} against {wholesale.mean():.3f}",
            bool(retail.mean() > wholesale.mean()),
        ),
        Finding(
            "It is so in every slot",
            f"above in {(retail > wholesale).sum()} slots, equal in {(retail == wholesale).sum()}",
            bool((retail > wholesale).all()),
        ),
    ]


def _pv_by_day(result: Document) -> Finding:
    thermal, demand = (np.reshape(result[key], (-1, 24)) for key in ("thermal_output", "demand"))
    by_day, by_night = (
        thermal[:, hours].sum() / demand[:, hours].sum() for hours in (np.s_[9:16], np.s_[:6])
    )
    return Finding(
        "PV displaces thermal power by day",
        f"thermal serves {by_day:.0%} of demand from 9:00 to 16:00, and {by_night:.0%} before 6:00",
        bool(by_day < by_night),
    )


def _gains_together(result: Document) -> Finding:
    gains = {
        "generators": np.sum([plant["profit_by_slot"] for plant in result["generators"].values()], axis=0),
        "retailer": result["retailers"][0]["profit_by_slot"],
        "customers": result["customer_welfare_by_slot"],
    }
    correlations = {
        pair: np.corrcoef([gains[side] for side in pair])[0, 1] for pair in combinations(gains, 2)
    }
    return Finding(
        "The three sides' gains move together",
        "correlations by slot: " + ", ".join(f"{a}–{b} {r:.2f}" for (a, b), r in correlations.items()),
        all(r > 0 for r in correlations.values()),
    )


def _spot_gains(result: Document) -> Finding:
    counts = result["retailers"][1]["customers_by_period"]
    return Finding(
        "The `spot` retailer gains customers",
        f"{', '.join(map(str, counts))} customers by period",
        counts[-1] > counts[0],
    )
