"""Judges scenarios against the history that they stand for, without clustering it again."""

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.base import Check
from app.solvers.base import holds
from app.solvers.common.certify_clustering import deviations, measured, partition_check, ward_checks
from app.solvers.common.certify_history import history_check
from app.solvers.common.residuals import Faults, judged, mismatch, share
from app.solvers.published import without_witness
from app.solvers.scenario_reduction.problem import Answer, Problem

TOLERANCE = 1e-9


def certify(problem: Problem, answer: Answer) -> list[Check]:
    tables, days = problem.tables, len(problem.tables["load"])
    partition = partition_check("every_day_in_one_scenario", answer.days, days)
    checks = [history_check(problem.spec.history, tables), partition]
    if answer.merges is None:
        checks.append(without_witness())
    else:
        tree = measured(tables, answer.merges)
        errors = mismatch(answer.merge_heights, tree.heights, size=tree.noise / TOLERANCE)
        checks += ward_checks(tree, answer.days, problem.spec.clusters)
        checks += judged("heights_recomputed", {"/merge_heights": errors}, TOLERANCE)
    if not holds(partition):
        return checks
    members, sizes = np.concatenate(answer.days), np.array([len(group) for group in answer.days])
    overall, own = {}, {}
    for name, table in tables.items():
        figure, means = f"/scenarios/*/{name}", answer.tables[name]
        # No one scenario is to blame, so each answers for its slot.
        error = mismatch(answer.probability @ means, table.mean(axis=0), size=np.abs(table).mean(axis=0))
        overall[figure] = error * np.ones_like(means)
        totals, size = np.add.reduceat(
            [table[members], np.abs(table[members])], sizes.cumsum() - sizes, axis=1
        )
        own[figure] = share(np.abs(means * sizes[:, None] - totals), size)
    shares = {"/scenarios/*/probability": mismatch(answer.probability, sizes / days)}
    scenario_of = np.repeat(np.arange(len(sizes)), sizes)[members.argsort()]
    return [
        *checks,
        *judged("probabilities_are_shares_of_days", shares, TOLERANCE),
        *judged("weighted_means_equal_history", overall, TOLERANCE),
        *judged("scenarios_are_means_of_their_days", own, TOLERANCE),
        *judged("variance_accounted_for", _variance_errors(tables, answer, scenario_of), TOLERANCE),
    ]


def _variance_errors(tables: dict[str, Floats], answer: Answer, scenario_of: Integers) -> Faults:
    """How far the published variance and heights are from the sums of squares of the scaled days.

    A merge at Ward's height h adds h²/2 to the sum of squares within clusters. So the merges made add
    up to the sum within the scenarios, and all merges to the sum about the mean day.
    """
    within = total = size = 0.0
    for name, spread in deviations(tables).items():
        table = tables[name]
        within += np.square((table - answer.tables[name][scenario_of]) / spread).sum()
        total += np.square((table - table.mean(axis=0)) / spread).sum()
        size += np.square(table / spread).sum()
    added = answer.merge_heights**2 / 2
    made = added[: len(scenario_of) - len(answer.days)].sum()
    # Days that differ only in their last digits have sums of squares that are mostly rounding.
    scale = total + 1e-12 * size
    unexplained = 1 - answer.explained_variance
    return {
        "/merge_heights": share(max(abs(added.sum() - total), abs(made - within)), scale),
        "/explained_variance": share(abs(unexplained * total - within), scale)
        if answer.merge_heights.any()
        else abs(unexplained),
    }
