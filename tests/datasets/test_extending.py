"""A dataset extended by a file, and a column laid out for a plot."""

import datetime as dt

import pytest

from app.datasets import column_values, extend, pack, unpack
from app.schemas.datasets import MOST_PLOTTED_SLOTS, ReadOptions, UploadLimits
from app.schemas.errors import SpecError
from tests.datasets.reading import assert_read, columns, lines, load, series, uneven, warned

V = uneven(24 * 5)


def extended(base, text, **options):
    return extend(unpack(pack(load(base))), load(text, **options), ReadOptions(**options), UploadLimits())


def test_days_may_come_in_any_order_and_overlap_where_they_agree():
    dataset = extended(series(V[24:72], "2025-01-14"), series(V[:48], header="time, LOAD"))
    assert_read(dataset, 60, {"Load": V[:72]})
    assert not dataset.warnings


def test_a_file_fills_a_gap_and_makes_none():
    dataset = extended(series([*V[:5], "", *V[6:24]]), series([*V[:9], "", *V[10:24]]))
    assert_read(dataset, 60, {"Load": V[:24]})
    assert "missing_values" not in warned(dataset)


@pytest.mark.parametrize(("overlap", "value"), [("first", V[0]), ("last", 150)])
def test_values_that_differ_need_a_rule(overlap, value):
    base, text = series(V[:24]), series([150, *V[1:48]])
    with pytest.raises(SpecError, match=r"/overlap.*2025-01-13 00:00"):
        extended(base, text)
    assert_read(extended(base, text, overlap=overlap), 60, {"Load": [value, *V[1:48]]})


def test_zeros_that_were_not_yet_published_give_way():
    dataset = extended(series(V[:34] + [0] * 14), series(V[24:72], "2025-01-14"))
    assert_read(dataset, 60, {"Load": V[:72]})
    assert warned(dataset).keys() == {"zeros_replaced"}


def test_columns_that_differ_are_kept_apart():
    base = series(["1,2"] * 24, header="Time,A (kWh),B (kWh)")
    dataset = extended(base, series(["3,4"] * 24, "2025-01-14", header="Time,B (MWh),A (kWh)"))
    assert {name: values[23:25] for name, values in columns(dataset).items()} == {
        "A (kWh)": [1, 4],
        "B (kWh)": [2, None],
        "B (MWh)": [None, 3],
    }
    assert "columns_differ" in warned(dataset)
    with pytest.raises(SpecError, match="/extends"):
        extended(base, series([1] * 24, header="Time,Price"))


def test_a_file_with_shorter_slots_divides_the_energy_before_it():
    base, text = series([8] * 24, header="Time,kWh"), series([1] * 96, "2025-01-14", 15, "Time,kWh")
    assert_read(extended(base, text), 15, {"kWh": [2] * 96 + [1] * 96})


def test_a_long_column_comes_in_pages_that_leave_out_nothing():
    dataset = load(series([1, 2], minutes=1) + series([3], "2025-06-01 00:01"), resolution=1)
    page = column_values(dataset, 0, None, None)
    rest = column_values(dataset, 0, page.next_from, None)
    assert sum(len(day.values) for day in page.days) <= MOST_PLOTTED_SLOTS
    assert page.days[-1].day + dt.timedelta(1) == rest.days[0].day
    assert (rest.days[-1].values[:3], rest.next_from) == ([None, 3, None], None)
    assert column_values(dataset, 0, dt.date(2026, 1, 1), None).days == []


def test_a_day_on_which_clocks_go_back_is_plotted_whole():
    text = lines(
        "Time,Load", *(f"2024-10-27 {hour}:00,{at}" for at, hour in enumerate([0, 1, 2, *range(2, 24)]))
    )
    assert column_values(load(text), 0, None, None).days[0].values == list(range(25))
