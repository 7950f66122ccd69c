"""A backtest against each day solved alone, and its blindness to what was not yet known."""

import copy

import numpy as np
import pytest

from app.solvers import day_ahead_declaration
from app.solvers.backtest import SOLVER
from app.solvers.base import Context
from benchmarks import provinces
from benchmarks.growth.backtest import walk
from tests.models.backtest import ordinary
from tests.models.backtest.reference import days_tested
from tests.models.day_ahead_declaration.reference import extensive_form
from tests.reports.reading import described
from tests.support.solving import SHARED, failure, refusal, solved, warning_codes


def daily(spreads, loads=100):
    """Declaring one unit more than the forecast gains each day's spread."""
    loads = np.broadcast_to(loads, len(spreads))
    history = {
        "first_day": "2025-01-01",
        "load": [[100], *([load] for load in loads.tolist())],
        "forecast": 100,
    }
    history |= {"day_ahead_price": 0, "real_time_price": [[0], *([spread] for spread in spreads)]}
    return {"history": history, "window": 1, "lag": 1, "strategies": [{"type": "given", "declared": 101}]}


def objective_of(spec, declared):
    return extensive_form(spec | {"min": declared, "max": declared, "limit": 9}).best()


def test_random_backtests_agree_with_each_days_extensive_form():
    for seed in range(100, 112):
        spec = ordinary.plain_spec(np.random.default_rng(seed))
        result, days = solved(SOLVER, spec), days_tested(spec)
        risk, record = spec.get("strategies", [{}])[0].get("risk", {}), result["strategies"][0]
        assert result["dates"] == list(days)
        for day, (before, real) in list(enumerate(days.values()))[::3]:
            declared, decided = record["declared"][day], before | {"risk": risk}
            found = (
                objective_of(decided, declared),
                record["daily_gain"][day],
                result["foresight"]["daily_gain"][day],
            )
            due = extensive_form(decided).best(), objective_of(real, declared), extensive_form(real).best()
            assert found == pytest.approx(due, abs=1e-4), (seed, day)


@pytest.mark.parametrize("aversion", [0, 0.3])
def test_a_day_is_declared_as_the_declaration_model_declares_it(aversion):
    spec = walk(4, 48, 10, risk := {"aversion": aversion, "confidence": 0.8})
    for declared, (before, _) in zip(
        solved(SOLVER, spec)["strategies"][0]["declared"], days_tested(spec).values(), strict=True
    ):
        assert declared == pytest.approx(
            solved(day_ahead_declaration.SOLVER, before | {"risk": risk})["declared"]
        )


@pytest.mark.parametrize("has_forecast", [True, False])
@pytest.mark.parametrize("lag", [1, 3])
def test_nothing_that_was_not_yet_known_changes_a_days_declaration(has_forecast, lag):
    spec, row, random = walk(14, 24, 6) | {"lag": lag}, 15, np.random.default_rng(0)
    spec["strategies"] += [{"type": "optimised"}, {"type": "scaled", "factor": 0.9}]
    if not has_forecast:
        del spec["history"]["forecast"]
    changed = copy.deepcopy(spec)
    for name in changed["history"].keys() - {"first_day"}:
        table = changed["history"][name]
        # The day's own forecast was known.
        for later in set(range(row - lag + 1, len(table))) - ({row} if name == "forecast" else set()):
            table[later] = (np.array(table[later]) * random.uniform(0.5, 1.5, 24) + 1).tolist()
    plain, other = solved(SOLVER, spec), solved(SOLVER, changed)
    day = row - len(spec["history"]["load"])
    for one, same in zip(plain["strategies"], other["strategies"], strict=True):
        assert one["declared"][day] == same["declared"][day]
        assert one["declared"][day + 1] != same["declared"][day + 1]


