"""Inequalities as flat arrays of slacks and multipliers, and the part of a step that is alike for all.

Newton's equation for slack·dual = target gives each row its next multiplier (2),

    dual + dual_step = pull − stiffness·slack_step,    pull = target/slack,  stiffness = dual/slack.

A step may hold a row back from its boundary. A multiplier held back needs no record, since the next
step solves for the multipliers anew. A slack held back overstates the truth by its `debt`, which the
next corrector repays: its pull gains stiffness·debt, and the slack moves by slack_step − debt.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel


class Move(NamedTuple):
    """A step's length, and the least share of its value that each number keeps."""

    length: float
    keep: float = 0.0


class Rows:
    """Inequalities of one kind. On the central path each has slack·dual = weight·μ."""

    def __init__(self, slack: Floats, weight: float, mu: float) -> None:
        self.slack, self.weight = np.ravel(slack), weight
        self.dual = weight * mu / self.slack
        self.stiffness = self.dual / self.slack
        self.slack_step, self._aimed = np.empty_like(self.slack), np.empty_like(self.slack)
        self._debt = np.zeros(len(self.slack))
        # Never written, so it takes neither memory nor bandwidth.
        self.pull = self._no_pull = np.zeros(len(self.slack))

    def survey(self) -> tuple[float, float, float, float, float]:
        """The step's largest −Δs/s and −Δz/z, and Σ Δs·z, Σ s·Δz and Σ Δs·Δz, for slacks s and duals z."""
        return _survey(self.slack, self.dual, self.stiffness, self.pull, self.slack_step)

    def aim(self, mu: float, correction: float) -> None:
        """After a step aimed at 0, aim at `mu`, less a share of that step's Δs·Δz (10)."""
        self.pull = self._aimed
        target = self.weight * mu
        _aim(
            self.slack, self.dual, self.stiffness, self.pull, self.slack_step, self._debt, target, correction
        )

    def advance(self, primal: Move, dual: Move) -> float:
        """Move the slacks and the multipliers, aim the next at 0, and return Σ slack·dual."""
        pull, self.pull = self.pull, self._no_pull
        return _advance(
            self.slack, self.dual, self.stiffness, pull, self.slack_step, self._debt, primal, dual
        )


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
    debt: Floats,
    target: float,
    correction: float,
) -> None:
    for row in range(len(slack)):
        # Where the step runs far through a boundary, its error says little about the step to be taken.
        step = max(slack_step[row], -2 * slack[row])
        dual_step = max(-stiffness[row] * slack_step[row] - dual[row], -2 * dual[row])
        pull[row] = (target - correction * step * dual_step) / slack[row] + stiffness[row] * debt[row]


@kernel
def _advance(
    slack: Floats,
    dual: Floats,
    stiffness: Floats,
    pull: Floats,
    slack_step: Floats,
    debt: Floats,
    slack_move: Move,
    dual_move: Move,
) -> float:
    gap = 0.0
    for row in range(len(slack)):
        s, z, step, owed = slack[row], dual[row], slack_step[row], debt[row]
        z = max(z + dual_move.length * (pull[row] - stiffness[row] * step - z), dual_move.keep * z)
        reached = s + slack_move.length * (step - owed)
        s = max(reached, slack_move.keep * s)
        debt[row] = (1 - slack_move.length) * owed + (s - reached)
        slack[row], dual[row], stiffness[row] = s, z, z / s
        gap += s * z
    return gap
