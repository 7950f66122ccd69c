"""Judges scenarios against the history that they stand for, without clustering it again."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.clustering import ROUNDING, Indices, Reduction
from app.solvers.common.history import Tables
from app.solvers.scenario_reduction.stages import Problem

TOLERANCE = 1e-9


def certify(problem: Problem, answer: Reduction) -> list[Check]:
    days = len(problem.tables["load"])
    members = np.concatenate(answer.days)
    misplaced = np.setxor1d(members, np.arange(days)).size + members.size - np.unique(members).size
    partition = check("every_day_in_one_scenario", misplaced, 0)
    if misplaced:
        return [partition]
    sizes = np.array([len(group) for group in answer.days])
    scenario_of = np.empty(days, dtype=np.intp)
    scenario_of[members] = np.repeat(np.arange(sizes.size), sizes)
    overall, own = np.max(
        [
            _mean_errors(table, answer.tables[name], answer.probability, scenario_of)
            for name, table in problem.tables.items()
        ],
        axis=0,
    )
    return [
        partition,
        check("probabilities_are_shares_of_days", np.abs(answer.probability - sizes / days).max(), TOLERANCE),
        check("weighted_means_equal_history", overall, TOLERANCE),
        check("scenarios_are_means_of_their_days", own, TOLERANCE),
        check("variance_accounted_for", _variance_error(problem.tables, answer, scenario_of), TOLERANCE),
    ]


def _mean_errors(
    table: Floats, means: Floats, probability: Floats, scenario_of: Indices
) -> tuple[float, float]:
    """The error of the weighted mean and of the scenarios' own, over the slot's largest value."""
    scale = np.maximum(np.abs(table).max(axis=0), np.finfo(float).tiny / TOLERANCE)
    residuals = np.zeros_like(means)
    np.add.at(residuals, scenario_of, table - means[scenario_of])
    own = np.abs(residuals) / np.maximum(np.bincount(scenario_of, minlength=len(means)), 1)[:, None]
    overall = np.abs(probability @ means - table.mean(axis=0))
    return (np.minimum(overall, scale) / scale).max(), (np.minimum(own, scale) / scale).max()


def _variance_error(tables: Tables, answer: Reduction, scenario_of: Indices) -> float:
    """How far the published variance and heights are from the sums of squares of the scaled days.

    A merge at Ward's height h adds h²/2 to the sum of squares within clusters. So the merges made add
    up to the sum within the scenarios, and all merges to the sum about the mean day.
    """
    within = total = size = 0.0
    for name, table in tables.items():
        spread, largest = table.std(), np.abs(table).max()
        if spread > ROUNDING * largest:
            within += np.square((table - answer.tables[name][scenario_of]) / spread).sum()
            total += np.square((table - table.mean(axis=0)) / spread).sum()
            size += np.square(table / spread).sum()
    added = answer.merge_heights**2 / 2
    errors = (
        added.sum() - total,
        added[: len(scenario_of) - len(answer.days)].sum() - within,
        (1 - answer.explained_variance) * total - within,
    )
    # Days that differ only in their last digits have sums of squares that are mostly rounding.
    return float(np.abs(errors).max() / (total + ROUNDING * size or 1))
