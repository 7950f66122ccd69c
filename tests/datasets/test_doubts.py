"""Suspect values, and columns that look like a meter's register."""

import numpy as np
import pytest

from app.datasets import pack, unpack
from app.datasets.doubts import find_suspects, looks_cumulative
from tests.datasets.reading import load, series, warned

HOURS = np.arange(24 * 10)
NOISE = np.random.default_rng(0).uniform(0, 9, len(HOURS)).round(2)
LOAD = (100 + 30 * np.sin(HOURS / 24 * 2 * np.pi) + NOISE).round(2)
SOLAR = np.where((HOURS % 24 > 6) & (HOURS % 24 < 18), LOAD, 0)
# At its floor of 0 from 9:00 to 16:00 on two days in three.
PRICE = np.where((HOURS % 24 > 8) & (HOURS % 24 < 16) & (HOURS // 24 % 3 > 0), 0, LOAD)


def changed(values, start, stop, value):
    values = values.copy()
    values[start:stop] = value
    return values


def stored(values, name):
    return unpack(pack(load(series(values.tolist(), header=f"Time,{name}"))))


@pytest.mark.parametrize(
    ("name", "values", "found"),
    [
        ("Load", changed(LOAD, 50, 53, 0), [("zero", 50, 53)]),
        ("Price", changed(LOAD, 50, 51, -9999), [("placeholder", 50, 51)]),
        ("Load", changed(LOAD, 150, 240, 0), [("unpublished", 150, 240)]),
        ("Load", changed(LOAD[:24], 10, 24, 0), [("unpublished", 10, 24)]),
        ("Price", changed(PRICE, 226, 240, 0), [("unpublished", 226, 240)]),
        ("Solar", changed(SOLAR, 216, 240, 0), [("unpublished", 216, 240)]),
        ("Load", changed(LOAD, 60, 72, 101.5), [("stuck", 60, 72)]),
        ("Load", changed(LOAD, 60, 200, 500), [("stuck", 60, 200)]),
        ("Load", changed(changed(LOAD, 5, 6, 0), 200, 240, 99), [("zero", 5, 6), ("stuck", 200, 240)]),
    ],
)
def test_suspect_values_are_found_with_their_reason(name, values, found):
    dataset = stored(values, name)
    assert [(s.reason, s.rows.tolist()) for s in find_suspects(dataset, 0)] == [
        (reason, list(range(start, stop))) for reason, start, stop in found
    ]
    assert dataset.when(dataset.day[found[-1][1]], found[-1][1] % 24) in warned(dataset)["suspect_values"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Load", LOAD),
        ("Solar", SOLAR),
        ("Solar", SOLAR[:24]),
        ("电价", changed(LOAD, 50, 53, 0)),
        ("电价", changed(LOAD, 50, 90, 30)),
        ("Spot", PRICE[: 24 * 8 + 16]),
        ("Curtailed", changed(SOLAR, 48, 200, 0)[:200]),
        ("Shop", np.where(HOURS // 24 % 5 > 2, 0, LOAD)),
        ("Plant", np.where(HOURS // 24 % 5 > 2, 12, LOAD)),
        ("Contract", np.repeat([5.0, 7, 6, 9, 8], 48)),
        ("Ramp", HOURS + 100.0),
        ("Climbs daily", 100 + (HOURS[:48] % 24) * 10 + NOISE[:48]),
    ],
)
def test_sound_data_draws_no_doubt(name, values):
    assert not warned(stored(values, name)).keys() & {"suspect_values", "register_readings"}


def test_the_caller_may_know_that_a_column_is_a_price():
    assert find_suspects(stored(changed(LOAD, 50, 53, 0), "DA"), 0, is_price=True) == []


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("kWh", LOAD.cumsum()),
        ("kWh", SOLAR.cumsum() + 5000),
        ("kWh", (LOAD.cumsum() + 90_000) % 100_000),
        ("kWh", changed(LOAD.cumsum(), 50, 51, 0)),
        ("Zählerstand", HOURS[:6] + 100.0),
    ],
)
def test_a_register_is_recognised(name, values):
    dataset = stored(values.round(2), name)
    assert looks_cumulative(dataset, 0)
    assert "readings=cumulative" in warned(dataset)["register_readings"]
