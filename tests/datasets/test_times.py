"""Date order, steps, starts and ends, repeated stamps and clock changes."""

import pytest

from app.datasets import summarize
from tests.datasets.reading import columns, lines, load, refusal, series, starts, warned


def hours(*dates, header="Time,Load"):
    return lines(header, *(f"{date} {hour}:00,1" for date in dates for hour in range(24)))


def day(date, clocks, header="Date,Time,Load"):
    """A file whose values count its rows from 0."""
    return lines(header, *(f"{date},{clock},{index}" for index, clock in enumerate(clocks)))


def clocks(numbers):
    return [f"{number:02}:00" for number in numbers]


def test_a_date_that_could_be_either_needs_the_option():
    pointer, detail = refusal(hours("03/04/2025"))
    assert (pointer, "2025-04-03 or 2025-03-04" in detail) == ("/date_order", True)
    assert starts(load(hours("03/04/2025"), date_order="mdy"))[0] == "2025-03-04 00:00"
    assert starts(load(hours("03/04/2025"), date_order="dmy"))[0] == "2025-04-03 00:00"


@pytest.mark.parametrize(
    ("text", "first", "guessed"),
    [
        (hours("12/04/2025", "13/04/2025"), "2025-04-12", False),
        (hours("04/12/2025", "04/13/2025"), "2025-04-12", False),
        (hours("04/04/2025"), "2025-04-04", False),
        (hours("03/04/2025", header="Time (MM/DD/YYYY),Load"), "2025-03-04", False),
        (hours("03/04/2025", "04/04/2025"), "2025-04-03", True),
        (hours("03/04/2025", "03/05/2025"), "2025-03-04", True),
        (hours("03.04.2025"), "2025-04-03", True),
        (hours("25/01/13", "25/01/14"), "2025-01-13", True),
    ],
    ids=range(8),
)
def test_what_settles_the_order_of_a_date(text, first, guessed):
    dataset = load(text)
    assert (starts(dataset)[0][:10], "date_order_guessed" in warned(dataset)) == (first, guessed)


def test_the_firsts_of_months_are_not_taken_for_days():
    text = lines("Date,Load", *(f"01/{month:02}/2025,1" for month in range(1, 13)))
    assert refusal(text).pointer == "/date_order"
    assert refusal(text, date_order="dmy").pointer == "/resolution"


def test_dates_in_both_orders_are_refused():
    assert "date_order" in refusal(hours("13/04/2025", "04/14/2025")).detail


def test_an_order_that_the_dates_contradict_is_refused():
    assert refusal(hours("04/14/2025"), date_order="dmy").pointer == "/date_order"


def test_a_midnight_that_drifted_in_a_spreadsheet_is_no_sign_of_ends():
    text = lines("Time,Load", *(f"2025-01-13 {hour}:59:59.995,1" for hour in range(20, 24)))
    assert starts(load(text))[0] == "2025-01-13 21:00"


def test_daily_values():
    summary = summarize(load(lines("Date,Load", "2025-01-13,1", "2025-01-14,2", "2025-01-17,4")))
    assert (summary.resolution_minutes, summary.days, summary.columns[0].missing) == (1440, 3, 2)


def test_ends_are_told_from_whole_days_and_the_option_overrules():
    text = series(range(24), "2025-01-13 01:00")
    assert starts(load(text))[0] == "2025-01-13 00:00"
    assert "end" in warned(load(text))["stamps_guessed"]
    assert starts(load(text, stamps="start"))[0] == "2025-01-13 01:00"
    assert starts(load(series(range(24)), stamps="end"))[0] == "2025-01-12 23:00"


def test_a_range_is_not_moved_by_the_option():
    text = day("2025-01-13", (f"{hour}:00-{hour + 1}:00" for hour in range(24)))
    assert starts(load(text, stamps="end"))[0] == "2025-01-13 00:00"


def test_gaps_stay_gaps():
    dataset = load(series([1, 2, None, None, 5, 6, 7]))
    assert (summarize(dataset).columns[0].count, summarize(dataset).columns[0].missing) == (5, 2)
    assert "2 slots have no row, after 2025-01-13 01:00" in warned(dataset)["gaps"]
    assert "2025-01-13" in warned(dataset)["partial_day"]


def test_a_stamp_between_slots_is_refused_if_its_slot_has_no_other():
    assert "row 10 is at 2025-01-13 08:07" in refusal(series(range(24)).replace("08:00", "08:07")).detail


def test_a_change_of_step_is_not_taken_for_gaps():
    text = series(range(48)) + series(range(192), "2025-01-15", 15)
    assert refusal(text).pointer == "/longer_slots"
    assert summarize(load(text, resolution=15)).columns[0].missing == 144


def test_slot_numbers_of_a_part_of_a_day_need_the_resolution():
    text = day("2025-01-13", range(1, 31), "Date,Period,Load")
    assert refusal(text).pointer == "/resolution"
    assert starts(load(text, resolution=30))[-1] == "2025-01-13 14:30"


@pytest.mark.parametrize(("rule", "value"), [("first", 8), ("last", 20), ("mean", 14)])
def test_repeated_stamps_that_differ_need_a_rule(rule, value):
    text = series(range(24)) + "2025-01-13 08:00,20\n2025-01-13 08:00,\n"
    pointer, detail = refusal(text)
    assert (pointer, "rows 10 and 26" in detail) == ("/duplicates", True)
    assert columns(load(text, duplicates=rule))["Load"][7:10] == [7, value, 9]


