"""Declarations against closed forms, the extensive form and the settlement model."""

import numpy as np
import pytest

from app.examples import example
from app.solvers import settlement
from app.solvers.base import Context
from app.solvers.day_ahead_declaration import SOLVER
from benchmarks.growth.day_ahead_declaration import tomorrow
from tests.models.day_ahead_declaration import ordinary
from tests.models.day_ahead_declaration.reference import extensive_form, scenarios_of
from tests.reports.reading import exported, shipped
from tests.support.solving import refusal, solved, verdict, warning_codes

DAY = {"day_ahead_price": [300, 400], "real_time_price": [350, 320]}
KNOWN = {"rules": "shanxi", "forecast": [100, 100], "scenarios": [DAY]}
CHARGE = {"position": "declared", "side": "over", "threshold": 1, "price": {"fixed": 5}}


def test_random_days_agree_with_the_extensive_form():
    for seed in range(100, 160):
        spec = ordinary.plain_spec(np.random.default_rng(seed))
        assert solved(SOLVER, spec)["objective"] == pytest.approx(extensive_form(spec).best(), abs=1e-4), seed


@pytest.mark.parametrize(("rules", "aversion"), [("shanxi", 0.2), ("two-price", 0.5), ("shanxi", 1)])
def test_a_long_history_agrees_with_the_extensive_form(rules, aversion):
    spec = tomorrow(150, 48) | {"rules": rules, "risk": {"aversion": aversion, "confidence": 0.9}}
    assert solved(SOLVER, spec)["objective"] == pytest.approx(extensive_form(spec).best(), abs=1e-4)


def test_fixed_charges_make_the_declaration_a_quantile_of_the_load():
    # The newsvendor: 30 for a unit short and 10 for a unit over call for the quantile 30 / 40.
    charges = [CHARGE | {"price": {"fixed": 10}}, CHARGE | {"side": "under", "price": {"fixed": 30}}]
    scenarios = [{"load": load, "day_ahead_price": -20, "real_time_price": -20} for load in range(91, 112, 2)]
    spec = {"rules": {"charges": charges}, "forecast": [100], "scenarios": scenarios}
    assert solved(SOLVER, spec)["declared"] == pytest.approx([107])


def test_a_known_day_goes_to_the_limit_or_to_where_its_gain_is_taken_back():
    assert solved(SOLVER, KNOWN | {"limit": 0.05})["declared"] == pytest.approx([105, 95])
    assert solved(SOLVER, KNOWN | {"limit": 0.5})["declared"] == pytest.approx([110, 90])


@pytest.mark.parametrize("aversion", [0, 0.6, 1])
def test_where_nothing_can_be_gained_the_forecast_is_declared(aversion):
    days = [DAY, {"day_ahead_price": [350, 320], "real_time_price": [300, 400]}]
    result = solved(SOLVER, {"forecast": [100, 100], "scenarios": days, "risk": {"aversion": aversion}})
    assert (result["declared"], result["objective"]) == ([100, 100], 0)


def test_a_slot_with_nothing_at_stake_keeps_its_forecast_beside_one_that_gains():
    days = [{"day_ahead_price": 300, "real_time_price": [price, 300, 500]} for price in (320, 350)]
    result = solved(SOLVER, {"forecast": [100, 80, 0], "scenarios": days, "risk": {"aversion": 0.5}})
    assert result["declared"] == pytest.approx([120, 80, 0])


def test_a_declaration_goes_into_a_settlement_as_it_is_and_gains_what_it_says():
    spec = example("day-ahead-declaration", "shanxi")
    result, (_, load, day_ahead, real_time) = solved(SOLVER, spec), scenarios_of(spec)
    for row in (0, 13, 27):
        day = {
            "rules": result["rules"],
            "benchmark_price": 332,
            "first_day": "2025-04-02",
            "load": [load[row].tolist()],
        }
        day |= {"day_ahead_price": day_ahead[row].tolist(), "real_time_price": real_time[row].tolist()}
        plain, chosen = (
            solved(settlement.SOLVER, day | {"declared": one})["total"]
            for one in (spec["forecast"], result["declared"])
        )
        assert plain - chosen == pytest.approx(result["scenarios"][row]["gain"])


