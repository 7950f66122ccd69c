"""The continuous game: the paper's figures, and the regions against the definition of an equilibrium."""

import itertools
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.examples import example
from app.solvers.tripartite_nash import SOLVER
from app.solvers.tripartite_nash.regions import equilibrium_sets
from tests.models.tripartite_nash.reference import (
    PlainGame,
    as_profile,
    contains,
    exact,
    paper,
    payoffs_of,
    quotes_of,
    round_games,
    wild_games,
)
from tests.support.solving import problem_and_answer, solved, warning_codes

# Outcome, the user's bill, the three payoffs, and whether it is an equilibrium. The paper prints 500
# for the supplier in the fourth row, and calls the sixth an equilibrium.
TABLE_2 = [
    ("electric_heating", 5000, [0, 2000, 900], True),
    ("direct", 4700, [-500, 3000, 600], False),
    ("electric_heating", 5000, [0, 2000, 900], True),
    ("direct", 4700, [1500, 1000, 600], False),
    ("electric_heating", 5000, [0, 2000, 900], True),
    ("electric_heating", 5000, [0, 2000, 900], False),
    ("electric_heating", 5000, [0, 2000, 900], True),
]


def test_table_1_has_one_deal_and_a_solid_of_standoffs():
    result = solved(SOLVER, example("tripartite-nash", "paper"))
    deal, standoffs = result["regions"]
    assert (deal["outcome"], deal["dimension"], deal["vertices"]) == ("direct", 0, [[0.52, 0.5, 0.3]])
    assert (standoffs["outcome"], standoffs["dimension"]) == ("utilities", 3)
    assert not contains(standoffs, [0.52, 0.5, 0.3])
    assert payoffs_of(result["fair_deal"]) == [0, 5000, 1800]
    assert [(p["user_cost"], payoffs_of(p), p["is_equilibrium"]) for p in result["profiles"]] == [
        (8400, [0, 5000, 1800], True),
        (8400, [-200, 5200, 1800], False),
    ]


def test_the_payoffs_of_table_2():
    profiles = solved(SOLVER, example("tripartite-nash", "paper-table-2"))["profiles"]
    assert [(p["outcome"], p["user_cost"], payoffs_of(p), p["is_equilibrium"]) for p in profiles] == TABLE_2
    assert [(best["player"], best["quote"], best["gain"]) for best in profiles[5]["best_deviations"]] == [
        ("supplier", 0.19, 100),
        ("grid", 0.3, 0),
        ("heating", 0.05, 0),
    ]


def test_the_fair_deal_of_table_2_shares_the_surplus_equally():
    # A deal at the user's bill of 5000 adds 500 to the payoffs 0, 2000 and 900.
    deal = solved(SOLVER, paper("paper-table-2"))["fair_deal"]
    assert payoffs_of(deal) == pytest.approx([500 / 3, 2000 + 500 / 3, 900 + 500 / 3])
    assert list(deal["gains"].values()) == pytest.approx([500 / 3] * 3)


def test_low_caps_force_a_deal_on_the_network_companies():
    result = solved(SOLVER, paper(grid={"max_fee": 0.15}, heating={"max_fee": 0.06}))
    assert [region["vertices"] for region in result["regions"]] == [[[1.014, 0.15, 0.06]]]
    assert result["fair_deal"]["gains"] == {"supplier": 4940, "grid": -3500, "heating": -1440}
    assert warning_codes(result) == {"binding_cap", "worse_than_no_deal"}


def test_a_fixed_fee_leaves_a_segment_of_deals():
    (deals, _) = solved(SOLVER, paper("regulated-fee"))["regions"]
    assert deals["dimension"] == 1
    assert np.array(deals["vertices"]) == pytest.approx(np.array([[0.52, 0.15, 53 / 60], [0.87, 0.15, 0.3]]))


def test_when_all_maxima_leave_the_user_better_off_they_are_the_only_equilibrium():
    result = solved(SOLVER, paper(supplier={"max_price": 0.1}, grid={"max_fee": 0.2}, heating={"max_fee": 0}))
    assert [region["vertices"] for region in result["regions"]] == [[[0.1, 0.2, 0]]]
    assert result["fair_deal"]["gains"] == {"supplier": 300, "grid": -3000, "heating": -1800}


def test_a_supplier_too_dear_at_any_quotes_leaves_the_whole_range_in_equilibrium():
    result = solved(SOLVER, paper(supplier={"heat_price": 5}, step=0.1))
    (region,) = result["regions"]
    assert region["vertices"] == [list(corner) for corner in itertools.product([0, 2], [0, 1.5], [0, 1])]
    assert result["fair_deal"] is None
    assert warning_codes(result) == {"no_direct_deal", "step_unused"}


def test_a_supplier_that_loses_money_is_warned_of():
    assert "supplier_loses_money" in warning_codes(solved(SOLVER, paper(supplier={"power_cost": 0.5})))


@pytest.mark.parametrize(("price", "outcome"), [(0.1, "direct"), (0.10000000000000002, "utilities")])
def test_a_tenth_and_two_tenths_tie_with_three_tenths(price, outcome):
    spec = paper(
        grid={"retail_price": 0.3}, user={"heater_efficiency": 0.1}, profiles=[as_profile([price, 0.2, 0])]
    )
    assert solved(SOLVER, spec)["profiles"][0]["outcome"] == outcome


