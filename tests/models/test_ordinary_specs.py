"""Seeded ordinary specs of every model, each in several units. ORDINARY_SPECS=2000 makes it long.

A model's `ordinary.py`, beside its other tests, provides:

- `spec(random, energy, price)`: the market that a NumPy generator draws, with every energy multiplied by
  `energy` and every price by `price`. The draws must not depend on the two.
- `figures(result, energy, price)`: the objective, or what stands for it, divided back to the plain units.
- `is_impossible(spec, error)`: whether other means than the solver confirm that a failed spec has no answer.
"""

import importlib
import os

import numpy as np
import pytest

from app.catalog import MODELS
from app.solvers.base import Context, SolveError
from tests.support.solving import solved, verdict

SEEDS = range(int(os.environ.get("ORDINARY_SPECS", 12)))
# MWh, then kWh, then prices in thousandths, then a market a thousand times smaller.
UNITS = [(1.0, 1.0), (1e3, 1e-3), (1.0, 1e3), (1e-3, 1.0)]


@pytest.mark.timeout(0 if "ORDINARY_SPECS" in os.environ else 240)
@pytest.mark.parametrize("model", MODELS)
def test_an_ordinary_spec_is_solved_or_impossible_and_alike_in_all_units(model):
    ordinary = importlib.import_module(f"tests.models.{model.replace('-', '_')}.ordinary")
    solver, successes = MODELS[model].solver, 0
    for seed in SEEDS:
        outcomes = []
        for energy, price in UNITS:
            spec = ordinary.spec(np.random.default_rng(seed), energy, price)
            try:
                result = solved(solver, spec, Context(time_limit=60))
            except SolveError as error:
                outcomes.append(error)
            else:
                assert verdict(solver, spec, result)["verified"], (seed, energy, price)
                outcomes.append(np.asarray(ordinary.figures(result, energy, price), dtype=float))
        plain, *others = outcomes
        if isinstance(plain, SolveError):
            assert ordinary.is_impossible(ordinary.spec(np.random.default_rng(seed), 1.0, 1.0), plain), seed
            assert [getattr(other, "code", None) for other in others] == [plain.code] * len(others), seed
            continue
        successes += 1
        for other in others:
            assert not isinstance(other, SolveError), (seed, other)
            assert other == pytest.approx(plain, rel=1e-5, abs=1e-6 * np.abs(plain).max() + 1e-9), seed
    assert successes > len(SEEDS) / 2
