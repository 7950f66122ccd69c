"""Random markets, against the plain simulation and against themselves in other units."""

from importlib import import_module

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from app.solvers.base import SolveError
from app.solvers.retail_market import SOLVER, certify_customers, certify_spot
from tests.models.retail_market import ordinary, reference
from tests.models.retail_market.specs import everything
from tests.support.solving import solved

SEEDS = st.integers(0, 2**32)


def random_market(seed, energy=1.0, price=1.0, spread=0.5):
    """Numbers vary by `spread` orders of magnitude either way. The units do not change the draw."""
    random = np.random.default_rng(seed)
    days, slots, size, firms = random.integers(1, [6, 4, 7, 4]).tolist()

    def number(typical):
        return typical * 10 ** random.uniform(-spread, spread)

    def series(typical, zeros=0.0):
        length = random.choice([1, slots, days * slots])
        return [number(typical) * (random.random() >= zeros) for _ in range(length)]

    def customer():
        least = number(0.2 * energy) * (random.random() < 0.25)
        most = {"max": least + number(5 * energy)} if random.random() < 0.5 else {}
        return {"willingness": series(8 * price, 0.1), "slope": series(price / energy), "min": least, **most}

    def package():
        return [
            {"type": "spot"},
            {"type": "spot"},
            {"type": "fixed", "price": number(5 * price) - 2 * price},
            {"type": "time_of_use", "price": series(4 * price, 0.1)},
            {"type": "shared_difference", "base_price": series(4 * price), "share": random.random()},
            {"type": "fixed_margin", "margin": number(price)},
            {"type": "load_indexed", "margin": number(price)},
        ][random.integers(7)]

    return {
        "days": days,
        "slots": slots,
        "customers": [customer() for _ in range(size)],
        "pv": {"forecast": series(3 * size * energy, 0.3), "shortfall_penalty": number(price)},
        "thermal": {
            "capacity": series(4 * size * energy),
            "cost": {"quadratic": number(0.01 * price / energy)},
        },
        "wholesale": {
            "intercept": series(2 * price),
            "slope": number(0.05 * price / energy),
            "forecast_weight": random.uniform(0.1, 0.9),
            "volume_step": number(50 * energy / price),
            "revenue_step": number(200 * energy),
            "min_price": -number(price),
        },
        "base_price": series(4 * price),
        "reserve": random.uniform(0, 0.2),
        "retailers": [{"packages": [package() for _ in range(random.integers(1, 3))]} for _ in range(firms)],
        "switching": {"every_days": int(random.integers(1, 3)), "rate": random.random()},
    }


def outcome(spec):
    """The certified result, or the code of a failure that a market can truly have."""
    try:
        return solved(SOLVER, spec)
    except SolveError as error:
        if error.code in ("infeasible", "unbounded"):
            return error.code
        raise


def package_prices(result):
    return np.transpose([package["price"] for each in result["retailers"] for package in each["packages"]])


@given(SEEDS.map(random_market))
@example(everything())
def test_the_run_agrees_with_the_plain_simulation(spec):
    if isinstance(result := outcome(spec), str):
        assert ordinary.is_impossible({"seed": 0} | spec, SolveError(result, ""))
        return
    expected = reference.simulate(spec, result["pv_available"])
    paid = np.take_along_axis(expected["prices"], expected["member"], axis=1) * expected["plan"]
    for found, wanted in [
        (result["wholesale_price"], expected["wholesale"]),
        (result["forecast_demand"], expected["forecast"]),
        (package_prices(result), expected["prices"]),
        (result["demand"], expected["plan"].sum(axis=1)),
        (result["customer_welfare_by_slot"], expected["welfare"].sum(axis=1)),
        ([each["bill"] for each in result["customers"]], paid.sum(axis=0)),
    ]:
        assert found == pytest.approx(wanted, rel=1e-6, abs=1e-6)


@given(SEEDS, st.sampled_from([1e-3, 1, 1e3, 1e9]), st.sampled_from([1e-3, 1e3, 1e9]))
def test_units_change_nothing(seed, energy, price):
    result, scaled = outcome(random_market(seed)), outcome(random_market(seed, energy, price))
    if isinstance(result, str):
        assert scaled == result
        return
    assert package_prices(scaled) / price == pytest.approx(package_prices(result), rel=1e-6, abs=1e-6)
    assert np.divide(scaled["demand"], energy) == pytest.approx(result["demand"], rel=1e-6, abs=1e-6)


@given(SEEDS)
def test_any_magnitudes_are_certified_or_fail_truly(seed):
    result = outcome(random_market(seed, energy=1e3, price=1e3, spread=6))
    assert isinstance(result, str) or result["certificate"]["verified"]


def test_the_order_of_customers_who_name_their_retailer_changes_nothing():
    spec = everything()
    spec["customers"] = [each | {"retailer": f"R{1 + i % 2 * 2}"} for i, each in enumerate(spec["customers"])]
    result, backwards = solved(SOLVER, spec), solved(SOLVER, spec | {"customers": spec["customers"][::-1]})
    assert package_prices(backwards) == pytest.approx(package_prices(result))


def test_the_sizes_of_stretches_and_blocks_change_nothing(monkeypatch):
    whole = solved(SOLVER, everything())
    monkeypatch.setattr(import_module("app.solvers.retail_market.solve"), "_STRETCH_CELLS", 40)
    monkeypatch.setattr(certify_customers, "_BLOCK_CELLS", 1)
    monkeypatch.setattr(certify_spot, "_BLOCK_CELLS", 1)
    assert package_prices(solved(SOLVER, everything())) == pytest.approx(package_prices(whole))
