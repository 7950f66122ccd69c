"""Inequalities as flat arrays of slacks and multipliers, and the part of a step that is alike for all.

Newton's equation for slack·dual = target gives each row its next multiplier,

    dual + dual_step = pull − stiffness·slack_step,    pull = target/slack,  stiffness = dual/slack.
"""

import numpy as np

from app.schemas.series import Floats
from app.solvers.compiled import kernel


class Rows:
    """Inequalities of one kind. On the central path each has slack·dual = weight·μ."""

    def __init__(self, slack: Floats, weight: float, mu: float) -> None:
        self.slack, self.weight = np.ravel(slack), weight
        self.dual = weight * mu / self.slack
        self.stiffness = self.dual / self.slack
        self.slack_step, self._aimed = np.empty_like(self.slack), np.empty_like(self.slack)
        # Never written, so it takes neither memory nor bandwidth.
        self.pull = self._no_pull = np.zeros(len(self.slack))

    def survey(self) -> tuple[float, float, float, float, float]:
        """The step's largest −Δs/s and −Δz/z, and Σ Δs·z, Σ s·Δz and Σ Δs·Δz, for slacks s and duals z."""
        return _survey(self.slack, self.dual, self.stiffness, self.pull, self.slack_step)

    def aim(self, mu: float, correction: float) -> None:
        """After a step aimed at 0, aim at `mu`, less a share of that step's second-order error."""
        self.pull = self._aimed
        _aim(self.slack, self.dual, self.stiffness, self.pull, self.slack_step, self.weight * mu, correction)

    def advance(self, primal: float, dual: float) -> float:
        """Take the step with these lengths, aim the next at 0, and return Σ slack·dual."""
        pull, self.pull = self.pull, self._no_pull
        return _advance(self.slack, self.dual, self.stiffness, pull, self.slack_step, primal, dual)


@kernel
def _survey(
    slack: Floats, dual: Floats, stiffness: Floats, pull: Floats, slack_step: Floats
) -> tuple[float, float, float, float, float]:
    slack_fall = dual_fall = by_slack = by_dual = by_both = 0.0
    for row in range(len(slack)):
        step = slack_step[row]
        dual_step = pull[row] - stiffness[row] * step - dual[row]
        if -step > slack_fall * slack[row]:
            slack_fall = -step / slack[row]
        if -dual_step > dual_fall * dual[row]:
            dual_fall = -dual_step / dual[row]
        by_slack += step * dual[row]
        by_dual += slack[row] * dual_step
        by_both += step * dual_step
    return slack_fall, dual_fall, by_slack, by_dual, by_both


@kernel
def _aim(
    slack: Floats,
    dual: Floats,
    stiffness: Floats,
    pull: Floats,
    slack_step: Floats,
    target: float,
    correction: float,
) -> None:
    for row in range(len(slack)):
        # Where the step runs far through a boundary, its error says little about the step to be taken.
        step = max(slack_step[row], -2 * slack[row])
        dual_step = max(-stiffness[row] * slack_step[row] - dual[row], -2 * dual[row])
        pull[row] = (target - correction * step * dual_step) / slack[row]


@kernel
def _advance(
    slack: Floats,
    dual: Floats,
    stiffness: Floats,
    pull: Floats,
    slack_step: Floats,
    primal_length: float,
    dual_length: float,
) -> float:
    gap = 0.0
    for row in range(len(slack)):
        dual[row] += dual_length * (pull[row] - stiffness[row] * slack_step[row] - dual[row])
        slack[row] += primal_length * slack_step[row]
        stiffness[row] = dual[row] / slack[row]
        gap += slack[row] * dual[row]
    return gap
