"""Liu et al. (2020), Energies 13:1834"""

from app.examples import example
from app.solvers.pipeline import solve_document
from app.solvers.tripartite_nash import SOLVER
from benchmarks.papers import Finding

# The supplier's, the grid's and the heating company's payoff and the user's bill, as printed.
_TABLE_2 = [
    (0, 2000, 900, 5000),
    (-500, 3000, 600, 4700),
    (0, 2000, 900, 5000),
    (500, 1000, 600, 4700),
    (0, 2000, 900, 5000),
    (0, 2000, 900, 5000),
    (0, 2000, 900, 5000),
]


def findings() -> list[Finding]:
    regions = solve_document(SOLVER, example("tripartite-nash", "paper"))["regions"]
    deals = [vertex for region in regions if region["outcome"] == "direct" for vertex in region["vertices"]]
    rows = solve_document(SOLVER, example("tripartite-nash", "paper-table-2"))["profiles"]
    computed = [(*p["supplier_payoffs"], p["grid_payoff"], p["heating_payoff"], p["user_cost"]) for p in rows]
    same = [a == b for pair in zip(computed, _TABLE_2, strict=True) for a, b in zip(*pair, strict=True)]
    # The supplier's figure in the fourth row.
    misprint = same.pop(12)
    best = rows[5]["best_deviations"][0]
    return [
        Finding(
            "Equilibria form regions",
            "; ".join(f"{region['outcome']}, of dimension {region['dimension']}" for region in regions),
            any(region["dimension"] > 0 for region in regions),
        ),
        Finding("Table 1 has a direct deal in equilibrium", f"the deals' vertices are {deals}", bool(deals)),
        Finding("Table 2: the supplier gets 500 at (0.3, 0.1, 0.1)", f"{computed[3][0]:,g}", misprint),
        Finding("Table 2: its other 27 payoffs", f"{sum(same)} come out", all(same)),
        Finding(
            "(0.3, 0.3, 0.05) is an equilibrium",
            f"the supplier gains {best['gain']:g} by quoting {best['quote']:g}",
            rows[5]["is_equilibrium"],
        ),
    ]
