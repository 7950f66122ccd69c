"""The discretised game, against whole payoff tables in fractions."""

import itertools
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.solvers.base import Context
from app.solvers.tripartite_nash import SOLVER, one_supplier, rivals
from tests.models.tripartite_nash.reference import (
    PlainGame,
    as_profile,
    paper,
    payoffs_of,
    quotes_of,
    round_games,
    wild_games,
)
from tests.support.solving import failure, solved, warning_codes

STEPS = st.fixed_dictionaries(
    dict.fromkeys(("supplier", "grid", "heating"), st.sampled_from([0.1, 0.2, 0.15]))
)
GAMES = round_games(1, most=10) | round_games(2, most=6) | round_games(3, most=4)


def on_grid(spec, step, **more):
    return spec | {"method": "grid", "step": step} | more


def assert_matches_the_table(spec):
    result, table = solved(SOLVER, spec), PlainGame(spec).grid_equilibria()
    assert +Counter(result["counts"]) == Counter(outcome for _, outcome, _ in table)
    assert [(quotes_of(p), p["outcome"], payoffs_of(p)) for p in result["equilibria"]] == [
        (list(map(float, quotes)), outcome, list(map(float, payoffs)))
        for quotes, outcome, payoffs in table[: spec.get("max_listed", 1000)]
    ]
    return result


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        (on_grid(paper(), 0.05), [0, 15879, 0]),
        (on_grid(paper("paper-table-2"), 0.1), [1, 0, 3202]),
        (paper("two-suppliers"), [0, 9696, 0]),
    ],
)
def test_counts_found_by_enumeration(spec, counts):
    assert list(solved(SOLVER, spec)["counts"].values()) == counts


@given(GAMES, STEPS, st.sampled_from([1000, 7, 0]))
def test_round_games_match_the_payoff_table(spec, step, max_listed):
    assert_matches_the_table(on_grid(spec, step, max_listed=max_listed))


@given(wild_games(1) | wild_games(2))
def test_games_beyond_64_bits_match_the_payoff_table(spec):
    highest = [
        max(s["max_price"] for s in spec["suppliers"]),
        spec["grid"]["max_fee"],
        spec["heating"]["max_fee"],
    ]
    step = {
        player: high / 3.5 or 1 for player, high in zip(("supplier", "grid", "heating"), highest, strict=True)
    }
    assert_matches_the_table(on_grid(spec, step))


@pytest.mark.parametrize("name", ["paper-table-2", "two-suppliers"])
def test_the_answer_does_not_depend_on_the_size_of_a_block(name, monkeypatch):
    spec = on_grid(paper(name, grid={"max_fee": 0.4}, heating={"max_fee": 0.2}), 0.1, max_listed=300)
    monkeypatch.setattr(one_supplier, "BLOCK", 1)
    monkeypatch.setattr(rivals, "BLOCK", 1)
    assert assert_matches_the_table(spec)["counts"]["direct"] > 0


def test_the_grid_deviates_to_a_fee_at_which_another_supplier_is_chosen():
    spec = paper(
        "two-suppliers",
        supplier={"heat_price": 0.1, "max_price": 0.4},
        grid={"retail_price": 0.6, "max_fee": 0.7},
        heating={"fixed_fee": 0},
    )
    spec["suppliers"][1] |= {"heat_to_power": 3, "heat_price": 0.5, "max_price": 0.4}
    listed = assert_matches_the_table(spec | {"step": 0.05})["equilibria"]
    assert "direct" in {profile["outcome"] for profile in listed}


@given(GAMES, STEPS, st.data())
def test_profiles_are_judged_against_every_quote_on_the_grid(spec, step, data):
    game = PlainGame(on_grid(spec, step))
    quotes = [data.draw(st.sampled_from(axis)) for axis in game.axes()]
    (judged,) = solved(SOLVER, on_grid(spec, step, profiles=[as_profile(quotes)]))["profiles"]
    gains = game.gains(quotes, game.axes())
    assert [best["gain"] for best in judged["best_deviations"]] == list(map(float, gains))
    assert judged["is_equilibrium"] == (max(gains) == 0)


