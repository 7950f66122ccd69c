"""Reads the scenarios back from a result."""

from app.solvers.common.certify_clustering import read_groups, read_merges
from app.solvers.published import Published
from app.solvers.scenario_reduction.problem import Answer, Problem


def rebuild(problem: Problem, published: Published) -> Answer:
    days, slots = problem.tables["load"].shape
    groups = read_groups(published, days)
    for name in ("curtailed", "spot_price", "surplus_price"):
        if name not in problem.tables:
            published.equal(f"/scenarios/*/{name}", [None] * len(groups))
    return Answer(
        days=groups,
        probability=published.array("/scenarios/*/probability", len(groups)),
        tables={name: published.array(f"/scenarios/*/{name}", len(groups), slots) for name in problem.tables},
        merge_heights=published.array("/merge_heights", days - 1),
        explained_variance=published.number("/explained_variance"),
        merges=read_merges(published, days),
    )