def assert_regions_judge_rightly(spec, points):
    """The exact sets at every point, and the published floats wherever they can tell a tie from a miss."""
    plain, regions = PlainGame(spec), solved(SOLVER, spec)["regions"]
    game, _ = problem_and_answer(SOLVER, spec)
    sets = equilibrium_sets(game)
    for point in points:
        due = [plain.play(tuple(point))[0]] * (max(plain.continuous_gains(point)) == 0)
        payments = np.multiply(point, game.weights)
        slacks = {side: side.bound - payments @ side.normal for each in sets.values() for side in each.sides}
        met = {side for side, slack in slacks.items() if slack > 0 or (slack == 0 and not side.strict)}
        assert [outcome for outcome, each in sets.items() if met.issuperset(each.sides)] == due, point
        if not any(0 < abs(slack) < 1e-7 for slack in slacks.values()):
            assert [region["outcome"] for region in regions if contains(region, point)] == due, point


@given(round_games(), st.integers(0, 2**32).map(Random))
def test_regions_hold_exactly_the_equilibria(spec, random):
    game = PlainGame(spec)
    axes = [[low + Fraction(k, 20) for k in range(int((high - low) * 20) + 1)] for low, high in game.ranges]
    points = [[random.choice([*axis, *axis[:1] * 5, *axis[-1:] * 5]) for axis in axes] for _ in range(12)]
    points += [[game.levelled(p, i) if i == j else p[i] for i in range(3)] for p in points for j in range(3)]
    assert_regions_judge_rightly(spec, points)


def test_a_near_tie_is_not_a_tie():
    # With r = 4/3 the bills would tie at h = 0.2. As a decimal, r leaves the user 7.5e-18 to spare.
    spec = paper(
        user={"power": 1, "heat": 1},
        supplier={"heat_to_power": 4 / 3, "heat_price": 0.2, "max_price": 0},
        grid={"retail_price": 0.4, "fixed_fee": 0},
        heating={"retail_price": 0.1, "buyback_price": 0.3, "cost": 0.3},
    )
    game, near = PlainGame(spec), [0, 0, Fraction(1, 5)]
    tie = [0, 0, game.levelled(near, 2)]
    assert 0 < game.continuous_gains(near)[2] < 1e-16
    assert max(game.continuous_gains(tie)) == 0
    assert_regions_judge_rightly(spec, [near, tie])


@given(round_games())
def test_the_fair_deal_beats_every_other_deal(spec):
    result, game = solved(SOLVER, spec), PlainGame(spec)
    deals = [exact(region["vertices"]) for region in result["regions"] if region["outcome"] == "direct"]
    assert (result["fair_deal"] is None) == (not deals)
    without = game.play((10**6,) * 3)[1]
    for vertices in deals:
        for corners in itertools.combinations_with_replacement(vertices, 3):
            payoffs = game.play(tuple(sum(axis) / 3 for axis in zip(*corners, strict=True)))[1]
            gains = sorted(round(float(a - b), 9) for a, b in zip(payoffs, without, strict=True))
            assert gains <= sorted(round(gain, 9) for gain in result["fair_deal"]["gains"].values())


@given(round_games() | wild_games())
def test_published_deals_are_equilibria_when_quoted_back(spec):
    result = solved(SOLVER, spec)
    assert result["regions"]
    if result["fair_deal"]:
        points = [quotes_of(result["fair_deal"]), *result["regions"][0]["vertices"]]
        judged = solved(SOLVER, spec | {"profiles": list(map(as_profile, points))})["profiles"]
        assert {(profile["outcome"], profile["is_equilibrium"]) for profile in judged} == {("direct", True)}


@given(
    round_games() | wild_games(), st.lists(st.floats(0, 1).map(lambda x: round(x, 3)), min_size=3, max_size=3)
)
def test_best_deviations_follow_the_definition(spec, shares):
    game = PlainGame(spec)
    profile = as_profile(
        [low + (high - low) * exact(x) for (low, high), x in zip(game.ranges, shares, strict=True)]
    )
    (judged,) = solved(SOLVER, spec | {"profiles": [profile]})["profiles"]
    quotes = exact(quotes_of(profile))
    assert payoffs_of(judged) == list(map(float, game.play(tuple(quotes))[1]))
    assert [best["gain"] for best in judged["best_deviations"]] == list(
        map(float, game.continuous_gains(quotes))
    )


@given(round_games())
def test_units_and_the_price_scale_change_nothing(spec):
    def rescaled(part):
        factors = {
            "power": Fraction(1, 1000),
            "heat": Fraction(1, 1000),
            "heater_efficiency": 1,
            "heat_to_power": 1,
        }
        return {key: float(exact(value) * factors.get(key, 1000)) for key, value in part.items()}

    other = {part: rescaled(spec[part]) for part in ("user", "grid", "heating")}
    first, second = (
        solved(SOLVER, spec),
        solved(SOLVER, other | {"suppliers": [rescaled(spec["suppliers"][0])]}),
    )
    for one, two in zip(first["regions"], second["regions"], strict=True):
        assert (one["outcome"], one["dimension"]) == (two["outcome"], two["dimension"])
        assert np.array(two["vertices"]) == pytest.approx(1000 * np.array(one["vertices"]), rel=1e-14)
    assert (first["fair_deal"] or {}).get("gains") == (second["fair_deal"] or {}).get("gains")
