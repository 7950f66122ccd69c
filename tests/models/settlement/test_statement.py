"""Statements against a published hour and a plain loop over cells, and what they warn of."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.solvers.settlement import SOLVER
from tests.models.desk import reference
from tests.models.settlement import ordinary
from tests.support.solving import solved, warning_codes

DAYS = {"first_day": "2025-03-01", "load": [[10, 20]] * 2, "day_ahead_price": 300, "real_time_price": 400}


@given(st.integers(0, 2**32))
def test_every_line_and_cell_is_that_of_a_plain_loop_under_random_rules(seed):
    spec = ordinary.spec(np.random.default_rng(seed), presets=False)
    result, (parts, charges) = solved(SOLVER, spec), reference.bill(spec)
    days, dates = result["days"], [str(day) for day in reference.dates_of(spec, len(parts))]
    due = np.zeros((len(days), len(charges)))
    for index, (cells, charge) in enumerate(zip(charges, result["charges"], strict=True)):
        listed = {(dates.index(c["last_day"]), c["block"]): c["amount"] for c in charge["cells"]}
        assert dict.fromkeys(cells, 0) | listed == pytest.approx(cells, abs=1e-6)
        assert list(listed.values()) == sorted(listed.values(), reverse=True)
        for (row, _), amount in cells.items():
            due[row, index] += amount
    lines = [[day["contracts"], day["day_ahead"], day["real_time"], *day["charges"]] for day in days]
    assert [day["date"] for day in days] == dates
    assert np.array(lines) == pytest.approx(np.hstack([parts, due]), abs=1e-6)
    assert result["total"] == pytest.approx(np.sum(parts) + due.sum(), abs=1e-5)


@pytest.mark.parametrize(("declared", "total", "recovered"), [(27.585, 18592.77, 0), (50, 11113.79, 2179.42)])
def test_a_retailers_published_hour(declared, total, recovered):
    gain = {
        "position": "declared",
        "side": "over",
        "threshold": 1.2,
        "price": {"real_time": 1, "day_ahead": -1},
    }
    hour = {"load": [[37.4517]], "day_ahead_price": 413.48, "real_time_price": 844.37, "declared": declared}
    held = {"contracts": [{"volume": 27.585, "price": 372}], "rules": {"charges": [gain]}}
    result = solved(SOLVER, DAYS | hour | held)
    assert (result["total"], result["charges"][0]["amount"]) == pytest.approx((total, recovered), abs=0.005)


def test_under_two_prices_a_deviation_never_gains():
    result = solved(SOLVER, DAYS | {"rules": "two-price", "declared": [15, 15]})
    # Each day's surplus of 5 is sold at 300 and not 400, and its shortfall of 5 is bought at 400.
    assert result["total"] == 2 * (30 * 300 + 5 * 100)
    assert [(c["start"], c["end"]) for c in result["charges"][0]["cells"]] == [("00:00", "12:00")] * 2
    assert [charge["blocks"] for charge in result["rules"]["charges"]] == [None, None]


def test_a_position_on_its_threshold_is_not_charged_for_rounding():
    load = np.random.default_rng(0).uniform(1, 9, (2, 96))
    tables = {"load": load.tolist(), "declared": (1.1 * load).tolist()}
    result = solved(SOLVER, DAYS | tables | {"rules": "shanxi", "benchmark_price": 332})
    assert result["charges"][0] == {"name": "gain_over", "amount": 0, "cells": []}


def test_the_margin_and_the_difference_from_the_statement():
    result = solved(SOLVER, DAYS | {"retail_price": [320, 290], "statement": [9100, None]})
    assert (result["margin"], result["difference"], result["unit_cost"]) == (0, -100, 300)
    assert [day["difference"] for day in result["days"]] == [-100, None]


def test_a_load_that_sums_to_nothing_has_no_unit_cost():
    assert solved(SOLVER, DAYS | {"load": [[0.1, 0.2, -0.3]]})["unit_cost"] is None


SHANXI = {"rules": "shanxi", "benchmark_price": 332}


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        ({"statement": [9000.004, None], "retail_price": 300}, set()),
        ({"statement": [9000, 9000.02]}, {"statement_differs"}),
        ({"retail_price": 299}, {"retailer_loses"}),
        ({"contracts": [{"volume": 1, "price": 300, "from": "2025-03-03"}]}, {"contract_outside_days"}),
        ({"contracts": [{"volume": 1, "price": 300, "weekdays": ["mon"]}]}, {"contract_outside_days"}),
        (SHANXI, {"partial_month", "partial_period"}),
        (SHANXI | {"load": [[1]] * 10, "month_prices": {"day_ahead": 310}}, set()),
        (SHANXI | {"load": [[1]] * 10, "month_prices": {"real_time": 310}}, {"partial_month"}),
        (SHANXI | {"load": [[1]] * 31}, set()),
        ({"load": [[10, 20], [0, 0]]}, {"empty_day"}),
        ({"real_time_price": [[400, 400], [0, 0]]}, {"empty_day"}),
        ({"declared": [40, 80]}, {"energy_scale"}),
        ({"declared": [2.5, 5]}, {"energy_scale"}),
        ({"load": [[0, 0], [0, 0]]}, {"no_load"}),
        ({"declared": 0}, set()),
    ],
)
def test_warnings(change, codes):
    assert warning_codes(solved(SOLVER, DAYS | change)) == codes
