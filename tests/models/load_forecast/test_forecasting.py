"""The forecast against made-up loads whose future is known, and its accuracy against forecasts made anew."""

import numpy as np
import pytest

from app.examples import example
from app.solvers import contract_plan
from app.solvers.desk.forecasting import filtering
from app.solvers.desk.forecasting.day_types import DAY_OFF, HOLIDAY, traits
from app.solvers.desk.forecasting.doubts import history_doubts
from app.solvers.load_forecast import SOLVER
from tests.support.solving import refusal, solved, warning_codes

SHAPE = np.array([60.0, 120, 130, 90])


def dates(first, count):
    return np.datetime64(first) + np.arange(count)


def factory(days, noise=0.0, weekend=0.6):
    level = np.where(np.is_busday(days), 1, weekend)[:, None]
    return level * SHAPE * np.random.default_rng(1).normal(1, noise, (len(days), 4))


def spec_of(days, load, /, **fields):
    history = {"dates": days.astype(str).tolist(), "load": np.asarray(load).tolist()}
    return {"history": history, "calendar": None, **fields}


def forecast(days, load, /, **fields):
    return solved(SOLVER, spec_of(days, load, **fields))


def test_a_filter_gives_the_mean_of_its_gaussian_process():
    random, days = np.random.default_rng(0), np.array([0, 1, 2, 5, 6, 13, 14, 17])
    kinds, values, effects = random.random((8, 2)), random.normal(size=(7, 3)), np.array([0.5, 3.0])
    filters = filtering.Filters(
        np.array([0.8]), np.array([0.9]), np.array([0.3]), np.array([4.0]), 0.1, effects
    )
    found = filtering.predict(
        filters, days[:7], kinds[:7], days[:7] < 0, values, days[7:], kinds[7:], np.array([7])
    )
    shared, apart = np.minimum.outer(days, days), np.abs(np.subtract.outer(days, days))
    kernel = 1e4 + 0.1 * shared + 0.9 / 0.36 * 0.8**apart + (kinds * effects) @ kinds.T * (4 + 0.005 * shared)
    due = values[0] + kernel[7, :7] @ np.linalg.solve(kernel[:7, :7] + 0.3 * np.eye(7), values - values[0])
    assert found[0] == pytest.approx(due, abs=1e-8)


def test_it_learns_the_week_across_gaps():
    days = np.delete(dates("2025-06-02", 70), [9, 10, 30, 31, 32, 33, 60])
    result = forecast(days, factory(days, 0.02), days=7)
    assert result["dates"] == dates("2025-08-12", 7).astype(str).tolist()
    assert result["forecast"] == pytest.approx(factory(dates("2025-08-12", 7)), rel=0.05)
    assert result["accuracy"]["error"] < 0.3 * result["accuracy"]["recent_mean_error"]
    assert not warning_codes(result)


def test_a_factory_that_shuts_on_sundays_is_learnt_within_weeks():
    def load(days, noise=0.0):
        return np.where(np.is_busday(days, "1111110")[:, None], factory(days, noise, weekend=1), 15.0)

    days = dates("2025-06-02", 27)
    result = forecast(days, load(days, 0.01), days=7)
    assert result["forecast"] == pytest.approx(load(dates("2025-06-30", 7)), rel=0.05)


def test_a_change_that_begins_in_the_evening_is_carried_on():
    days = dates("2025-01-01", 200)
    level = 100 * np.exp(np.random.default_rng(2).normal(0, 0.03, 201).cumsum())
    early, late = (np.column_stack([level[:-1]] * 5 + [last]) for last in (level[1:], level[:-1]))
    told, untold = (forecast(days, load)["accuracy"]["error"] for load in (early, late))
    # One step of a random walk is left to chance in place of two.
    assert told < 0.9 * untold


def test_the_band_holds_four_fifths_of_noise():
    days = dates("2024-01-01", 300)
    assert forecast(days, factory(days, 0.05))["accuracy"]["coverage"] == pytest.approx(0.8, abs=0.04)


