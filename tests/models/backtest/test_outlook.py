"""The forecaster and the outlook: what is tested is what is declared, and neither looks ahead."""

import copy

import numpy as np
import pytest

from app.solvers import day_ahead_declaration
from app.solvers.backtest import SOLVER
from benchmarks.past_days import history, with_signals
from tests.models.day_ahead_declaration.reference import extensive_form
from tests.support.solving import refusal, refutations, solved, warning_codes

DECLARATION = day_ahead_declaration.SOLVER
PAST, SIGNALS = with_signals(history(30, 6))
TABLES = ("load", "day_ahead_price", "real_time_price")
WIND, SUN = (np.array(table) for table in SIGNALS["values"].values())
COMMON = {"rules": "shanxi", "limit": 0.1, "history": PAST, "signals": SIGNALS}


def backtest(risk=None, **fields):
    strategy = {"type": "optimised", "outlook": {}, "risk": risk or {}}
    return COMMON | {"forecaster": "load_forecast", "window": 14, "strategies": [strategy], **fields}


def declaration(**fields):
    return COMMON | {"date": "2025-04-02", "outlook": {}, **fields}


def signals(**values):
    return SIGNALS | {"values": {name: np.asarray(table).tolist() for name, table in values.items()}}


def column(result, name):
    return np.array([one[name] for one in result["scenarios"]])


@pytest.mark.parametrize("risk", [{}, {"aversion": 0.3, "confidence": 0.8}])
def test_a_backtests_day_is_the_declaration_for_that_date(risk):
    days = np.delete(np.datetime64(PAST["first_day"]) + np.arange(30), [5, 21, 22])
    gappy = {name: np.delete(PAST[name], [5, 21, 22], axis=0).tolist() for name in TABLES}
    gappy["dates"] = days.astype(str).tolist()
    tested = solved(SOLVER, backtest(risk, history=gappy))
    for day, date in enumerate(tested["dates"]):
        declared = solved(DECLARATION, declaration(history=gappy, date=date, window=14, risk=risk))
        assert declared["forecast"] == pytest.approx(tested["forecast"][day], rel=1e-12)
        assert declared["declared"] == pytest.approx(tested["strategies"][0]["declared"][day], rel=1e-7)
        assert "date_inside_history" in warning_codes(declared)


@pytest.mark.parametrize(("row", "lag"), [(18, 2), (25, 2), (25, 4)])
def test_nothing_that_was_not_yet_known_changes_a_day(row, lag):
    random, date = np.random.default_rng(row), str(np.datetime64(PAST["first_day"]) + row)
    changed = copy.deepcopy({"history": PAST, "signals": SIGNALS})
    later = [(changed["history"][name], row - lag + 1) for name in TABLES]
    for table, first in later + [(table, row + 1) for table in changed["signals"]["values"].values()]:
        table[first:] = random.uniform(0, 900, np.shape(table[first:])).tolist()
    before, after = (solved(SOLVER, backtest(lag=lag, **fields)) for fields in ({}, changed))
    day = before["dates"].index(date)
    for one, other in (before, after), (before["strategies"][0], after["strategies"][0]):
        name = "forecast" if "forecast" in one else "declared"
        assert one[name][: day + 1] == other[name][: day + 1]
        assert one[name][day + 1] != other[name][day + 1]
    if lag == 2:
        before, after = (solved(DECLARATION, declaration(date=date, **fields)) for fields in ({}, changed))
        assert all(before[name] == after[name] for name in ("forecast", "declared", "scenarios", "signals"))


def test_a_stray_slot_is_mended_from_earlier_days_alone():
    load = np.array(PAST["load"])
    load[20, 4:], load[22, 1] = 0, 9 * load[22, 1]
    changed = np.vstack([load[:23], load[23:] * (np.arange(6) < 4) * 9])
    before, after = (
        solved(SOLVER, backtest(history=PAST | {"load": one.tolist()})) for one in (load, changed)
    )
    day = before["dates"].index(str(np.datetime64(PAST["first_day"]) + 24))
    assert before["forecast"][: day + 1] == after["forecast"][: day + 1]
    assert np.array(before["forecast"]) == pytest.approx(
        np.array(solved(SOLVER, backtest())["forecast"]), rel=0.05
    )


def test_the_scenarios_are_those_of_a_ridge_regression_and_the_declaration_is_best_for_them():
    spec = declaration(
        forecast=[200.0] * 6, outlook={"half_life": 5}, risk={"aversion": 0.2, "confidence": 0.8}
    )
    result = solved(DECLARATION, spec)
    weights = 0.5 ** (np.arange(30)[::-1] / 5)
    assert column(result, "probability") == pytest.approx(weights / weights.sum())

    features = np.stack([WIND, SUN, *(np.diff(one, axis=0, prepend=one[:1]) for one in (WIND, SUN))], axis=-1)
    features -= features[:30].mean(axis=0)
    features /= features[:30].std(axis=(0, 1))
    spread = np.subtract(PAST["real_time_price"], PAST["day_ahead_price"])
    centred = (spread - spread.mean(axis=0)).ravel()
    rows = np.vstack([features[:30].reshape(-1, 4), np.sqrt(7 * 6) * np.eye(4)])
    beta = np.linalg.lstsq(rows, np.append(centred.clip(-1.5 * centred.std(), 1.5 * centred.std()), [0] * 4))[
        0
    ]
    due = PAST["real_time_price"] + (features[31] - features[:30]) @ beta
    assert column(result, "real_time_price") == pytest.approx(due)

    kept = ("probability", *TABLES)
    given = {key: spec[key] for key in ("rules", "limit", "forecast", "risk")}
    given["scenarios"] = [{key: one[key] for key in kept} for one in result["scenarios"]]
    assert result["objective"] == pytest.approx(extensive_form(given).best(), abs=1e-4)


