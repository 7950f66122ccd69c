"""Plans against a closed form, the extensive form and the settlement model."""

import numpy as np
import pytest

from app.examples import example
from app.solvers import settlement
from app.solvers.base import Context, SolveError
from app.solvers.contract_plan import SOLVER
from benchmarks.growth.contract_plan import book
from tests.models.contract_plan import ordinary
from tests.models.contract_plan.reference import extensive_form, scenarios_of
from tests.reports.reading import described
from tests.support.solving import failure, refusal, solved, verdict, warning_codes

LOAD, SPOT = [10, 30, 20, 20], [100, 500, 300, 300]
DAY = {
    "first_day": "2025-07-01",
    "days": 1,
    "history": {"load": [LOAD], "day_ahead_price": SPOT, "real_time_price": 300},
    "uncertainty": {"load": 0},
}


class Late(Context):
    """The time runs out once the scenarios are made."""

    def require_time(self):
        pass


def offering(*products, **more):
    return (
        DAY | {"products": [{"name": f"P{n}", "price": 300} | one for n, one in enumerate(products)]} | more
    )


def test_random_books_agree_with_the_extensive_form():
    for seed in range(100, 150):
        spec = ordinary.spec(np.random.default_rng(seed))
        try:
            found = solved(SOLVER, spec)["objective"]
        except SolveError as error:
            found = error.code
        due = extensive_form(spec).best()
        assert found == (due if isinstance(due, str) else pytest.approx(due, rel=1e-7, abs=1e-4)), seed


def test_many_scenarios_agree_with_the_extensive_form():
    spec = book(12, 56, 4)
    assert solved(SOLVER, spec)["objective"] == pytest.approx(extensive_form(spec).best(), rel=1e-7)


@pytest.mark.parametrize("most", [None, 60, 1e15])
def test_full_aversion_gives_the_value_hedge(most):
    result = solved(SOLVER, offering({"blocks": 1, "max": most}, risk={"aversion": 1, "confidence": 0.9}))
    assert result["products"][0]["volume"] == pytest.approx([np.dot(LOAD, SPOT) / sum(SPOT)] * 4)


def test_bounds_that_are_meant_as_none_change_nothing():
    spec = book(5, 14, 4)
    base, *others = spec["products"]
    near, far = (
        solved(SOLVER, spec | {"products": [base | {"min": -end, "max": end}, *others]})
        for end in (1e3, 1e15)
    )
    assert far["objective"] == pytest.approx(near["objective"])


@pytest.mark.parametrize(
    "products", [[], [{"blocks": 1, "min": -5, "max": 9}], [{"from": "2026-01-01", "price": 1}]]
)
def test_where_no_trade_gains_none_is_made(products):
    spec = offering(*products, held=[{"volume": 8, "price": 310}])
    result = solved(SOLVER, spec)
    assert not np.any([one["volume"] for one in result["products"]])
    assert result["objective"] == pytest.approx(result["unchanged"]["objective"])
    assert described("contract-plan", spec).report.answer[0].startswith("Make no trade")


def test_a_position_is_sold_down_to_zero_and_a_short_one_no_further():
    spec = offering({"price": 900, "min": -50, "max": 0}, held=[{"volume": [7, -3, 0, 60], "price": 310}])
    assert solved(SOLVER, spec)["products"][0]["volume"] == pytest.approx([-7, 0, 0, -50])


def test_the_contracts_go_into_a_settlement_as_they_are_and_give_the_scenarios_profits():
    spec = example("contract-plan", "shanxi")
    spec["products"][0] |= {
        "name": spec["held"][0]["name"],
        "weekdays": ["mon", "sat"],
        "to": "2025-04-20",
        "price": 200,
    }
    spec["products"][1] |= {"price": [300] * 23 + [900], "sell_price": [280] * 23 + [880]}
    spec["held"].append({"volume": [[15.0 + day % 5] * 24 for day in range(30)], "price": 300})
    result, (_, load, day_ahead, real_time) = solved(SOLVER, spec), scenarios_of(spec)
    assert min(result["products"][1]["volume"]) < 0 < result["products"][0]["energy"]
    shared = {name: spec[name] for name in ("rules", "benchmark_price", "first_day", "retail_price")}
    for row in (0, 17, 35):
        tables = {
            "load": load[row].tolist(),
            "day_ahead_price": day_ahead[row].tolist(),
            "real_time_price": real_time[row].tolist(),
        }
        margin = solved(settlement.SOLVER, shared | tables | {"contracts": result["contracts"]})["margin"]
        assert margin == pytest.approx(result["scenarios"][row]["profit"])
    again = solved(SOLVER, spec | {"held": result["contracts"]})
    assert again["unchanged"]["objective"] == pytest.approx(result["objective"])


