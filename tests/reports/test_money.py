"""A report's breakdown adds up to the result's own figure, and its baseline is what another way gives."""

import numpy as np
import pytest
from scipy.optimize import minimize

from app.examples import example, example_names
from tests.reports.reading import described, shipped

TOTALS = {
    "backtest": lambda result: result["strategies"][0]["gain"],
    "consumption-plan": lambda result: result["welfare"],
    "contract-plan": lambda result: result["expected_profit"],
    "cvar-purchase": lambda result: result["expected_profit"],
    "day-ahead-declaration": lambda result: result["expected_gain"],
    "package-comparison": lambda result: result["margin_if_all_take_offer"],
    "retail-market": lambda result: result["customer_bills"],
    "settlement": lambda result: result["total"],
    "stackelberg-green": lambda result: result["objective"],
}


def lines(model, spec):
    money = described(model, spec).report.money
    return np.array([(item.amount, item.baseline) for item in money.items])


@pytest.mark.parametrize(("model", "name"), [(m, name) for m in TOTALS for name in example_names(m)])
def test_the_items_add_up_to_the_results_figure(model, name):
    result, document = shipped(model, name)
    assert document.report.money.sum.amount == pytest.approx(TOTALS[model](result), rel=1e-7)


def test_all_at_spot_is_the_plan_of_a_retailer_with_no_contracts():
    spec = {
        "retail_price": 9,
        "days": 3,
        "scenarios": [{"load": [4, 1], "spot_price": [2, 12]}, {"load": [6, 3], "spot_price": [5, 8]}],
        "deviation": {"reference_price": 4, "band": 0.05, "over_rate": 0.25},
        "risk": {"confidence": 0.5},
    }
    idle = {
        one.label: one.value for one in described("cvar-purchase", spec | {"contracts": []}).report.figures
    }
    report = described("cvar-purchase", spec | {"contracts": [{"price": 5, "max": 2}]}).report
    # Margins of 9 − spot − 1 give days of 20 and 18.
    assert report.money.sum.baseline == pytest.approx(idle["Expected profit"]) == pytest.approx(3 * 19)
    assert idle["Tail profit (worst 50%)"] == pytest.approx(3 * 18)
    assert report.answer[2].endswith("and 54 CNY without it.")


def test_a_contract_plan_sets_its_trades_against_the_spot_price():
    spec = {
        "first_day": "2025-03-03",
        "days": 7,
        "history": {"load": [[10]] * 7, "day_ahead_price": 300, "real_time_price": 300},
        "uncertainty": {"load": 0, "price": 0},
        "retail_price": 320,
        "products": [{"price": 280, "max": 4}],
    }
    expected = [(70 * 20, 70 * 20), (-28 * 280, 0), (28 * 300, 0)]
    assert lines("contract-plan", spec) == pytest.approx(np.array(expected))


def test_as_usual_is_what_a_customer_takes_at_the_mean_price():
    spec = {
        "package": {"type": "time_of_use", "price": [1, 3]},
        "customers": [{"willingness": 5, "slope": 1}],
    }
    # The plan takes 4 and 2, and the usual day 3 and 3. A use of e is worth 5e − e²/2.
    assert lines("consumption-plan", spec) == pytest.approx(np.array([(12 + 8, 21), (-10, -12)]))


@pytest.mark.parametrize("costs", [(0.5, 0.3), (0.1, 0.9), (2.5, 0.05)])
def test_at_cost_a_household_takes_what_a_general_solver_finds(costs):
    bounds = {"renewable": {"min": 0.2, "max": 3}, "conventional": {"min": 0.1, "max": 2}}
    household = {"discomfort": 0.5, "guilt": 0.1, "neutral_demand": 2, **bounds}
    spec = {
        "renewable_cost": costs[0],
        "conventional_cost": costs[1],
        "price_cap": 9,
        "customers": [household],
    }
    taken = minimize(
        lambda x: np.dot(costs, x) + 0.5 * (x.sum() - 5) ** 2 + 0.1 * x[1] ** 2,
        [1, 1],
        bounds=[(0.2, 3), (0.1, 2)],
        tol=1e-14,
    ).x
    assert -lines("stackelberg-green", spec)[1:3, 1] == pytest.approx(costs * taken, rel=1e-5)


@pytest.mark.parametrize("name", ["paper", "paper-table-2", "regulated-fee"])
def test_the_gains_over_no_deal_are_those_of_the_fair_deal(name):
    result, document = shipped("tripartite-nash", name)
    gains = [item.amount - item.baseline for item in document.report.money.items[:3]]
    assert gains == pytest.approx(list(result["fair_deal"]["gains"].values()), abs=1e-6)


def test_a_fair_deal_that_gains_nobody_anything_and_the_hedge_value_are_explained():
    assert "everyone gains 0" in shipped("tripartite-nash", "paper")[1].report.answer[1]
    report = shipped("cvar-purchase", "paper")[1].report
    assert "Hedge value" in [term.word for term in report.terms]
    assert f"retail price of {example('cvar-purchase', 'paper')['retail_price']}" in report.assumptions[0]


@pytest.mark.parametrize(("spread", "is_advised"), [(0, True), (30, False)])
def test_a_backtest_without_a_gain_advises_the_forecast(spread, is_advised):
    real_time = [[100 + spread + 20 * (-1) ** (day // 5)] for day in range(40)]
    history = {"first_day": "2025-01-01", "load": [[9]] * 40, "day_ahead_price": 100}
    spec = {"history": history | {"real_time_price": real_time}, "window": 3}
    answer = described("backtest", spec).report.answer
    assert ("keep declaring the forecast" in answer[-1]) == is_advised


def test_a_retailers_prices_are_set_against_its_best_flat_price():
    tariff = {"type": "reliable", "reliability": 1}
    factories = {"willingness": [600, 800], "slope": 0.5, "shortfall_compensation": 50, "tariff": tariff}
    spec = {
        "auction": {"value_min": 100, "value_max": 200},
        "retailers": [{"bid": 150}, {"bid": 180}],
        "classes": [factories],
    }
    # The winner expects to win 0.8 of the time, so a unit at p earns it 0.8·(p − 150) − 0.2·50.
    # It sells 437.5 at 381.25 and 637.5 at 481.25, or 1,075 at the flat price of 431.25.
    total = described("stackelberg-retail", spec).report.money.sum
    assert (total.amount, total.baseline) == pytest.approx((175 * 437.5 + 255 * 637.5, 215 * 1075))
