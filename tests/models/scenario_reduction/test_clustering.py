"""Ward's clustering against its definition, its edges, and spoiled answers for the certificate."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from app.examples import example
from app.solvers.scenario_reduction import SOLVER
from tests.support.solving import failed_checks, problem_and_answer, solved, warning_codes

PAPER = example("scenario-reduction", "paper")
SIZES = st.floats(-3, 9).map(lambda power: 10**power)


def reduced(clusters="auto", **tables):
    history = {name: np.asarray(table).tolist() for name, table in tables.items()}
    return solved(SOLVER, {"history": history, "clusters": clusters})


def groups(result):
    return [scenario["days"] for scenario in result["scenarios"]]


def plain_ward(points):
    """The partition at each count, and the heights: always merge the two that add least to the squares."""

    def squares(days):
        return np.square(points[days] - points[days].mean(axis=0)).sum()

    clusters, partitions, heights = [[day] for day in range(len(points))], {}, []
    while len(clusters) > 1:
        added, a, b = min(
            (squares(a + b) - squares(a) - squares(b), a, b) for a, b in itertools.combinations(clusters, 2)
        )
        clusters = [cluster for cluster in clusters if cluster not in (a, b)] + [sorted(a + b)]
        partitions[len(clusters)] = sorted(clusters, key=lambda days: (-len(days), days))
        heights.append(np.sqrt(2 * added))
    return partitions, heights


@given(st.integers(0, 10**6), st.integers(3, 15), SIZES, SIZES)
def test_days_are_clustered_by_wards_definition_in_any_units_and_order(seed, days, energy, price):
    random = np.random.default_rng(seed)
    load, spot = random.random((days, 3)), random.normal(size=(days, 3))
    partitions, heights = plain_ward(np.hstack([load / load.std(), spot / spot.std()]))
    widest = max(range(2, min(12, days - 1) + 1), key=lambda k: heights[days - k] - heights[days - k - 1])
    result = reduced(load=load * energy, spot_price=spot * price, curtailed=np.full((days, 3), 0.1))
    assert groups(result) == partitions[widest]
    assert result["merge_heights"] == pytest.approx(heights)
    backwards = reduced(2, load=load[::-1], spot_price=spot[::-1])
    assert sorted(sorted(days - 1 - day for day in group) for group in groups(backwards)) == sorted(
        partitions[2]
    )


@given(st.data(), st.integers(1, 9), st.sampled_from([1, 2, 23, 25]))
def test_any_history_is_reduced_with_its_mean_kept(data, days, slots):
    numbers = SIZES | st.sampled_from([0, 0.1, 0.3, 0.1 + 0.2]) | st.floats(0, 1e9)
    load, spot = data.draw(arrays(float, (2, days, slots), elements=numbers))
    result = reduced(data.draw(st.just("auto") | st.integers(1, days)), load=load, spot_price=-spot)
    mean = sum(scenario["probability"] * np.array(scenario["load"]) for scenario in result["scenarios"])
    assert mean == pytest.approx(load.mean(axis=0), rel=1e-9)
    assert 0 <= result["explained_variance"] <= 1


def test_a_worked_case():
    result = reduced(load=[[0], [10], [2], [12]])
    assert [(s["probability"], s["days"], s["load"]) for s in result["scenarios"]] == [
        (0.5, [0, 2], [1]),
        (0.5, [1, 3], [11]),
    ]
    assert result["explained_variance"] == pytest.approx(25 / 26)
    assert result["merge_heights"] == pytest.approx(np.array([2, 2, 10 * 2**0.5]) / 26**0.5)


@pytest.mark.parametrize(
    ("load", "clusters", "expected", "warnings"),
    [
        ([[5, 6]], "auto", [[0]], set()),
        ([[5], [6]], "auto", [[0], [1]], set()),
        ([[0.1, 7]] * 3, "auto", [[0, 1, 2]], set()),
        ([[0]] * 3, 2, [[0, 1, 2]], {"fewer_scenarios"}),
        ([[1], [2], [2], [1], [2]], 3, [[1, 2, 4], [0, 3]], {"fewer_scenarios"}),
        ([[0], [1], [10], [11]], 1, [[0, 1, 2, 3]], {"coarse_scenarios"}),
    ],
)
def test_few_or_identical_days(load, clusters, expected, warnings):
    result = reduced(clusters, load=load)
    assert (groups(result), warning_codes(result)) == (expected, warnings)


def test_tied_merges_still_give_the_count_asked_for():
    assert len(groups(reduced(3, load=np.eye(6)))) == 3


@pytest.mark.parametrize(
    ("name", "spoil", "check"),
    [
        ("days", lambda days: [days[0][1:], days[1]], "every_day_in_one_scenario"),
        ("days", lambda days: [days[0], np.r_[days[1], 0]], "every_day_in_one_scenario"),
        (
            "days",
            lambda days: [np.r_[2, days[0][1:]], np.r_[0, days[1][1:]]],
            "scenarios_are_means_of_their_days",
        ),
        (
            "probability",
            lambda shares: shares + np.array([0.001, -0.001]),
            "probabilities_are_shares_of_days",
        ),
        (
            "tables",
            lambda tables: tables | {"curtailed": tables["curtailed"] * 1.001},
            "weighted_means_equal_history",
        ),
        ("explained_variance", lambda share: share * 1.001, "variance_accounted_for"),
        ("merge_heights", lambda heights: heights * 1.001, "variance_accounted_for"),
    ],
)
def test_a_spoiled_answer_is_rejected(name, spoil, check):
    problem, answer = problem_and_answer(SOLVER, PAPER)
    assert check in failed_checks(SOLVER, problem, answer, **{name: spoil(getattr(answer, name))})