def test_coverage_is_null_where_no_load_is_expected():
    spec = offering({"price": 1, "max": 5}, forecast=[10, 0, 20, 20])
    coverage = solved(SOLVER, spec)["coverage"]
    assert coverage == {"overall": 0.4, "by_day": [0.4], "by_block": [0.5, None, 0.25, 0.25]}


@pytest.mark.parametrize(
    ("product", "code"),
    [
        ({"price": 100}, "unbounded"),
        ({"max": 5, "min_energy": 21}, "infeasible"),
        ({"min": 2, "max": 5, "max_energy": 7}, "infeasible"),
        ({"max": 5, "min_energy": 3, "max_energy": 2}, "infeasible"),
        ({"blocks": 1, "min": [0, 0, 0, 4], "max": [3, 9, 9, 9]}, "infeasible"),
        ({"from": "2026-01-01", "min_energy": 1}, "infeasible"),
        ({"min": -90, "max": -20}, "infeasible"),
        ({"min": -90, "max": 0, "max_energy": -80}, "infeasible"),
    ],
)
def test_a_spec_without_a_best_plan_names_just_its_product(product, code):
    sale = {"min": -2, "max": -1}
    error = failure(SOLVER, offering(sale, product, sale, held=[{"volume": 5, "price": 300}]))
    assert (error.code, [name in error.detail for name in ("P0", "P1", "P2")]) == (code, [False, True, False])


@pytest.mark.parametrize(
    ("product", "member"),
    [
        ({"sell_price": [300, 300, 301, 300]}, "sell_price"),
        ({"min": 3, "max": 2}, "min"),
        ({"max": -1}, "max"),
        ({"blocks": 3}, "blocks"),
        ({"shape": 0}, "shape"),
        ({"shape": 1, "blocks": 1}, "shape"),
    ],
)
def test_a_product_that_contradicts_itself_is_refused_by_name(product, member):
    assert '"P0"' in refusal(SOLVER, offering(product))[f"/products/0/{member}"]


def test_other_refusals():
    assert "/benchmark_price" in refusal(SOLVER, offering(rules="shanxi"))
    assert "/forecast" in refusal(SOLVER, offering(forecast=[LOAD, LOAD]))
    assert "/first_day" in refusal(SOLVER, offering(first_day="9999-12-31", days=2))
    assert "/days" in refusal(SOLVER, book(3000, 400, 24))


def test_a_forecast_that_follows_the_week_beside_a_history_without_forecasts_draws_a_warning():
    week = [[10.0]] * 5 + [[3.0]] * 2
    history = {"load": week * 4, "day_ahead_price": 300, "real_time_price": 300}
    spec = offering(history=history, days=7, forecast=week)
    result = solved(SOLVER, spec)
    (warning,) = result["warnings"]
    assert (warning["code"], "expects 1.125" in warning["detail"]) == ("week_counted_twice", True)
    assert not solved(SOLVER, spec | {"forecast": 8})["warnings"]
    mended = solved(SOLVER, spec | {"history": history | {"forecast": week * 4}})
    assert (mended["warnings"], mended["mean_day"]["load"]) == ([], pytest.approx([8]))


def test_warnings():
    products = {"price": 200, "max": 99}, {"to": "2025-01-01"}
    spec = offering(*products)
    spec["rules"] = {
        "charges": [
            {"position": "contracted", "side": "under", "threshold": 0, "period": "month", "price": {}}
        ]
    }
    assert warning_codes(solved(SOLVER, spec)) == {
        "speculative",
        "short_history",
        "partial_period",
        "contract_outside_days",
    }
    assert "expected_loss" in warning_codes(solved(SOLVER, offering(retail_price=100)))


def test_a_plan_out_of_time_admits_its_gap_and_verifies():
    spec = book(12, 56, 4)
    result = solved(SOLVER, spec, Late(time_limit=0))
    assert result["objective"] < solved(SOLVER, spec)["objective"] < result["upper_bound"]
    assert "time_limit" in warning_codes(result)
    assert verdict(SOLVER, spec, result)["verified"]
    assert failure(SOLVER, spec, Context(time_limit=0)).code == "time_limit"


def test_a_far_bound_is_reached_where_it_is_the_only_one_and_hides_no_endless_gain():
    bargain = {"price": 1, "blocks": 1, "min": -1e9}
    assert solved(SOLVER, offering(bargain | {"max": 1e9}))["products"][0]["volume"] == [1e9] * 4
    assert failure(SOLVER, offering(bargain)).code == "unbounded"


def test_several_bargains_with_far_bounds_are_all_bought_in_full():
    spec = offering({"price": 1, "max": 1e15}, {"price": 2, "max": 1e6}, risk={"aversion": 0.5})
    assert [one["volume"] for one in solved(SOLVER, spec)["products"]] == [[1e15] * 4, [1e6] * 4]