def test_the_course_of_the_gain():
    record = solved(SOLVER, daily([-4, 10, -3, 1, -5, 2]))["strategies"][0]
    assert (record["gain"], record["drawdown"]) == (1, 7)
    assert record["worst_day"] == {"date": "2025-01-06", "gain": -5}
    assert solved(SOLVER, daily([-4, 1]))["strategies"][0]["drawdown"] == 4


def test_the_interval_is_near_the_normal_one_for_independent_days_and_wider_for_runs():
    spreads = np.random.default_rng(1).normal(5, 40, 700)
    low, high = solved(SOLVER, daily(spreads.tolist()))["strategies"][0]["interval"]
    half = 1.645 * spreads.std() / 700**0.5 / 100
    assert ((low + high) / 2, (high - low) / 2) == pytest.approx(
        (spreads.mean() / 100, half), abs=0.15 * half
    )
    low, high = solved(SOLVER, daily(spreads[:100].repeat(7).tolist()))["strategies"][0]["interval"]
    assert (high - low) / 2 > 1.7 * half


@pytest.mark.parametrize(
    ("lean", "codes", "verdict"),
    [
        (0, {"no_gain_shown"}, "does not show a gain"),
        (30, set(), "shows a gain"),
        (-30, {"loss_shown"}, "shows a loss"),
    ],
)
def test_the_report_and_the_warnings_say_what_the_history_shows(lean, codes, verdict):
    spec = daily([lean + 20 * (-1) ** (day // 5) for day in range(40)], loads=99)
    spec["history"]["real_time_price"][0] = [1]
    assert warning_codes(solved(SOLVER, spec)) == codes
    assert verdict in described("backtest", spec).report.answer[0]


def test_days_without_load_have_no_gain_for_a_unit():
    spec = daily([5, 7], loads=0)
    record = solved(SOLVER, spec)["strategies"][0]
    assert (record["gain"], record["gain_per_unit"], record["interval"]) == (12, None, None)
    assert "without load" in described("backtest", spec).report.answer[0]


def test_a_forecast_that_is_the_load_and_a_short_test_draw_warnings():
    assert {"forecast_is_load", "few_tested_days"} <= warning_codes(solved(SOLVER, daily([5, 7])))


@pytest.mark.parametrize(("dropped", "needed"), [(None, 8), ("forecast", 11)])
def test_a_short_history_is_told_just_how_many_days_it_needs(dropped, needed):
    def of(days):
        spec = walk(days - 6, 4, 5) | {"lag": 3}
        spec["history"].pop(dropped, None)
        return spec

    assert f"at least {needed} days" in refusal(SOLVER, of(needed - 1))["/history"]
    assert len(solved(SOLVER, of(needed))["dates"]) == 1


def test_refusals():
    spec = daily([1, 2])
    assert "/lag" in refusal(SOLVER, spec | {"lag": 0})
    assert "/strategies/0/declared" in refusal(
        SOLVER, spec | {"strategies": [{"type": "given", "declared": [[1]]}]}
    )
    assert "/history/first_day" in refusal(SOLVER, spec | {"history": spec["history"] | {"first_day": None}})


def test_it_reports_each_day_and_keeps_to_its_time_limit():
    heard = []
    context = Context(on_progress=lambda *report: heard.append(report))
    context._SECONDS_BETWEEN_REPORTS = 0
    solved(SOLVER, walk(4, 4, 3), context)
    assert [fraction for fraction, _ in heard] == [0, 0.25, 0.5, 0.75]
    assert "2025-03-31: day 4 of 4" in heard[-1][1]
    assert failure(SOLVER, walk(4, 4, 3), Context(time_limit=0)).code == "time_limit"


@pytest.mark.skipif(not (SHARED / "data/shanxi").exists(), reason="needs the exchange's files")
def test_shanxis_files_give_the_gains_of_a_general_solver():
    result = solved(SOLVER, provinces.spec_of(SHARED / "data", "shanxi"))
    gains = [one["gain_per_unit"] for one in (*result["strategies"], result["foresight"])]
    assert gains == pytest.approx(provinces.REFERENCE["shanxi"], abs=provinces.WITHIN)
