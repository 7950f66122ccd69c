"""Bold steps on a market large enough to take them, and the way back to plain ones."""

import math
from collections import Counter

import pytest

from app.solvers.cvar_purchase import SOLVER, search
from app.solvers.cvar_purchase.interior.newton import Pace, step
from tests.models.cvar_purchase.specs import noisy
from tests.support.solving import solved

SPEC = noisy(250, 24)


def run(monkeypatch, stepper=step):
    """The objective, and the number of steps at each pace, leaving out the mean scenario's."""
    steps = Counter()

    def counted(point, pace):
        steps[pace] += len(point.base_weight) > 1
        return stepper(point, pace)

    monkeypatch.setattr(search, "step", counted)
    return solved(SOLVER, SPEC)["objective"], +steps


def test_bold_steps_reach_the_same_objective_in_fewer_steps(monkeypatch):
    objective, bold = run(monkeypatch)
    monkeypatch.setattr(search, "_LEAST_BOLD_CELLS", math.inf)
    expected, plain = run(monkeypatch)
    assert objective == pytest.approx(expected, rel=2e-8)
    assert set(bold) == {Pace.BOLD}
    assert bold.total() < plain.total()


@pytest.mark.parametrize("goes_on", [True, False], ids=["stalls", "breaks down"])
def test_plain_steps_take_over_from_a_bold_path_that_fails(monkeypatch, goes_on):
    expected, _ = run(monkeypatch)
    objective, steps = run(
        monkeypatch, lambda point, pace: goes_on if pace is Pace.BOLD else step(point, pace)
    )
    assert objective == pytest.approx(expected, rel=2e-8)
    assert steps[Pace.BOLD] < 10 < steps[Pace.PLAIN]
