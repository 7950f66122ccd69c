"""The three rules on worked cases, on real markets' edges, and on specs that are refused."""

import numpy as np
import pytest

from app.examples import example
from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.solvers import pipeline
from app.solvers.common.auctions import uniform_prices
from app.solvers.market_clearing import SOLVER
from tests.models.market_clearing.reference import awards, orders
from tests.support.solving import refusal, solved, warning_codes

BIDS = orders((360, 50), (340, 80), (340, 20), (300, 60))
OFFERS = orders((290, 70), (320, 40), (345, 100))
NINE = "2025-06-01T09:00:00+08:00"


def uniform(demand, offers, **more):
    return solved(SOLVER, {"rule": "uniform", "demand": demand, "offers": offers, **more})


def high_low(bids, offers, **more):
    return solved(SOLVER, {"rule": "high_low", "bids": bids, "offers": offers, **more})


@pytest.mark.parametrize(
    ("demand", "offers", "price", "sold", "unmet"),
    [
        (100, [(250, 40), (270, 90), (270, 30), (300, 50)], 270, [40, 45, 15, 0], 0),
        (0.8, [(10, 0.1), (20, 0.7), (900, 5)], 20, [0.1, 0.7, 0], 0),
        (0.3, [(10, 0.1), (20, 0.2), (900, 5)], 20, [0.1, 0.2, 0], 0),
        (0.8, [(10, 0.1), (20, 0.7)], 20, [0.1, 0.7], 0),
        (10, [(-5, 4), (0, 2), (900, 0)], 0, [4, 2, 0], 4),
        (0, [(10, 5)], None, [0], 0),
        (5, [(10, 0)], None, [0], 5),
        (5, [], None, [], 5),
    ],
)
def test_uniform(demand, offers, price, sold, unmet):
    result = uniform(demand, orders(*offers))
    assert (result["price"], awards(result, "offers"), result["unmet"]) == (price, sold, unmet)
    assert ("unmet_demand" in warning_codes(result)) == (unmet > 0)
    assert ("no_trade" in warning_codes(result)) == (price is None)


def test_a_small_demand_beyond_a_large_offer_reaches_the_next():
    assert uniform(1_000_000_000.001, orders((10, 1e9), (20, 5)))["price"] == 20


def test_the_edge_holds_after_many_offers():
    # Added one by one, a million times 0.3 falls short of 300,000 by 6e-6.
    assert uniform_prices(np.arange(1e6 + 1), np.full(10**6 + 1, 0.3), 300_000) == 999_999


def test_time_then_rank_break_a_tie_in_price():
    ties = [
        {},
        {"submitted_at": "2025-06-01T01:05:00Z"},
        {"submitted_at": NINE, "rank": 2},
        {"submitted_at": "2025-06-01T01:00:00Z", "rank": 1},
    ]
    offers = [{"price": -20, "quantity": 40, **tie} for tie in ties]
    assert awards(uniform(50, offers), "offers") == [0, 0, 10, 40]
    assert awards(uniform(90, offers), "offers") == [0, 10, 40, 40]


def test_a_sloped_price_ties_as_a_decimal():
    offers = [{"price": 0.1, "price_slope": 0.2, "quantity": 3}, {"price": 0.3, "quantity": 1}]
    result = uniform(2, offers, curtailed=1)
    assert (result["price"], awards(result, "offers")) == (0.3, [1.5, 0.5])


@pytest.mark.parametrize(
    ("pricing", "price", "prices", "warnings"),
    [("pairwise", 325, [325, 315, 330, 330], {"ties_priced_apart"}), ("marginal", 330, [330] * 4, set())],
)
def test_high_low(pricing, price, prices, warnings):
    result = high_low(BIDS, OFFERS, pricing=pricing)
    assert (result["price"], result["cleared"]) == (price, 110)
    assert (awards(result, "bids"), awards(result, "offers")) == ([50, 48, 12, 0], [70, 40, 0])
    assert [trade["price"] for trade in result["trades"]] == prices
    assert result["trades"][1] == {
        "buyer": "/bids/1",
        "seller": "/offers/0",
        "quantity": 20,
        "price": prices[1],
    }
    assert warning_codes(result) == warnings


def test_a_thousand_tied_orders_a_side_make_fewer_trades_than_orders():
    result = high_low(
        orders(*((5, 1 + i / 7) for i in range(1000))), orders(*((3, 1 + i / 11) for i in range(1000)))
    )
    assert 1000 <= len(result["trades"]) < 2000


def test_rounding_leaves_no_sliver_of_a_trade():
    result = high_low(orders((9, 0.1), (8, 0.2), (7, 1)), orders((1, 0.3), (2, 1)))
    assert [trade["quantity"] for trade in result["trades"]] == pytest.approx([0.1, 0.2, 1])


@pytest.mark.parametrize(
    ("bids", "reserve", "winner", "price"),
    [
        ([{"price": 5}, {"price": 9}], 7, 1, 7),
        ([{"price": 7}], 7, 0, 7),
        ([{"price": 5}], 7, None, None),
        ([], 0, None, None),
        ([{"price": -5}, {"price": -3}], -10, 1, -5),
        ([{"price": 9}, {"price": 9}], 0, 0, 9),
        ([{"price": 9, "rank": 1}, {"price": 9}], 0, 1, 9),
        ([{"price": 9}, {"price": 9, "rank": 1, "submitted_at": NINE}], 0, 1, 9),
    ],
)
def test_second_price(bids, reserve, winner, price):
    result = solved(SOLVER, {"rule": "second_price", "bids": bids, "reserve_price": reserve})
    assert (result["winner_index"], result["price"]) == (winner, price)
    assert result["winner"] == (None if winner is None else f"/bids/{winner}")
    assert ("tied_bids" in warning_codes(result)) == (price == 9)


def test_the_papers_three_bids():
    result = solved(SOLVER, example("market-clearing", "paper"))
    assert (result["winner"], result["price"]) == ("R3", 146)


@pytest.mark.parametrize(
    ("second", "pointer", "cause"),
    [
        ({"name": "水电"}, "/offers/1/name", "already the name"),
        ({"quantity": -1}, "/offers/1/quantity", "at least 0"),
        ({"submitted_at": "9 o'clock"}, "/offers/1/submitted_at", "ISO 8601"),
        ({"submitted_at": 20250601}, "/offers/1/submitted_at", "ISO 8601"),
        ({"submitted_at": "2025-06-01T09:00"}, "/offers/1/submitted_at", "no UTC offset"),
        ({"slope": 1}, "/offers/1/slope", '"price_slope"'),
    ],
)
def test_a_bad_order_is_refused(second, pointer, cause):
    offers = [
        {"name": "水电", "price": 1, "quantity": 1, "submitted_at": NINE},
        {"price": 1, "quantity": 1} | second,
    ]
    assert cause in refusal(SOLVER, {"rule": "uniform", "demand": 1, "offers": offers})[pointer]


def test_an_unknown_rule_is_refused_with_the_known_ones():
    assert "second_price" in refusal(SOLVER, {"rule": "vickrey", "bids": []})["/rule"]


def test_too_many_orders_are_refused():
    with pytest.raises(SpecError, match="/bids: the number of orders is 7"):
        pipeline.prepare(SOLVER, {"rule": "high_low", "bids": BIDS, "offers": OFFERS}, Limits(cells=6))
