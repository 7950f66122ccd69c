"""Every check of the certificate rejects an answer that is spoiled a little."""

from dataclasses import replace

import numpy as np
import pytest

from app.examples import example
from app.schemas.pointers import replaced
from app.solvers.market_clearing import SOLVER
from tests.models.market_clearing.reference import orders
from tests.support.solving import failed_checks, failure, problem_and_answer, refutations, solved

UNIFORM = example("market-clearing", "uniform")
HIGH_LOW = example("market-clearing", "high-low")
VICKREY = example("market-clearing", "paper")
EDGE = {"rule": "uniform", "demand": 0.8, "offers": orders((10, 0.1), (20, 0.7), (900, 5))}
TIED = {"rule": "second_price", "bids": [{"price": 9}, {"price": 9}]}


@pytest.mark.parametrize(
    ("spec", "spoiled", "check"),
    [
        (UNIFORM, {"sold": [40, 45.3, 15.1, 0]}, "awards_balance"),
        (UNIFORM, {"sold": [40.4, 44.7, 14.9, 0]}, "awards_within_orders"),
        (UNIFORM, {"sold": [39.6, 45.3, 15.1, 0]}, "better_orders_served_first"),
        (UNIFORM, {"sold": [40, 44.7, 14.9, 0.4]}, "better_orders_served_first"),
        (UNIFORM, {"sold": [40, 45.1, 14.9, 0]}, "ties_share_in_proportion"),
        (UNIFORM, {"unmet": -0.1}, "demand_accounted_for"),
        (UNIFORM, {"sold": [40, 44.7, 14.9, 0], "cleared": 99.6, "unmet": 0.4}, "no_profitable_pair_left"),
        (UNIFORM, {"price": 272.7}, "price_follows_rule"),
        (UNIFORM, {"price": None}, "price_follows_rule"),
        (EDGE, {"sold": [0.1, 0.7, 1e-16], "price": 900}, "price_follows_rule"),
        (HIGH_LOW, {"price": 328.25}, "price_follows_rule"),
        (VICKREY, {"winner": 1, "price": 154}, "best_bid_wins"),
        (VICKREY, {"winner": None, "price": None}, "best_bid_wins"),
        (VICKREY | {"reserve_price": 155}, {"winner": 2, "price": 155}, "best_bid_wins"),
        (TIED, {"winner": 1}, "best_bid_wins"),
        (VICKREY, {"price": 147}, "price_follows_rule"),
    ],
)
def test_a_spoiled_clearing(spec, spoiled, check):
    arrays = {name: np.array(value) if isinstance(value, list) else value for name, value in spoiled.items()}
    assert failed_checks(SOLVER, *problem_and_answer(SOLVER, spec), **arrays) == {check}


@pytest.mark.parametrize(
    ("column", "check"), [("quantity", "trades_match_awards"), ("price", "price_follows_rule")]
)
def test_trades_moved_by_a_hundredth(column, check):
    market, answer = problem_and_answer(SOLVER, HIGH_LOW)
    trades = replace(answer.trades, **{column: getattr(answer.trades, column) * 1.01})
    assert failed_checks(SOLVER, market, answer, trades=trades) == {check}


def test_the_highest_bid_paired_with_the_dearer_offer():
    spec = {"rule": "high_low", "bids": orders((9, 1), (8, 1)), "offers": orders((1, 1), (2, 1))}
    market, answer = problem_and_answer(SOLVER, spec)
    trades = replace(answer.trades, seller=np.array([1, 0]), price=np.array([5.5, 4.5]))
    assert failed_checks(SOLVER, market, answer, trades=trades) == {"highest_bid_meets_lowest_offer"}


def test_pairing_that_stops_early():
    market, _ = problem_and_answer(SOLVER, HIGH_LOW)
    offers = [HIGH_LOW["offers"][0], HIGH_LOW["offers"][1] | {"quantity": 39.9}, HIGH_LOW["offers"][2]]
    _, short = problem_and_answer(SOLVER, HIGH_LOW | {"offers": offers})
    assert failed_checks(SOLVER, market, short) == {"no_profitable_pair_left"}


@pytest.mark.parametrize("spec", [UNIFORM, HIGH_LOW])
def test_every_changed_award_or_trade_is_named(spec):
    result = solved(SOLVER, spec)
    for side, key in [
        ("bids", "awarded"),
        ("offers", "awarded"),
        ("trades", "quantity"),
        ("trades", "price"),
    ]:
        for index, record in enumerate(result.get(side, [])):
            for value in (record[key] * 1.01 or 0.1, record[key] * 0.99 or -0.1):
                spoiled = replaced(result, [side, str(index), key], value)
                assert f"/{side}/{index}/{key}" in refutations(SOLVER, spec, spoiled).values()


def test_an_order_named_like_the_place_of_another_is_verified():
    bids = [{"name": "/bids/1", "price": 9, "quantity": 2}, {"price": 8, "quantity": 2}]
    spec = {"rule": "high_low", "bids": bids, "offers": orders((1, 1), (2, 2), (3, 5))}
    assert [trade["price"] for trade in solved(SOLVER, spec)["trades"]] == [5, 5.5, 5, 5.5]


def test_a_mistake_in_preparing_is_withheld():
    def without_slopes(spec, limits):
        flat = type(spec)(spec.root.model_copy(update={"curtailed": 0.0}))
        return replace(SOLVER.prepare(flat, limits), terms=spec.root)

    spec = EDGE | {"curtailed": 2, "offers": [{"price": 10, "price_slope": 1, "quantity": 1}]}
    assert failure(replace(SOLVER, prepare=without_slopes), spec).code == "verification_failed"