def test_the_accuracy_is_that_of_forecasts_made_on_those_days():
    days = dates("2025-06-02", 30)
    load = factory(days, 0.05)
    made = [forecast(days[: row - 2], load[: row - 2], date=str(days[row])) for row in range(9, 30)]
    real, accuracy = load[9:], forecast(days, load, date="2025-07-04")["accuracy"]
    inside = [
        (one["low"][0] <= day) & (day <= one["high"][0])
        for one, day in zip(made, real, strict=True)
        if one["low"]
    ]
    rules = {
        "error": [one["forecast"][0] for one in made],
        "recent_mean_error": [load[row - 9 : row - 2].mean(axis=0) for row in range(9, 30)],
        "last_day_error": load[6:27],
    }
    due = {name: np.abs(real - table).sum() / real.sum() for name, table in rules.items()}
    assert {name: accuracy[name] for name in due} == pytest.approx(due)
    # The three days before those had a band too, but no accuracy yet, so it was not published.
    held = round(accuracy["coverage"] * 4 * (len(inside) + 3)) - np.sum(inside)
    assert (accuracy["days"], 0 <= held <= 12) == (21, True)


def test_chinas_breaks_and_make_up_days():
    # In 2025, 1 to 8 October were off, and Sunday 28 September and Saturday 11 October were worked.
    days = dates("2025-09-27", 16)
    kinds = traits(days, "CN")
    assert days[kinds[:, HOLIDAY] == 1].tolist() == dates("2025-10-01", 8).tolist()
    assert days[(kinds[:, DAY_OFF] < 1) & ~np.is_busday(days)].astype(str).tolist() == [
        "2025-09-28",
        "2025-10-11",
    ]

    days = dates("2025-07-01", 87)
    result = forecast(days, factory(days, 0.01), date="2025-09-27", days=6, calendar="CN")
    saturday, worked_sunday, monday, _, national_day, _ = np.sum(result["forecast"], axis=1) / SHAPE.sum()
    assert (saturday, monday, national_day) == pytest.approx((0.6, 1, 0.6), abs=0.04)
    assert worked_sunday > 0.8
    assert "holiday" in warning_codes(result)


def test_spring_festival_is_learnt_and_does_not_linger():
    days = dates("2024-11-01", 125)
    since = (days - np.datetime64("2025-01-29")).astype(int)
    load = factory(days, 0.02, weekend=1) * np.interp(since, [-8, -1, 4, 14], [1, 0.4, 0.4, 1])[:, None]
    during, after = (forecast(days, load, date=day, calendar="CN") for day in ("2025-02-01", "2025-02-19"))
    assert np.sum(during["forecast"]) / SHAPE.sum() == pytest.approx(0.4, abs=0.08)
    assert np.sum(after["forecast"]) / SHAPE.sum() == pytest.approx(1, abs=0.08)
    assert "holiday" in warning_codes(during)
    assert "level_jump" not in warning_codes(after)


@pytest.mark.parametrize(("left", "since"), [(0.7, 4), (0.3, 5), (1.5, 20)])
def test_it_follows_a_customer_who_leaves_or_joins(left, since):
    days = dates("2025-06-02", 66)
    load = factory(days, 0.02)
    load[-since:] *= left
    result = forecast(days, load, days=5)
    assert result["forecast"] == pytest.approx(left * factory(dates("2025-08-08", 5)), rel=0.15)
    (jump,) = (one["detail"] for one in result["warnings"] if one["code"] == "level_jump")
    assert str(days[-since]) in jump


def test_a_jump_on_the_last_day_is_followed_with_a_warning():
    days = dates("2025-06-02", 66)
    load = factory(days, 0.01)
    load[-1] *= 0.7
    result = forecast(days, load)
    assert result["forecast"] == pytest.approx(0.7 * factory(dates("2025-08-08", 1)), rel=0.05)
    (jump,) = result["warnings"]
    assert (jump["code"], str(days[-1]) in jump["detail"]) == ("level_jump", True)


def test_a_jump_is_told_from_the_weathers_drift():
    days, found = dates("2025-06-02", 50), []
    for seed in range(20):
        load = factory(days, 0.01) * np.exp(np.random.default_rng(seed).normal(0, 0.03, (50, 1)).cumsum(0))
        left = load * np.where(np.arange(50) < 25 + seed, 1, 0.75)[:, None]
        found.append(["level_jump" in history_doubts(days, one, None, days[-1:]) for one in (load, left)])
    assert np.sum(found, axis=0).tolist() == [0, 20]


