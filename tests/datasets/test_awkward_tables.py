"""Tables on their side, in one column, or with labels that say little. Each load is 100 + its index."""

import csv
import datetime as dt
import io

import pytest

from tests.datasets.reading import (
    assert_two_days,
    columns,
    lines,
    load,
    refusal,
    series,
    starts,
    two_days,
    warned,
    xlsx,
)


def joined(*cells):
    return ",".join(map(str, cells))


def by_day(slots):
    return [
        joined(f"2025-01-{13 + day}", *range(100 + day * slots, 100 + (day + 1) * slots)) for day in (0, 1)
    ]


def by_slot(form):
    return [form.format(s=start, v=100 + index) for index, start in enumerate(two_days(60))]


def saved_as_one_cell(rows):
    csv.writer(saved := io.StringIO(), delimiter=";" if ";" in rows[0] else ",").writerows(zip(rows))
    return saved.getvalue()


@pytest.mark.parametrize("save", [saved_as_one_cell, lambda rows: xlsx({"a": list(zip(rows))})])
@pytest.mark.parametrize(
    "rows",
    [["Time;Load", *by_slot("{s:%d.%m.%Y %R};{v},0")], ['"Time","Load"', *by_slot('"{s:%F %R}","{v}"')]],
)
def test_lines_that_a_spreadsheet_kept_in_one_cell(save, rows):
    assert_two_days(load(save(rows)), 60)


def test_a_spreadsheet_may_quote_only_the_lines_that_held_quotes():
    text = lines("Time,Load", "2025-01-13 0:00,9.5", '"2025-01-13 1:00,""1,000.5"""', "2025-01-13 2:00,7")
    assert columns(load(text)) == {"Load": [9.5, 1000.5, 7]}


@pytest.mark.parametrize("labels", [[f"{hour}:00" for hour in range(24)], range(1, 25)])
def test_times_along_the_top_and_a_series_in_each_row(labels):
    header = joined("Report 2025-01-13", "", *labels, "Mean")
    dataset = load(lines(header, joined("Load", "MW", *range(24), 11.5), joined("Wind", "MW", *[2] * 25)))
    assert columns(dataset) == {"Load MW": list(range(24)), "Wind MW": [2] * 24}
    assert (starts(dataset)[0], "rows_are_series" in warned(dataset)) == ("2025-01-13 00:00", True)


def test_whole_stamps_along_the_top():
    assert_two_days(load(lines(joined("", *by_slot("{s:%F %R}")), joined("Load", *by_slot("{v}")))), 60)


