"""Random books, against the plain auctions in fractions and against a linear programme."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

from app.solvers.common.auctions import uniform_prices
from app.solvers.market_clearing import SOLVER
from tests.models.market_clearing.reference import (
    ANY_SIZE,
    ROUND_BOOKS,
    TENTHS,
    WILD_BOOKS,
    awards,
    exact,
    orders,
    plain_high_low,
    plain_uniform,
)
from tests.support.solving import solved

PRICINGS = st.sampled_from(["pairwise", "marginal"])


@given(ROUND_BOOKS, TENTHS)
def test_uniform_agrees_with_the_plain_auction(offers, demand):
    result = solved(SOLVER, {"rule": "uniform", "demand": demand, "offers": offers})
    price, sold = plain_uniform(offers, demand)
    assert result["price"] == price
    assert awards(result, "offers") == pytest.approx(sold, rel=1e-12, abs=0)


@given(st.lists(st.lists(st.tuples(st.integers(-2, 3), TENTHS), min_size=4, max_size=4), min_size=1), TENTHS)
def test_many_markets_at_once_agree_with_the_plain_auction(markets, demand):
    prices, quantities = np.moveaxis(np.array(markets, dtype=float), -1, 0)
    expected = np.array([plain_uniform(orders(*market), demand)[0] for market in markets], dtype=float)
    np.testing.assert_array_equal(uniform_prices(prices, quantities, demand), expected)


@given(ROUND_BOOKS, ROUND_BOOKS, PRICINGS)
def test_high_low_agrees_with_the_plain_auction(bids, offers, pricing):
    result = solved(SOLVER, {"rule": "high_low", "bids": bids, "offers": offers, "pricing": pricing})
    pairs, bought, sold = plain_high_low(bids, offers)
    assert awards(result, "bids") + awards(result, "offers") == pytest.approx(bought + sold, rel=1e-12, abs=0)
    assert all(trade["quantity"] > 1e-6 for trade in result["trades"])
    priced = pairs[-1:] if pricing == "marginal" else pairs
    mean = float(sum(q * price for q, price in priced) / sum(q for q, _ in priced)) if pairs else None
    assert result["price"] == pytest.approx(mean)


@given(ROUND_BOOKS, ROUND_BOOKS)
def test_high_low_gets_all_the_gains_from_trade(bids, offers):
    assume(bids or offers)
    result = solved(SOLVER, {"rule": "high_low", "bids": bids, "offers": offers})
    side = np.r_[-np.ones(len(bids)), np.ones(len(offers))]
    cost = side * [order["price"] for order in bids + offers]
    best = linprog(cost, A_eq=[side], b_eq=[0], bounds=[(0, order["quantity"]) for order in bids + offers])
    assert cost @ (awards(result, "bids") + awards(result, "offers")) == pytest.approx(best.fun, abs=1e-9)


@given(WILD_BOOKS, WILD_BOOKS, PRICINGS, ANY_SIZE)
def test_books_of_any_magnitude_clear_as_the_plain_auctions_do(bids, offers, pricing, demand):
    result = solved(SOLVER, {"rule": "high_low", "bids": bids, "offers": offers, "pricing": pricing})
    assert awards(result, "bids") == pytest.approx(
        plain_high_low(bids, offers)[1], abs=1e-12 * result["cleared"]
    )
    result = solved(SOLVER, {"rule": "uniform", "demand": demand, "offers": offers})
    assert awards(result, "offers") == pytest.approx(plain_uniform(offers, demand)[1], abs=1e-12 * demand)


@given(ROUND_BOOKS, ROUND_BOOKS)
def test_units_and_the_order_of_the_lists_change_nothing(bids, offers):
    def restated(book):
        return [
            o | {"price": o["price"] * 1000, "quantity": float(exact(o["quantity"]) / 1000)}
            for o in book[::-1]
        ]

    first = solved(SOLVER, {"rule": "high_low", "bids": bids, "offers": offers})
    second = solved(SOLVER, {"rule": "high_low", "bids": restated(bids), "offers": restated(offers)})
    for side in ("bids", "offers"):
        assert [1000 * award for award in awards(second, side)[::-1]] == pytest.approx(awards(first, side))
    assert second["price"] == pytest.approx(first["price"] and 1000 * first["price"], abs=1e-9)
