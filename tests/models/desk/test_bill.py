"""The shared bill: its batches, its cells, the history and the presets."""

import datetime as dt

import numpy as np
import pytest

from app.schemas.base import Limits
from app.schemas.desk import DeskHistory
from app.schemas.errors import SpecError
from app.schemas.market_rules import MarketRules, RulePresetList
from app.solvers.desk.bill import settle
from app.solvers.desk.calendar import clock_times, days_from, is_partial
from app.solvers.desk.cells import priced_cells
from app.solvers.desk.history import load_ratios, past_of
from app.solvers.desk.inputs import Prices
from app.solvers.desk.presets import PRESETS
from app.solvers.desk.rules import terms_of
from app.solvers.desk.tables import Grid
from tests.models.desk import reference

DAYS = days_from(dt.date(2024, 2, 19), 13)
SHAPE = (len(DAYS), 48)
SHANXI = terms_of("shanxi", 48)
BENCHMARK = {"benchmark": np.full(SHAPE, 332.0)}


def test_every_scenario_of_a_batch_is_billed_as_if_alone():
    random = np.random.default_rng(0)
    load, declared = random.uniform(-2, 20, (2, 1, *SHAPE)), random.uniform(5, 15, SHAPE)
    day_ahead, real_time = random.uniform(0, 700, (2, 3, *SHAPE))
    contracted, cost = np.full(SHAPE, 8.0), np.full(len(DAYS), 8.0 * 48 * 300)
    bill = settle(SHANXI, DAYS, load, Prices(day_ahead, real_time, BENCHMARK), declared, contracted, cost)
    assert bill.total.shape == (2, 3)
    for level, prices in np.ndindex(2, 3):
        tables = {"day_ahead_price": day_ahead[prices], "real_time_price": real_time[prices]}
        tables |= {"load": load[level, 0], "declared": declared}
        spec = {name: table.tolist() for name, table in tables.items()}
        spec |= {"first_day": "2024-02-19", "benchmark_price": 332, "rules": SHANXI.rules.in_full()}
        parts, charges = reference.bill(spec | {"contracts": [{"volume": 8, "price": 300}]})
        due = np.sum(parts) + sum(sum(cells.values()) for cells in charges)
        assert bill.total[level, prices] == pytest.approx(due, rel=1e-12)


def test_cells_tell_an_optimiser_their_members_levels_and_prices():
    prices = Prices(np.full(SHAPE, 300.0), np.full(SHAPE, 0.0), BENCHMARK)
    coverage, *_ = priced_cells(terms_of("shanxi", 48, "contracted"), DAYS, np.ones(SHAPE), prices)
    assert coverage.cells.period_of_day.tolist() == [0] * 2 + [1] * 9 + [2] * 2
    assert coverage.cells.block_of_slot[:5].tolist() == [0, 0, 1, 1, 2]
    assert coverage.level[:, 0] == pytest.approx([0.9 * 4, 0.9 * 18, 0.9 * 4])
    assert (coverage.sign, set(coverage.price.ravel())) == (-1, {1.5 * 32})


def test_the_other_positions_charges_are_dropped_before_they_are_checked():
    odd = {"position": "contracted", "side": "over", "threshold": 1.0, "blocks": 5, "price": {}}
    rules = MarketRules.model_validate({"charges": [odd, odd | {"position": "declared", "blocks": 4}]})
    assert terms_of(rules, 24, "declared").pointers == ["/rules/charges/1"]
    with pytest.raises(SpecError, match="/rules/charges/0/blocks"):
        terms_of(rules, 24, "contracted")


def test_a_load_ratio_is_over_the_forecast_or_the_slots_mean_and_1_where_that_is_0():
    written = {"load": [[1, 0], [3, 0]], "forecast": [0, 4], "day_ahead_price": 1, "real_time_price": [2, 3]}
    past = past_of(DeskHistory.model_validate(written), Limits())
    assert past.days is None
    assert load_ratios(past.load, past.forecast).tolist() == [[1, 0], [1, 0]]
    assert load_ratios(past.load, None).tolist() == [[0.5, 1], [1.5, 1]]


def test_an_array_serves_as_a_table_and_is_checked_alike():
    grid = Grid.of(np.ones((2, 3)), "/load", Limits())
    assert grid.table(np.arange(3.0), "/price").tolist() == [[0, 1, 2]] * 2
    for shape in ((3, 3), (2, 4), (2,)):
        with pytest.raises(SpecError, match="/price"):
            grid.table(np.ones(shape), "/price")


def test_the_last_third_of_a_month_is_whole_with_all_its_days():
    assert is_partial(DAYS, "ten_days").tolist() == [True, False, True]
    assert is_partial(days_from(dt.date(2025, 1, 21), 10), "ten_days").tolist() == [True]
    assert is_partial(days_from(dt.date(2025, 2, 1), 29), "month").tolist() == [False, True]


def test_clock_times_reach_the_days_end():
    assert clock_times(96)[1::95] == ["00:15", "24:00"]


def test_the_route_lists_every_preset_as_rules_that_can_be_posted(service):
    content = service.client.get("/v1/rules").content
    presets = {preset.name: preset for preset in RulePresetList.model_validate_json(content).items}
    assert list(presets) == list(PRESETS) == ["three-part", "two-price", "shanxi", "shandong"]
    assert presets["shandong"].contract_reference == "real_time"
    assert "over-bidding" in presets["shanxi"].leaves_out[0]
    figures = [(c.position, c.side, c.threshold, c.period, c.price.used()) for c in presets["shanxi"].charges]
    assert figures == [
        ("declared", "over", 1.1, "day", {"real_time": 1, "day_ahead": -1}),
        ("declared", "under", 0.9, "day", {"real_time": -1, "day_ahead": 1}),
        ("contracted", "under", 0.9, "ten_days", {"benchmark": 1.5, "day_ahead_month": -1.5}),
        ("contracted", "under", 0.8, "day", {"benchmark": 1.1, "day_ahead_month": -1}),
        ("contracted", "over", 1.15, "day", {"benchmark": -0.9, "day_ahead_month": 1}),
    ]
