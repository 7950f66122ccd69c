"""Each check rejects what it is about, and `verify` optimises nothing."""

import dataclasses

import numpy as np
import pytest

from app.solvers.backtest import SOLVER
from app.solvers.base import Context
from app.solvers.desk.declaring import choose
from benchmarks.growth.backtest import walk
from tests.models.desk.forging import forged, with_witness
from tests.support.solving import failed_checks, problem_and_answer, refutations, solved, verdict

SPEC = walk(6, 24, 8)
SPEC["strategies"].append({"type": "scaled", "factor": 0.95})


@pytest.mark.parametrize(
    ("index", "member", "change", "name"),
    [
        (0, "declared", 1.0, "bounds"),
        (1, "declared", 1e-6, "declared_as_told"),
        (1, "daily_gain", 1e-3, "gains_settled"),
        (0, "charges", 1e-3, "charges_settled"),
        (0, "daily_gain", 1e5, "below_foresight"),
    ],
)
def test_a_spoiled_record_fails_its_check(index, member, change, name):
    problem, answer = problem_and_answer(SOLVER, SPEC)
    records = list(answer.strategies)
    records[index] = dataclasses.replace(records[index], **{member: getattr(records[index], member) + change})
    assert name in failed_checks(SOLVER, problem, answer, strategies=records)


def test_a_solver_that_peeks_or_skips_a_day_is_caught():
    problem, _ = problem_and_answer(SOLVER, SPEC)
    peeking = dataclasses.replace(problem, window_end=problem.window_end + 1)
    assert failed_checks(SOLVER, peeking, SOLVER.solve(peeking, Context())) == {"optimality_gap"}
    skipping = dataclasses.replace(problem, tested=problem.tested[1:], window_end=problem.window_end[1:])
    assert failed_checks(SOLVER, skipping, SOLVER.solve(skipping, Context())) == {"tested_days"}


def test_no_witness_proves_the_days_of_a_narrower_limit_best():
    worse, random = solved(SOLVER, SPEC | {"limit": 0.099}), np.random.default_rng(0)
    honest = worse["certificate"]["witness"]
    for witness in (honest, *(forged(honest, random) for _ in range(8))):
        failed = refutations(SOLVER, SPEC, with_witness(worse, witness))
        assert failed["optimality_gap"].startswith("/strategies/0/declared/")
        assert failed["foresight_gap"].startswith("/foresight/daily_gain/")


def test_verify_does_not_optimise(monkeypatch):
    result = solved(SOLVER, SPEC)
    monkeypatch.delattr(choose, "maximise")
    assert verdict(SOLVER, SPEC, result)["verified"]