def test_the_export_is_one_sheet_of_clock_times_and_volumes():
    result, document = shipped("day-ahead-declaration", "shanxi")
    rows = exported(document)
    assert list(rows[0]) == ["start", "end", "declared (MWh)"]
    assert (rows[0]["start"], rows[-1]["end"]) == ("00:00", "24:00")
    assert [float(row["declared (MWh)"]) for row in rows] == result["declared"]
    assert any("too high" in line and "backtest" in line for line in document.report.answer)


def test_an_answer_out_of_time_admits_its_gap_and_verifies():
    spec = tomorrow(150, 24)
    result = solved(SOLVER, spec, Context(time_limit=0))
    assert result["objective"] < extensive_form(spec).best() < result["upper_bound"]
    assert "time_limit" in warning_codes(result)
    assert verdict(SOLVER, spec, result)["verified"]
    assert not verdict(SOLVER, spec, result | {"upper_bound": result["objective"]})["verified"]


def test_doubtful_inputs_draw_warnings():
    history = {"load": [[10, 10], [10, 10], [0, 0]], "day_ahead_price": 300, "real_time_price": 300}
    spec = {
        "forecast": [10, 10],
        "history": history | {"first_day": "2025-03-01"},
        "max": 9,
        "risk": {"aversion": 0.5},
    }
    result = solved(SOLVER, spec)
    assert result["declared"] == [9, 9]
    assert warning_codes(result) == {
        "short_history",
        "odd_history_days",
        "empty_day",
        "no_spread",
        "forecast_not_allowed",
        "thin_tail",
    }


@pytest.mark.parametrize(
    ("load", "codes"),
    [
        ([0] * 21, {"no_load"}),
        ([10, 10, 10, 10, 10, 3, 3] * 3, set()),
        ([10] * 20 + [3], {"odd_history_days"}),
    ],
)
def test_an_empty_or_odd_history_draws_a_warning_but_a_quiet_weekend_does_not(load, codes):
    history = {"load": [[day] for day in load], "day_ahead_price": 300, "real_time_price": 310}
    assert warning_codes(solved(SOLVER, {"forecast": [10], "history": history})) == codes


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"max": 50}, "/max"),
        ({"min": [0, 121]}, "/min/1"),
        ({"min": 101, "max": 100}, "/min"),
        ({"forecast": 100}, "/forecast"),
        ({"scenarios": None}, "/history"),
        ({"history": {"load": [[1, 1]], **DAY}}, "/scenarios"),
        (
            {"scenarios": None, "history": {"load": [[1]], "day_ahead_price": 1, "real_time_price": 1}},
            "/forecast",
        ),
        ({"scenarios": [DAY | {"probability": 1}, DAY]}, "/scenarios/1/probability"),
        ({"scenarios": [DAY | {"probability": 0.5}]}, "/scenarios"),
        ({"scenarios": [DAY | {"load": [1, 2, 3]}]}, "/scenarios/0/load"),
        ({"rules": {"charges": [CHARGE | {"period": "month"}]}}, "/rules/charges/0/period"),
        ({"rules": {"charges": [CHARGE | {"price": {"benchmark": 1}}]}}, "/rules/charges/0/price/benchmark"),
    ],
)
def test_refusals(change, pointer):
    assert list(refusal(SOLVER, KNOWN | change)) == [pointer]


def test_a_bound_that_meets_the_limit_exactly_is_room_enough():
    assert solved(SOLVER, KNOWN | {"forecast": [3, 3], "limit": 0.3, "max": 2.1})[
        "declared"
    ] == pytest.approx([2.1] * 2)
