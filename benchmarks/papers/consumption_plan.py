"""Li, Han, Wang and Wen (IEEE Access): customers' plans by an improved genetic algorithm"""

from app.examples import example
from app.solvers.consumption_plan import SOLVER
from app.solvers.pipeline import solve_document
from benchmarks.iga import EVALUATIONS, PEERS, POPULATION, peer_welfare
from benchmarks.papers import Finding


def findings() -> list[Finding]:
    spec = example("consumption-plan", "paper")
    optimum = solve_document(SOLVER, {**spec, "method": "exact"})["welfare"]
    trace = solve_document(SOLVER, {**spec, "method": "iga"})["trace"]
    found = [
        Finding(
            "The IGA finds the best plan for 40 customers",
            f"welfare {trace[-1]:,.2f}, against {optimum:,.2f} by water-filling",
            trace[-1] >= 0.999 * optimum,
        )
    ]
    for name in PEERS:
        reached = peer_welfare(name, True, spec, seed=0)
        needed = next((POPULATION * (index + 1) for index, best in enumerate(trace) if best >= reached), None)
        passes = f"the IGA passes that within {needed:,}" if needed else "the IGA does not reach that"
        found.append(
            Finding(
                f"The IGA converges faster than {name}",
                f"{100 * (1 - reached / optimum):.2f} % short after {EVALUATIONS:,} evaluations; {passes}",
                needed is not None and needed < EVALUATIONS,
            )
        )
    return found