def test_a_signal_that_tells_pays_and_one_that_does_not_costs_little():
    past, told = with_signals(history(250, 6, seed=3), seed=3)
    wind, sun = (np.array(table) for table in told["values"].values())
    past["real_time_price"] = (past["real_time_price"] - 8 * (wind[:250] - 7)).tolist()
    gains = [
        solved(SOLVER, backtest(history=past, window=28, signals=told | {"values": values}))["strategies"][0]
        for values in ({}, {"sun": sun.tolist()}, {"wind": wind.tolist()})
    ]
    none, useless, telling = (one["gain_per_unit"] for one in gains)
    assert telling > none + 1
    assert useless > none - 0.25


def test_much_wind_leans_towards_declaring_less():
    windy = np.vstack([WIND[:31], np.full(6, 14.0)])
    (wind,) = solved(DECLARATION, declaration(signals=signals(wind=windy)))["signals"]
    assert max(wind["lean"]) < 0


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"wind": WIND * 1e6 + 5e7}, None),
        ({"wind": WIND.repeat(16, axis=1)}, "signals_resampled"),
        ({"wind": WIND, "still": np.full((32, 6), 0.1)}, "constant_signal"),
        ({"wind": WIND, "again": WIND * 1000}, "identical_signals"),
        ({"风电实际出力": WIND}, "signal_in_hindsight"),
    ],
)
def test_units_resolutions_constants_and_copies_change_nothing(values, code):
    plain, result = (
        solved(DECLARATION, declaration(signals=signals(**one))) for one in ({"wind": WIND}, values)
    )
    assert result["mean_spread"] == pytest.approx(plain["mean_spread"])
    assert set(warning_codes(result)) - set(warning_codes(plain)) == {code} - {None}


def test_one_day_in_another_unit_moves_no_more_than_the_past_days_did():
    wrong = np.vstack([WIND[:31], 1000 * WIND[31]])
    result = solved(DECLARATION, declaration(signals=signals(wind=wrong)))
    assert np.abs(result["signals"][0]["lean"]).max() < 150
    assert "signal_out_of_range" in warning_codes(result)


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (signals(wind=WIND[:31]), "signals_missing"),
        (signals(wind=WIND[27:]) | {"first_day": "2025-03-29"}, "few_signal_days"),
    ],
)
def test_a_day_that_lacks_signals_is_decided_without_them(given, code):
    result, without = (solved(DECLARATION, declaration(signals=one)) for one in (given, None))
    assert result["declared"] == without["declared"]
    assert code in warning_codes(result)


def test_signals_without_an_outlook_change_nothing():
    for solver, spec, name in (
        (SOLVER, backtest(strategies=[{"type": "optimised"}]), "strategies"),
        (DECLARATION, declaration(outlook=None), "scenarios"),
    ):
        result = solved(solver, spec)
        assert result[name] == solved(solver, spec | {"signals": None})[name]
        assert "signals_unused" in warning_codes(result)


def test_one_day_of_history_is_its_own_forecast():
    one_day = {"first_day": "2025-03-31"} | {name: PAST[name][-1:] for name in TABLES}
    result = solved(DECLARATION, declaration(history=one_day))
    assert result["forecast"] == pytest.approx(PAST["load"][-1])
    assert {"short_history", "few_signal_days"} <= set(warning_codes(result))


def test_a_result_is_refuted_for_another_outlook_or_forecaster():
    result = solved(SOLVER, backtest())
    assert refutations(SOLVER, backtest(signals=signals(wind=WIND[::-1])), result)
    assert refutations(SOLVER, backtest(forecaster="recent_mean"), result)
    assert refutations(DECLARATION, declaration(outlook={"half_life": 8}), solved(DECLARATION, declaration()))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"date": None}, "/forecast"),
        ({"date": None, "forecast": [1.0] * 6}, "/date"),
        ({"date": "2025-03-03"}, "/date"),
        ({"history": {name: PAST[name] for name in TABLES}}, "/history/first_day"),
        ({"signals": {"values": SIGNALS["values"]}}, "/signals/first_day"),
        ({"signals": signals(wind=WIND, sun=SUN[1:])}, "/signals/values/sun"),
        ({"outlook": {"half_life": 0}}, "/outlook/half_life"),
    ],
)
def test_refusals(fields, pointer):
    assert pointer in str(refusal(DECLARATION, declaration(**fields)))