@pytest.mark.parametrize("count", [5, 60])
@pytest.mark.parametrize("missing", [slice(3, 4), slice(2, 4), slice(1, 4)])
def test_a_last_day_that_is_partly_metered_does_not_lower_the_forecast(count, missing):
    days = dates("2025-06-02", count)
    load = factory(days, 0.01, weekend=1)
    load[-1, missing] = 0
    result = forecast(days, load)
    assert result["forecast"][0] == pytest.approx(SHAPE, rel=0.04)
    assert warning_codes(result) & {"stray_slots", "level_jump", "days_skipped"} == {"stray_slots"}


@pytest.mark.parametrize("row", [-1, -3])
def test_one_wild_reading_does_not_raise_the_forecast(row):
    days = dates("2025-06-02", 59)
    load = factory(days, 0.01)
    load[row, 1] *= 3
    result = forecast(days, load)
    assert result["forecast"][0] == pytest.approx(SHAPE, rel=0.04)
    assert warning_codes(result) == {"stray_slots"}


def test_slots_that_are_idle_by_habit_are_believed():
    days = dates("2025-06-02", 60)
    load = factory(days, 0.01, weekend=1)
    load[:, 0] = load[5::7, 3] = 0
    assert forecast(days, load)["forecast"][0] == pytest.approx([0, 120, 130, 0], abs=0.1 * SHAPE[3])


@pytest.mark.parametrize(
    ("rows", "factor"), [(slice(40, 47), 0), (slice(53, 60), 0), ([59], 1000), ([59], 0.01)]
)
def test_days_that_were_not_metered_are_gaps(rows, factor):
    days = dates("2025-06-02", 60)
    load = factory(days, 0.02)
    load[rows] *= factor
    result = forecast(days, load)
    assert result["forecast"] == pytest.approx(factory(dates("2025-08-02", 1)), rel=0.06)
    assert "days_skipped" in warning_codes(result)
    assert "level_jump" not in warning_codes(result)


@pytest.mark.parametrize(("load", "code"), [([SHAPE], "short_history"), (np.zeros((30, 4)), "no_load")])
def test_with_next_to_nothing_it_repeats_that_and_has_no_band(load, code):
    result = forecast(dates("2025-06-02", len(load)), load)
    assert result["forecast"][0] == pytest.approx(load[0])
    assert (result["low"], result["high"], result["accuracy"]) == (None, None, None)
    assert code in warning_codes(result)


def test_a_date_inside_the_history_sees_only_what_was_known():
    days = dates("2025-06-02", 40)
    load = factory(days, 0.05)
    inside, cut = forecast(days, load, date=str(days[31])), forecast(days[:30], load[:30])
    assert all(inside[name] == cut[name] for name in ("dates", "forecast", "low", "high", "accuracy"))
    assert "date_inside_history" in warning_codes(inside)


@pytest.mark.parametrize(
    ("first", "is_known"), [("2025-06-02", True), ("2090-06-02", False), ("1990-06-02", False)]
)
def test_a_year_without_its_decree_draws_a_warning(first, is_known):
    days = dates(first, 5)
    assert ("calendar_unknown" not in warning_codes(forecast(days, factory(days), calendar="CN"))) == is_known


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"date": "2025-06-03"}, "/date"),
        ({"date": "9999-12-30", "days": 5}, "/date"),
        ({"calendar": "China?"}, "/calendar"),
        ({"days": 63}, "/days"),
        ({"history": {"load": [[1.0]]}}, "/history/first_day"),
    ],
)
def test_refusals(fields, pointer):
    days = dates("2025-06-02", 5)
    assert pointer in str(refusal(SOLVER, spec_of(days, factory(days)) | fields))


def test_a_forecast_of_many_days_goes_into_a_contract_plan():
    plan = example("contract-plan", "shanxi") | {"days": 10, "risk": {}}
    history = {key: plan["history"][key] for key in ("first_day", "load")}
    made = solved(SOLVER, {"history": history, "date": plan["first_day"], "days": plan["days"]})["forecast"]
    assert np.sum(made) == pytest.approx(10 * np.sum(history["load"], axis=1).mean(), rel=0.1)
    assert solved(contract_plan.SOLVER, plan | {"forecast": made})["certificate"]["verified"]