def test_twin_suppliers_undercut_each_other_and_the_first_wins_the_tie():
    spec = paper(grid={"fixed_fee": 0.1}, heating={"fixed_fee": 0.1}, supplier={"heat_price": 0.3})
    spec["suppliers"].append(spec["suppliers"][0] | {"name": "twin"})
    listed = solved(SOLVER, on_grid(spec, 0.1))["equilibria"]
    # A deal gains 5000·(s − 0.3), so any price above 0.4 is undercut, and the twin wins only at 0.3.
    assert {(p["supplier_prices"][0], p["supplier"]) for p in listed} == {
        (0.3, 0),
        (0.4, 0),
        (0.4, 1),
    }


def test_a_supplier_too_dear_to_matter_changes_no_equilibrium():
    spec = paper("two-suppliers", grid={"fixed_fee": 0.1}, heating={"fixed_fee": 0}, max_listed=1000)
    dear = spec["suppliers"][0] | {"name": "dear", "heat_price": 9, "max_price": 0}
    alone, joined = (
        solved(SOLVER, spec | {"suppliers": first + spec["suppliers"]}) for first in ([], [dear])
    )
    assert alone["counts"]["direct"] > 0
    assert [quotes_of(p)[1:] for p in joined["equilibria"]] == [quotes_of(p) for p in alone["equilibria"]]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_three_unlike_suppliers_in_every_order(order):
    spec = paper(grid={"retail_price": 0.6, "max_fee": 0.6}, heating={"max_fee": 0.1})
    plant = spec["suppliers"][0] | {"name": None, "max_price": 0.2}
    plants = [plant | {"heat_to_power": r, "heat_price": p} for r, p in ((0.6, 0.3), (1, 0.2), (3, 0.3))]
    assert assert_matches_the_table(on_grid(spec, 0.1, suppliers=[plants[i] for i in order]))["counts"][
        "direct"
    ]


def test_three_billion_profiles():
    result = solved(SOLVER, on_grid(paper(), 0.001))
    # The continuous game's standoffs: g + 0.6·h ≥ 0.68, s + 0.6·h ≥ 0.7 and s + g ≥ 0.9 + 0.12.
    # Integrated on a midpoint lattice, they fill this share of the ranges.
    points = [
        ((i + 0.5) / 20, (j + 0.5) / 40, (k + 0.5) / 30)
        for i in range(40)
        for j in range(60)
        for k in range(30)
    ]
    share = sum(g + 0.6 * h >= 0.68 and s + 0.6 * h >= 0.7 and s + g >= 1.02 for s, g, h in points) / len(
        points
    )
    assert result["counts"]["utilities"] / (2001 * 1501 * 1001) == pytest.approx(share, rel=5e-3)
    assert len(result["equilibria"]) == 1000
    assert "list_truncated" in warning_codes(result)


def test_one_long_range_costs_no_more_than_a_short_one():
    spec = on_grid(paper(grid={"fixed_fee": 0.15}, heating={"fixed_fee": 0.06}), {"supplier": 1e-9})
    result = solved(SOLVER, spec)
    assert result["counts"] == {"direct": 1, "utilities": 0, "electric_heating": 0}
    assert quotes_of(result["equilibria"][0]) == [1.014, 0.15, 0.06]


def test_a_profile_off_the_grid_is_judged_with_a_warning():
    result = solved(SOLVER, on_grid(paper(), 0.1, profiles=[as_profile([0.52, 0.5, 0.3])]))
    assert result["profiles"][0]["is_equilibrium"]
    assert {"profile_off_grid", "no_direct_deal"} <= warning_codes(result)


def test_listed_quotes_with_a_long_step_are_read_back_as_on_the_grid():
    spec = on_grid(paper(), 1 / 7)
    listed = solved(SOLVER, spec)["equilibria"][::50]
    result = solved(SOLVER, spec | {"profiles": [as_profile(quotes_of(profile)) for profile in listed]})
    assert all(profile["is_equilibrium"] for profile in result["profiles"])
    assert "profile_off_grid" not in warning_codes(result)


@pytest.mark.parametrize("name", ["grid", "two-suppliers"])
def test_the_search_stops_at_the_time_limit(name):
    assert failure(SOLVER, paper(name), Context(time_limit=0)).code == "time_limit"
