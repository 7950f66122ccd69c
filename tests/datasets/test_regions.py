"""Sheets with several tables: side by side, below one another, or above a summary."""

import pytest

from tests.datasets.reading import as_csv, as_xlsx, assert_read, clock, load, refusal, uneven, warned

V, W = uneven(300), uneven(300, 1)
DAYS = ["2025-01-13", "2025-01-14", "2025-01-15"]
SLOTS = {
    "range": lambda n, step: f"{clock(n * step)} - {clock(n * step + step)}",
    "start": lambda n, step: clock(n * step),
    "end": lambda n, step: clock(n * step + step),
    "number": lambda n, step: n + 1,
    "stamp": lambda n, step: f"2025-01-13 {clock(n * step)}",
}
either_format = pytest.mark.parametrize("save", [as_csv, as_xlsx])


def beside(panels, gap=0):
    height = max(map(len, panels))
    padded = [[*panel, *[[None] * len(panel[0])] * (height - len(panel))] for panel in panels]
    return [[cell for row in rows for cell in (*row, *[None] * gap)] for rows in zip(*padded, strict=True)]


def folded(header, rows, count, gap=0):
    height = -(-len(rows) // count)
    return beside([[*header, *rows[at : at + height]] for at in range(0, len(rows), height)], gap)


@either_format
@pytest.mark.parametrize("form", SLOTS)
@pytest.mark.parametrize(
    ("header", "step", "count", "gap"),
    [
        (["Period", "Qty", "Rate"], 15, 2, 1),
        (["时段", "电量", "电价"], 15, 4, 0),
        (["Stunde", "Menge", "Preis"], 60, 3, 2),
        (["時刻", "需要", "単価"], 30, 5, 0),
    ],
)
def test_a_day_folded_into_panels(save, form, header, step, count, gap):
    slots = 1440 // step
    rows = [[SLOTS[form](n, step), V[n], W[n]] for n in range(slots)]
    sheet = [
        ["Report"],
        ["Delivery date: 13-Jan-2025"],
        [],
        *folded([header], rows, count, gap),
        ["Total", 9, 9],
    ]
    assert_read(load(save(sheet)), step, {header[1]: V[:slots], header[2]: W[:slots]})


HOURS = [[clock(60 * n), V[n]] for n in range(24)]
FOLDS = {
    "row numbers": folded([["序号", "时间", "Load"]], [[n + 1, *row] for n, row in enumerate(HOURS)], 2),
    "values first": folded([["Load", "Time"]], [row[::-1] for row in HOURS], 2),
    "own words": beside([[["AM", "Load"], *HOURS[:12]], [["PM", "Load"], *HOURS[12:]]]),
    "upper header": [["上午", None, "下午", None], *folded([["时间", "Load"]], HOURS, 2)],
    "afternoon first": folded([["Time", "Load"]], HOURS[12:] + HOURS[:12], 2, 1),
    "a total under each": beside(
        [[["Time", "Load"], *half, ["Total", 5]] for half in (HOURS[:12], HOURS[12:])]
    ),
    "a shared date": beside([[["Date"], *[[DAYS[0]]] * 12], folded([["Time", "Load"]], HOURS, 2)]),
    "a date in each": folded([["Date", "Hour", "Load"]], [[DAYS[0], n + 1, V[n]] for n in range(24)], 2),
    "labelled hours": folded([["Hour", "Load"]], [[f"H{n + 1:02}", V[n]] for n in range(24)], 2),
    "an unknown word": folded([["Blok", "Load"]], [[n + 1, V[n]] for n in range(24)], 2),
    "totals beside": beside([[["Time", "Load"], *HOURS], [[None, None], ["Max", 9], ["Min", 1]]], 1),
    "halves along the top": [
        row for half in (HOURS[:12], HOURS[12:]) for row in zip(["Time", "Load"], *half, strict=True)
    ],
    "numbered halves along the top": [
        row for n in (0, 12) for row in (["Hour", *range(n + 1, n + 13)], ["Load", *V[n : n + 12]])
    ],
}


@either_format
@pytest.mark.parametrize("rows", FOLDS.values(), ids=FOLDS)
def test_other_folds(save, rows):
    assert_read(load(save(rows), name="load_20250113"), 60, {"Load": V[:24]})


@pytest.mark.parametrize("form", ["start", "number"])
def test_panels_need_no_header(form):
    rows = [[SLOTS[form](n, 15), V[n]] for n in range(96)]
    assert_read(load(as_csv(folded([], rows, 2)), date=DAYS[0]), 15, {"column 2": V[:96]})


def test_halves_that_both_count_to_twelve_are_refused():
    halves = [[[half, None], ["Hour", "Load"], *zip(range(1, 13), V, strict=False)] for half in ("AM", "PM")]
    assert "afternoon" in refusal(as_csv(beside(halves)), date=DAYS[0]).detail


def day(index, values=V):
    return [[clock(60 * n), values[24 * index + n]] for n in range(24)]


def dated(index, values=V):
    return [[f"{DAYS[index]} {time}", value] for time, value in day(index, values)]


def each_day(rows_of):
    return [row for index, date in enumerate(DAYS) for row in rows_of(index, date)]


HEAD = ["Time", "Load"]
DAY_BY_DAY = {
    "side by side": beside([[[date, None], HEAD, *day(at)] for at, date in enumerate(DAYS)], 1),
    "stamps side by side": beside([[HEAD, *dated(at)] for at in range(3)]),
    "headings": each_day(lambda at, date: [[f"日期：{date}"], HEAD, *day(at), ["合计", 1], []]),
    "bare dates": each_day(lambda at, date: [[date], HEAD, *day(at)]),
    "pairs": each_day(lambda at, date: [["Date", date], ["Unit", "MW"], [], HEAD, *day(at), []]),
    "one header": [HEAD, *each_day(lambda at, date: [[f"Delivery day {date}"], *day(at)])],
    "pages": each_day(lambda at, date: [[f"Page {at + 1} of 3"], HEAD, *dated(at)]),
    "halves each day": each_day(lambda at, date: [[f"Date: {date}"], *folded([HEAD], day(at), 2), []]),
    "on their sides": each_day(lambda at, date: [[f"Date: {date}"], *zip(HEAD, *day(at), strict=True)]),
    "columns swapped": [HEAD, *dated(0), *dated(1), [], HEAD[::-1], *(row[::-1] for row in dated(2))],
}


@either_format
@pytest.mark.parametrize("rows", DAY_BY_DAY.values(), ids=DAY_BY_DAY)
def test_a_table_for_each_day(save, rows):
    assert_read(load(save(rows)), 60, {"Load": V[:72]})


TWO_SERIES = {
    "below": ([HEAD, *dated(0), [], ["Time", "Price"], *dated(0, W)], ["Load", "Price"]),
    "one title": ([["Day 2025-01-13"], HEAD, *day(0), [], ["Time", "Price"], *day(0, W)], ["Load", "Price"]),
    "headings": ([["甲厂"], HEAD, *dated(0), [], ["乙厂"], HEAD, *dated(0, W)], ["甲厂 Load", "乙厂 Load"]),
    "beside": (beside([[HEAD, *dated(0)], [["Time", "Price"], *dated(0, W)[::-1]]], 1), ["Load", "Price"]),
    "same times": (beside([[HEAD, *dated(0)], [HEAD, *dated(0, W)]]), ["Load", "Load (2)"]),
}


@pytest.mark.parametrize(("rows", "names"), TWO_SERIES.values(), ids=TWO_SERIES)
def test_tables_of_different_series(rows, names):
    assert_read(load(as_csv(rows)), 60, dict(zip(names, (V[:24], W[:24]), strict=True)))


def test_a_second_header_says_which_column_is_which():
    first, second = ([[*row, 7] for row in dated(0)], [[time, 7, value] for time, value in dated(1)])
    dataset = load(as_csv([["Time", "A", "B"], *first, ["Time", "B", "A"], *second]))
    assert_read(dataset, 60, {"A": V[:48], "B": [7] * 48})


def test_tables_that_nothing_tells_apart_are_refused():
    assert refusal(as_csv([HEAD, *dated(0), [], HEAD, *dated(0, W)])).pointer == "/duplicates"


def test_a_fault_in_a_later_table_is_not_passed_over():
    rows = [HEAD, *dated(0), [], ["Total prices"], ["Time", "Price"], *dated(0, W), ["2025-01-13 08:75", 1]]
    assert "row 53 has figures" in refusal(as_csv(rows)).detail


def test_the_times_of_each_day_s_peaks_start_no_panel():
    rows = [[f"2025-01-{13 + n}", V[n], clock(int(V[n] * 7)), W[n], clock(int(W[n] * 3))] for n in range(9)]
    dataset = load(
        as_csv([["Date", "Max", "Time", "Min", "Time"], *rows]), time_column="Date", resolution=1440
    )
    assert_read(dataset, 1440, {"Max": V[:9], "Min": W[:9]})


TABLES = {
    "stamps": (["Time", "Note", "Load"], lambda date, n: [f"{date} {clock(60 * n)}", None]),
    "date and clock": (["日期", "时间", "Load"], lambda date, n: [date, clock(60 * n + 60)]),
    "date once, and hour": (["Date", "Hour", "Load"], lambda date, n: [None if n else date, n + 1]),
}
LABELS = ["Average", "Night", "Morning", "RTC", "Evening", "Solar hours"] * 5
BY_DAY = each_day(lambda _, date: [[None if at else date, label, 5] for at, label in enumerate(LABELS)])
SUMMARIES = {
    "own header": [[], ["Date", None, "Load"], *BY_DAY],
    "only a title": [["Daily summary"], *([date, None, 5] for date in DAYS)],
    "title and header": [[], ["日汇总"], ["日期", "最大", "平均"], *([date, 9, 5] for date in DAYS)],
    "labels": [[label, None, 5] for label in ["尖峰", "高峰", "平段", "低谷"] * 5],
    "only dates": [[], *([date, None, 5] for date in DAYS)],
    "labels by day": BY_DAY,
    "peaks and their times": [[], ["Item", "At", "Value"], ["Max", "18:00", 9], ["Min", "06:00", 1]],
    "mean day": [[], ["Average day"], ["Clock time", "Mean"], *day(0, W)],
    "wider": [[], ["Day", "Min", "Max", "Mean", "Sum"], *([date, 1, 9, 5, 120] for date in DAYS)],
}


@pytest.mark.parametrize(("header", "times"), TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("summary", SUMMARIES.values(), ids=SUMMARIES)
def test_a_summary_below_the_slots_is_left_out(header, times, summary):
    rows = each_day(lambda at, date: [[*times(date, n), V[24 * at + n]] for n in range(24)])
    dataset = load(as_csv([["Area prices"], header, *rows, *summary]))
    assert "rows_skipped" in warned(dataset)
    assert (dataset.step, len(dataset.day), dataset.values[-1].tolist()) == (60, 72, V[:72])


def test_a_summary_may_follow_each_day_or_stand_above():
    after = each_day(lambda at, _: [*dated(at), ["Average", 5], ["Night", 4]])
    above = [["Day", "Total"], *([f"2025-01-{n + 10}", 9] for n in range(9)), []]
    assert_read(load(as_csv([HEAD, *after])), 60, {"Load": V[:72]})
    assert_read(load(as_csv([*above, HEAD, *each_day(lambda at, _: dated(at))])), 60, {"Load": V[:72]})