@pytest.mark.parametrize(
    ("above", "step"),
    [
        (joined("Date", *(f"Hour {hour} Q{part}" for hour in range(1, 25) for part in range(1, 5))), 15),
        (joined("Date", *(f"H{hour:02}_{part}" for hour in range(24) for part in (1, 2))), 30),
        (joined("Date", *(f"Value{number}" for number in range(1, 97))), 15),
        (joined("Date", *(f"{number}. Stunde" for number in range(1, 25))), 60),
        (lines(joined("", *(f"{hour},,," for hour in range(24))), joined("Date", *[0, 15, 30, 45] * 24)), 15),
        (joined("Date", *(f"{start:%H.%M}" for start in two_days(30)[:48])), 30),
        (joined("Date", *(number / 48 for number in range(1, 48)), 1), 30),
        (joined("Date", *(f"{hour}:00" for hour in range(1, 24)), 1), 60),
        (joined("Date", *(f"{hour}時～{hour + 1}時" for hour in range(24))), 60),
        ("HDR,METER FILE,E1", 30),
        ("", 30),
    ],
    ids=range(11),
)
def test_a_row_for_each_day(above, step):
    dataset = load(lines(above, *by_day(1440 // step)))
    assert_two_days(dataset, step, dataset.names[0])
    assert "resolution=1440" in warned(dataset)["columns_are_times"]


def test_numbered_things_are_not_slots():
    dataset = load(lines(joined("Date", *(f"Meter {n}" for n in range(1, 49))), *by_day(48)))
    assert (dataset.step, "daily_series" in warned(dataset)) == (1440, True)


def test_a_header_is_no_title_just_because_commas_split_the_numbers():
    assert "in quotes" in refusal(series(["1,234,567,890", "2,345,678,901"])).detail


@pytest.mark.parametrize(
    "rows",
    [
        ["Time,Load", *by_slot("{s:%Y%m%d:%H%M},{v}")],
        ["Time,Load", *by_slot("{s:%F} Kl. {s:%H}-00,{v}")],
        ["Day of week,Year,Month,Day,Hour,Load", *by_slot("{s:%u,%Y,%B},{s.day},{s.hour},{v}")],
        ["Date,Time,Half,Load", *by_slot("{s:%F,%I:%M,%p},{v}")],
        ["Date,Time,Load", *by_slot("{s:%F,%H.%M.%S},{v}")],
        ["Date,Time,Load", *by_slot("{s:%F,%H00-%H59},{v}")],
        ["Date,From,Load", *by_slot("{s:%F,%H%M},{v}")],
        ["Time,Load", *by_slot("{s:%FT%R}+01:00[Europe/Berlin],{v}")],
        ["Date,Time,Load", *by_slot("令和7年1月{s.day}日,{s:%R},{v}")],
        ["Date,Time,Load", *by_slot("114/{s:%m/%d,%R},{v}")],
        ["Time,Load", *(row if " 00:00" in row else row[11:] for row in by_slot("{s:%F %R},{v}"))],
        ["Date,Hour,Load", *by_slot("{s:%F},{s.hour:e},{v}")],
        ["Month,Day,Hour,Load", *by_slot("{s:%Y%m},{s.day},{s.hour},{v}")],
    ],
)
def test_terse_times(rows):
    assert_two_days(load(lines(*rows)), 60)


@pytest.mark.parametrize(("name", "form"), [("Period", "H{hour}Q{part}"), ("Minute of day", "{minute}")])
def test_quarter_hours_in_one_column(name, form):
    labels = (form.format(hour=n // 4 + 1, part=n % 4 + 1, minute=15 * n) for n in [*range(96)] * 2)
    rows = (f"2025-01-{13 + index // 96},{label},{100 + index}" for index, label in enumerate(labels))
    assert_two_days(load(lines(f"Date,{name},Load", *rows)), 15)


def test_a_first_row_with_a_bad_time_is_not_taken_for_a_header():
    text = lines("Time,ND", "oops,99", *by_slot("{s:%F %R},{v}"))
    assert "row 2 has figures" in refusal(text).detail


def test_an_hour_with_a_star_is_the_repeated_one():
    hours = ["01", "02*", "02", *range(3, 25)]
    text = lines("Date (HE),Load", *(f"2024-11-03 {hour},{index}" for index, hour in enumerate(hours)))
    assert columns(load(text))["Load"] == [0, 2, 1, *range(3, 25)]


def test_the_number_1_in_a_sheet_s_times_is_24_00():
    clocks = [*map(dt.time, range(1, 24)), 1]
    rows = [[start.date(), clocks[start.hour], 100 + index] for index, start in enumerate(two_days(60))]
    assert_two_days(load(xlsx({"a": [["Date", "Time", "Load"], *rows]})), 60)


def test_utc_shows_where_hour_25_belongs():
    stamps = (dt.datetime(2024, 11, 3, 7) + dt.timedelta(hours=hour) for hour in range(25))
    numbered = enumerate(zip(stamps, [1, 2, 25, *range(3, 25)], strict=True))
    rows = (f"{stamp:%FT%R}Z,2024-11-03,{number},{index}" for index, (stamp, number) in numbered)
    assert columns(load(lines("Start,Date,Hour,Load", *rows)))["Load"] == list(range(25))


def test_a_column_may_say_that_the_stamps_are_in_utc():
    text = series([f"UTC,{hour}" for hour in range(24)], header="Time,Time zone,Load")
    assert starts(load(text, timezone="Europe/Berlin"))[0] == "2025-01-13 01:00"


def test_beside_dotted_dates_a_comma_is_not_taken_for_thousands():
    assert refusal(lines("Time,Load", *by_slot('{s:%d.%m.%Y %R},"1,{v}"'))).pointer == "/decimal"
