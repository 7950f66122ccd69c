"""Each check rejects what it is about, and no witness proves a worse declaration best."""

import dataclasses

import numpy as np
import pytest

from app.examples import example
from app.solvers.day_ahead_declaration import SOLVER
from app.solvers.desk.declaring.certify_day import Judge
from tests.models.day_ahead_declaration import ordinary
from tests.models.day_ahead_declaration.reference import extensive_form
from tests.models.desk.forging import forged, with_witness
from tests.support.solving import failed_checks, problem_and_answer, refutations, solved

SPEC = example("day-ahead-declaration", "shanxi")


@pytest.mark.parametrize(
    ("member", "factor", "name"),
    [
        ("declared", 1.01, "bounds"),
        ("gain", 1.0001, "gains_settled"),
        ("charges", 0.9999, "charges_settled"),
        ("upper_bound", 1.0001, "upper_bound"),
    ],
)
def test_a_spoiled_answer_fails_its_check(member, factor, name):
    problem, answer = problem_and_answer(SOLVER, SPEC)
    assert name in failed_checks(SOLVER, problem, answer, **{member: factor * getattr(answer, member)})


def test_scenarios_that_are_not_the_historys_are_rejected():
    problem, answer = problem_and_answer(SOLVER, SPEC)
    scenarios = dataclasses.replace(problem.scenarios, load=problem.scenarios.load[:, ::-1])
    assert "scenarios_from_history" in failed_checks(
        SOLVER, dataclasses.replace(problem, scenarios=scenarios), answer
    )


def test_the_best_within_a_narrower_limit_is_not_proved_best_by_any_witness():
    worse, random = solved(SOLVER, SPEC | {"limit": 0.0999}), np.random.default_rng(0)
    witnesses = [one["certificate"]["witness"] for one in (worse, solved(SOLVER, SPEC))]
    for witness in (*witnesses, *(forged(witnesses[0], random) for _ in range(20))):
        assert refutations(SOLVER, SPEC, with_witness(worse, witness))["optimality_gap"] == "/declared"


def test_any_witness_gives_a_true_bound():
    for seed in range(20):
        random = np.random.default_rng(seed)
        spec = ordinary.plain_spec(random)
        (problem, answer), best = problem_and_answer(SOLVER, spec), extensive_form(spec).best()
        judge, honest = Judge(problem.terms, problem.scenarios, problem.room), answer.witness
        for _ in range(10):
            witness = honest._make(np.array([forged(part[0].tolist(), random)]) for part in honest)
            assert judge.bound(witness, problem.risk)[0] >= best - 1e-4, seed
