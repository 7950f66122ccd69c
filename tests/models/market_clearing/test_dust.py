"""What rounding left of an order never sets a price, and a small real order does."""

import numpy as np
import pytest

from app.solvers.common.auctions import uniform_prices
from app.solvers.market_clearing import SOLVER
from tests.models.market_clearing.reference import orders
from tests.support.solving import refutations, solved, warning_codes


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("demand", "offers", "price"),
    [
        (95, [(275.5, 80), (900, 2e-14)], 275.5),
        (95, [(275.5, 80), (900, 7e-8)], 275.5),
        (95, [(275.5, 80), (900, 9e-8)], 900),
        (80 + 1e-8, [(275.5, 80), (300, 2e-8), (900, 50)], 275.5),
        # An offer without a limit does not make dust of the others.
        (100, [(250, 80), (300, 50), (900, 1e12)], 300),
    ],
)
def test_uniform(demand, offers, price, unit):
    offers = [(asked, quantity * unit) for asked, quantity in offers]
    result = solved(SOLVER, {"rule": "uniform", "demand": demand * unit, "offers": orders(*offers)})
    assert result["price"] == price
    assert uniform_prices(*np.array(offers).T, demand * unit) == price


@pytest.mark.parametrize("pricing", ["marginal", "pairwise"])
@pytest.mark.parametrize(
    ("bids", "offers", "price"),
    [
        ([(100, 50), (20, 1e-9)], [(10, 80)], 55),
        ([(100, 80)], [(10, 50), (90, 1e-9)], 55),
        ([(200, 1e-9), (100, 50)], [(10, 50), (90, 50)], 55),
        ([(100, 2e-14), (5, 50)], [(10, 80)], None),
        ([(100, 2e-14)], [(10, 80)], None),
    ],
)
def test_high_low(bids, offers, price, pricing):
    spec = {"rule": "high_low", "bids": orders(*bids), "offers": orders(*offers), "pricing": pricing}
    result = solved(SOLVER, spec)
    assert result["price"] == pytest.approx(price)
    assert "dust_orders" in warning_codes(result)


def test_a_price_that_dust_set_is_rejected():
    spec = {"rule": "uniform", "demand": 95, "offers": orders((275.5, 80), (900, 2e-14))}
    assert refutations(SOLVER, spec, solved(SOLVER, spec) | {"price": 900.0}) == {
        "price_follows_rule": "/price"
    }
