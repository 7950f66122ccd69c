"""Cumulative readings, whose differences are each slot's use."""

import datetime as dt

import numpy as np
import pytest

from tests.datasets.reading import (
    archive,
    as_csv,
    as_xlsx,
    assert_read,
    clock,
    columns,
    load,
    refusal,
    uneven,
    warned,
)

USE = (np.array(uneven(48)) / 100).round(2)
READINGS = (3000 + np.append(0, USE.cumsum())).round(2).tolist()
STAMPS = [dt.datetime(2025, 1, 13) + dt.timedelta(hours=hour) for hour in range(49)]
DAYS = ["2025-01-13", "2025-01-14"]


def used(rows, save=as_csv, **options):
    return load(save(rows), readings="cumulative", **options)


def long(header, cells, readings=READINGS):
    return [
        ["Time", *header, "kWh"],
        *([stamp, *cells, value] for stamp, value in zip(STAMPS, readings, strict=True)),
    ]


SHAPES = {
    "plain": (long([], []), 1),
    "multiplier": (long(["Multiplier"], [40]), 40),
    "newest first": ([long(["倍率"], [80])[0], *long(["倍率"], [80])[:0:-1]], 80),
    "transformers": (long(["CT变比", "PT变比"], ["600/5", "10kV/100V"]), 12000),
    "overall": (long(["CT", "PT", "综合倍率"], [120, 100, 12000]), 12000),
    "in the title": ([["户号：3100012345 倍率：1,500"], [], *long([], [])], 1500),
    "in two cells above": ([["Wandlerfaktor:", 30], [], *long([], [])], 30),
    "written once": (
        [[*row[:1], None if at > 1 else row[1], row[2]] for at, row in enumerate(long(["倍率"], [60]))],
        60,
    ),
    "meter number": (long(["表号", "倍率"], [30012345, 2.5]), 2.5),
    "a row for each day": (
        [
            ["日期", "倍率", *(clock(60 * n) for n in range(25))],
            *([DAYS[d], 20, *READINGS[24 * d : 24 * d + 25]] for d in (0, 1)),
        ],
        20,
    ),
    "opening and closing": (
        [
            ["日期", "时段", "起码", "止码"],
            *([DAYS[n // 24], n % 24 + 1, *READINGS[n : n + 2]] for n in range(48)),
        ],
        None,
    ),
}


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize(("rows", "factor"), SHAPES.values(), ids=SHAPES)
def test_differences_times_the_multiplier(save, rows, factor):
    dataset = used(rows, save)
    if factor is None:
        assert_read(dataset, 60, {"起码": [*USE[:-1], None], "止码": [None, *USE[1:]]})
    else:
        assert_read(dataset, 60, {dataset.names[0]: (USE * factor).tolist()})
        assert "register_readings" in warned(load(save(rows)))
    assert not warned(dataset).keys() & {"register_readings", "register_reset"}


def test_a_multiplier_has_the_file_s_decimal_mark():
    def text(readings):
        return as_csv(long(["Wandlerfaktor"], ["1.200"], readings), ";")

    commas = [f"{value:.2f}".replace(".", ",") for value in READINGS]
    assert_read(load(text(commas), readings="cumulative"), 60, {"kWh": (USE * 1200).tolist()})
    assert refusal(text(range(49)), readings="cumulative").pointer == "/decimal"


def test_each_meter_has_its_own_multiplier():
    rows = [*long(["户名", "倍率"], ["甲", 10]), *long(["户名", "倍率"], ["乙", 30])[1:]]
    assert_read(used(rows), 60, {"甲 kWh": (USE * 10).tolist(), "乙 kWh": (USE * 30).tolist()})


def test_the_slot_between_two_daily_files_is_kept():
    header, *rows = long([], [])
    files = archive({"1.csv": as_csv([header, *rows[:24]]), "2.csv": as_csv([header, *rows[24:]])})
    assert_read(load(files, readings="cumulative"), 60, {"kWh": USE.tolist()})


def test_readings_that_come_more_often_from_some_day():
    quarters = [[STAMPS[-1] + dt.timedelta(minutes=15 * n), READINGS[-1] + n] for n in range(1, 97)]
    assert_read(used(long([], []) + quarters), 15, {"kWh": [*np.repeat(USE / 4, 4), *[1] * 96]})


def test_daily_readings_open_their_day_unless_told():
    rows = [["Date", "Reading"], *([f"2025-01-{13 + n}", value] for n, value in enumerate([10, 13, 17, 22]))]
    assert_read(used(rows), 1440, {"Reading": [3, 4, 5]})
    assert_read(used(rows, stamps="end"), 1440, {"Reading": [3, 4, 5]}, "2025-01-14 00:00")


def shifted(start, stop, by):
    return [round(value + by * (start <= at < stop), 2) for at, value in enumerate(READINGS)]


@pytest.mark.parametrize(
    ("readings", "gaps"),
    [
        ([round((value + 6970) % 10_000, 2) for value in READINGS], [int(np.argmax(USE.cumsum() >= 30))]),
        (shifted(20, 49, -3000), [19]),
        (shifted(20, 49, 500), [19]),
        (shifted(48, 49, 90_000), [47]),
        (shifted(20, 21, 8), [19, 20]),
        (shifted(20, 21, -8), [19, 20]),
        ([*READINGS[:20], 0, 0, 0, *READINGS[23:]], [19, 20, 21, 22]),
        ([0, *READINGS[1:]], [0]),
    ],
)
def test_a_rollover_or_a_replaced_meter_is_a_gap(readings, gaps):
    dataset = used(long([], [], readings))
    assert_read(dataset, 60, {"kWh": [None if at in gaps else use for at, use in enumerate(USE)]})
    assert f"{STAMPS[gaps[0]]:%F %R}" in warned(dataset)["register_reset"]


@pytest.mark.parametrize("name", ["倍率", "Meter No"])
def test_another_multiplier_or_meter_number_is_a_gap_however_small_the_step(name):
    rows = long([name], [1])
    rows[21:] = [[stamp, 2, value] for stamp, _, value in rows[21:]]
    assert [at for at, use in enumerate(columns(used(rows))["kWh"]) if use is None] == [19]


def test_use_across_a_missing_reading_is_not_put_in_one_slot():
    assert columns(used(long([], [], [*READINGS[:5], None, *READINGS[6:]])))["kWh"][3:7] == [
        USE[3],
        None,
        None,
        USE[6],
    ]


def test_what_is_no_register_is_left_out_or_refused():
    rows = [[*row, power] for row, power in zip(long([], []), ["kW", *uneven(49)], strict=True)]
    assert '"kW"' in warned(used(rows))["not_readings"]
    assert refusal(as_csv(long([], [], uneven(49))), readings="cumulative").pointer == "/readings"
    assert "no multiplier" in refusal(as_csv(long(["倍率"], [0])), readings="cumulative").detail
