"""A step that changes within a file, extra stamps between slots, and NEM12."""

import datetime as dt

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.datasets.reading import (
    as_csv,
    as_xlsx,
    assert_read,
    clock,
    columns,
    lines,
    load,
    refusal,
    series,
    uneven,
    warned,
)

V, W = uneven(300), uneven(600, 1)
MIDNIGHT = dt.datetime(2025, 1, 13)


def written(form, name, parts):
    """`parts` has the step and the values of each stretch."""
    rows, start = [], MIDNIGHT
    for step, values in parts:
        for value in values:
            end, minute = start + dt.timedelta(minutes=step), start.hour * 60 + start.minute
            rows.append(
                form.format(s=start, e=end, n=minute // step + 1, c=clock(minute + step)) + f",{value}"
            )
            start = end
    return lines(("Date,Period," if "," in form else "Time,") + name, *rows)


def repeated(values, times, divisor=1):
    return [value / divisor for value in values for _ in range(times)]


@pytest.mark.parametrize(
    "form",
    [
        "{s:%F %R}",
        "{e:%F %R}",
        "{s:%F},{c}",
        "{s:%F},{n}",
        "{s:%F %R} - {e:%F %R}",
        "{s:%FT%R}+01:00",
        "{s:%F},{e:%R}",
    ],
)
@pytest.mark.parametrize(("name", "divisor"), [("Price (EUR/MWh)", 1), ("电量", 4), ("Load (MW)", 1)])
def test_hours_and_then_quarters_or_the_reverse(form, name, divisor):
    hours, quarters = repeated(V[:48], 4, divisor), W[:192]
    dataset = load(written(form, name, [(60, V[:48]), (15, quarters)]))
    assert_read(dataset, 15, {name: hours + quarters})
    assert "2025-01-13 to 2025-01-14" in warned(dataset)["step_changes"]
    assert_read(load(written(form, name, [(15, quarters), (60, V[:48])])), 15, {name: quarters + hours})


def test_a_step_may_change_within_a_day_and_more_than_once():
    text = written("{s:%F %R}", "kWh", [(60, V[:34]), (30, V[:28]), (5, W[:288])])
    assert_read(load(text), 5, {"kWh": repeated(V[:34], 12, 12) + repeated(V[:28], 6, 6) + W[:288]})


def test_a_name_that_says_nothing_leaves_it_to_the_level_or_the_option():
    def text(factor):
        return written("{s:%F %R}", "A", [(60, [value * factor for value in V[:24]]), (15, W[:96])])

    for factor in (1, 4):
        assert_read(load(text(factor)), 15, {"A": repeated(V[:24], 4) + W[:96]})
    assert refusal(text(2)).pointer == "/longer_slots"
    assert_read(load(text(2), longer_slots="divide"), 15, {"A": repeated(V[:24], 4, 2) + W[:96]})


def test_a_step_that_comes_back_may_be_missing_rows():
    text = written("{s:%F %R}", "MW", [(15, W[:96]), (60, V[:24]), (15, W[:96])])
    assert refusal(text).pointer == "/resolution"
    assert_read(load(text, longer_slots="repeat"), 15, {"MW": W[:96] + repeated(V[:24], 4) + W[:96]})


@pytest.mark.parametrize("step", [5, 15, 60])
@pytest.mark.parametrize(
    "extras", [["08:02:41"], ["00:00:20", "11:59:30", "23:58:00"], ["08:01", "08:02", "08:03"]]
)
def test_extra_stamps_between_slots_are_left_out(step, extras):
    values = V[: 1440 // step]
    dataset = load(series(values, minutes=step) + lines(*(f"2025-01-13 {time},999" for time in extras)))
    assert_read(dataset, step, {"Load": values})
    assert f"row {len(values) + 2}" in warned(dataset)["extra_stamps"]


def test_finer_rows_are_not_thrown_away_as_extra():
    text = written("{s:%F %R}", "MW", [(60, W[:576]), (15, V[:96])])
    assert "not a whole number" in refusal(text, resolution=60).detail


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_workbook_of_1904_with_hours_up_to_24(form, is_wide, tmp_path):
    book = openpyxl.Workbook()
    book.epoch, sheet = CALENDAR_MAC_1904, book.active
    hours = [hour / 24 for hour in range(1, 25)]
    rows = [["Date", "Time", "value"], *([MIDNIGHT.date(), *pair] for pair in zip(hours, V, strict=False))]
    for row in [["Date", *hours], [MIDNIGHT.date(), *V[:24]]] if is_wide else rows:
        sheet.append(row)
    for cell in (sheet[1] if is_wide else sheet["B"])[1:]:
        cell.number_format = form
    book.save(tmp_path / "mac.xlsx")
    assert_read(load((tmp_path / "mac.xlsx").read_bytes()), 60, {"value": V[:24]})


def channel(suffix, step, unit="kWh", meter="N1"):
    return [200, meter, "E1B1", 1, suffix, "", "M1", unit, step, ""]


def record(day, values, quality="A"):
    return [300, 20250113 + day, *values, quality, "", "", 20250120081500, ""]


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("opening", [[[100, "NEM12", 202501200815, "A", "B"]], []])
def test_nem12_has_a_series_for_each_meter_and_channel(save, opening):
    rows = [*opening, channel("E1", "30.0"), record(0, V[:48]), [500, "O", "S1", 20250120081500, 12]]
    rows += [channel("Q1", 15, "kvarh", "N2"), record(0, W[:96]), record(1, W[96:192])]
    rows += [channel("E1", 15), record(1, V[48:144]), [900]]
    dataset = load(save(rows))
    assert columns(dataset) == {"N1 E1 (kWh)": repeated(V[:48], 2, 2) + V[48:144], "N2 Q1 (kvarh)": W[:192]}


def test_nem12_s_marks_for_no_reading_and_for_an_estimate():
    rows = [
        channel("E1", 30),
        record(0, V[:48], "V"),
        [400, 1, 2, "N"],
        [400, 3, 48, "S14", 76],
        record(1, [0] * 48, "N"),
    ]
    dataset = load(as_csv(rows))
    assert_read(dataset, 30, {"N1 E1 (kWh)": [None, None, *V[2:48], *[None] * 48]})
    assert "row 4" in warned(dataset)["estimated_values"]


@pytest.mark.parametrize("count", [47, 49])
def test_a_nem12_record_of_the_wrong_length_is_refused(count):
    assert "row 2 must hold" in refusal(as_csv([channel("E1", 30), record(0, V[:count])])).detail