def test_repeated_rows_count_once():
    dataset = load(series(range(24)) + series(range(24)))
    assert columns(dataset)["Load"] == list(range(24))
    assert "duplicate_rows" in warned(dataset)


AUTUMN = [0, 1, 2, 2, *range(3, 24)]
SPRING = [0, 1, *range(3, 24)]
CHANGES = {
    "repeated hour": (day("2024-10-27", clocks(AUTUMN)), AUTUMN),
    "2A and 2B": (day("2024-10-27", ["0:00", "1:00", "2A:00", "2B:00", *clocks(range(3, 24))]), AUTUMN),
    "25 numbered hours": (day("2024-10-27", range(1, 26), "Date,Hour,Load"), AUTUMN),
    "ends to 25:00": (day("2024-10-27", clocks(range(1, 26))), AUTUMN),
    "hour ending 2X": (day("2024-11-03", [1, 2, "2X", *range(3, 25)], "Date,HE,Load"), [0, 1, *range(1, 24)]),
    "skipped hour": (day("2024-03-31", clocks(SPRING)), SPRING),
    "23 numbered hours": (day("2024-03-31", range(1, 24), "Date,Hour,Load"), SPRING),
    "no hour ending 3": (day("2024-03-10", [1, 2, *range(4, 25)], "Date,Hour,Load"), SPRING),
    "no hour ending 2": (day("2024-03-10", [1, *range(3, 25)], "Date,Hour,Load"), SPRING),
}


@pytest.mark.parametrize(("text", "clock_hours"), CHANGES.values(), ids=CHANGES)
def test_clock_changes_are_told_from_the_rows(text, clock_hours):
    dataset = load(text)
    assert [start[11:] for start in starts(dataset)] == clocks(clock_hours)
    assert columns(dataset)["Load"] == list(range(len(clock_hours)))
    assert summarize(dataset).columns[0].missing == 0
    assert f"{len(clock_hours)} hours" in warned(dataset)["clock_change"]


def test_a_repeated_hour_with_equal_values_is_still_two_hours():
    text = lines("Time,Load", *(f"2024-10-27 {clock},5" for clock in clocks(AUTUMN)))
    assert summarize(load(text)).columns[0].sum == 125
    assert summarize(load(text + text)).columns[0].sum == 125


def test_a_flag_orders_the_repeated_hour():
    rows = [f"2024-11-03,{hour}:00,{hour},N" for hour in range(1, 25)]
    text = lines("Date,Hour Ending,Load,DSTFlag", "2024-11-03,2:00,99,Y", *rows)
    assert columns(load(text))["Load"][:4] == [1, 2, 99, 3]


def test_an_hour_repeated_when_no_clock_changes_is_a_duplicate():
    assert refusal(day("2024-07-14", clocks(AUTUMN))).pointer == "/duplicates"
    assert refusal(day("2024-10-27", clocks(AUTUMN)), timezone="Asia/Shanghai").pointer == "/duplicates"
    assert refusal(day("2024-10-27", clocks([*range(15), *range(14, 24)]))).pointer == "/duplicates"
    assert "row 26" in refusal(day("2024-07-14", range(1, 26), "Date,Hour,Load")).detail


def test_an_absent_hour_is_a_gap_unless_the_file_follows_a_zone():
    assert "gaps" in warned(load(day("2024-07-14", clocks(SPRING))))
    assert "gaps" in warned(load(day("2024-03-31", clocks(SPRING)), timezone="+08:00"))
    no_change_in_autumn = day("2024-03-31", clocks(SPRING)) + day("2024-10-27", clocks(range(24)))
    assert not load(no_change_in_autumn).changes


def test_values_in_an_hour_that_the_stated_zone_skips_are_refused():
    pointer, detail = refusal(day("2024-03-31", clocks(range(24))), timezone="Europe/Berlin")
    assert (pointer, "row 4" in detail) == ("/timezone", True)


@pytest.mark.parametrize(("header", "suffix"), [("Time,Load", "Z"), ("Time (UTC),Load", "")])
def test_utc_is_converted_to_the_stated_zone(header, suffix):
    text = series(range(25), "2024-10-26 22:00", header=header).replace(":00,", f":00{suffix},")
    assert "utc_days" in warned(load(text))
    local = starts(load(text, timezone="Europe/Berlin"))
    assert local == [f"2024-10-27 {clock}" for clock in clocks(AUTUMN)]


def test_whole_utc_days_stay_starts_in_another_zone():
    dataset = load(series(range(24), header="UTC,Load"), timezone="Europe/Berlin")
    assert starts(dataset)[0] == "2025-01-13 01:00"


def test_the_time_column_can_be_chosen():
    text = lines("A,B,Load", *(f"2025-01-13 {hour}:00,2025-01-15 {hour}:00,1" for hour in range(24)))
    assert "time_column_guessed" in warned(load(text))
    assert starts(load(text, time_column="B"))[0] == "2025-01-15 00:00"
    assert refusal(text, time_column="Load").pointer == "/time_column"


def test_a_fiscal_year_is_not_taken_for_a_calendar_year():
    def file(january_of):
        dates = ["2024,12,30", "2024,12,31", f"{january_of},1,1"]
        return lines("年度,月,日,時刻,需要", *(f"{date},{hour}:00,1" for date in dates for hour in range(24)))

    assert starts(load(file(2025)))[-1] == "2025-01-01 23:00"
    assert "fiscal year" in refusal(file(2024)).detail
