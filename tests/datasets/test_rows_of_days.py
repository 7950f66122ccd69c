"""A row for each day, for each customer and day, or for each node; and columns that are no series."""

import datetime as dt

import numpy as np
import pytest

from app.datasets.doubts import take_turns
from tests.datasets.reading import (
    as_csv,
    as_xlsx,
    assert_read,
    clock,
    columns,
    load,
    refusal,
    starts,
    uneven,
    warned,
    xlsx,
)

DAYS = [dt.date(2025, 1, 13 + day) for day in range(3)]
HOURS = [clock(60 * hour) for hour in range(24)]
either_format = pytest.mark.parametrize("save", [as_csv, as_xlsx])


def slots(series, day, count=24):
    return uneven(3 * count, series)[day * count : (day + 1) * count]


DAILY_FIGURES = {
    "total first": lambda values: [round(sum(values), 2), *values],
    "total last": lambda values: [*values, round(sum(values))],
    "mean first": lambda values: [round(np.mean(values), 2), *values],
    "peak first, least last": lambda values: [max(values), *values, min(values)],
    "temperature first": lambda values: [round(values[0] / 10, 1), *values],
    "meter and total": lambda values: [30012345, round(sum(values), 2), *values],
}


@pytest.mark.parametrize("row", DAILY_FIGURES.values(), ids=DAILY_FIGURES)
@pytest.mark.parametrize(("count", "options"), [(24, {}), (24, {"resolution": 60}), (96, {"resolution": 15})])
def test_daily_figures_beside_slots_with_no_header(row, count, options):
    rows = [[date, *row(slots(0, day, count))] for day, date in enumerate(DAYS)]
    assert_read(load(as_csv(rows), **options), 1440 // count, {"value": uneven(3 * count)})


def test_a_figure_that_looks_like_a_slot_needs_first_slot():
    text = as_csv([[date, 150.5, *slots(0, day)] for day, date in enumerate(DAYS)])
    assert refusal(text, resolution=60).pointer == "/first_slot"
    assert_read(load(text, first_slot=3), 60, {"value": uneven(72)})
    assert refusal(text, first_slot=1).pointer == "/first_slot"
    assert refusal(text, resolution=15).pointer == "/resolution"


def test_a_total_does_not_stand_in_for_an_absent_slot():
    rows = [[date, round(sum(slots(0, day)), 2), *slots(0, day)[:23]] for day, date in enumerate(DAYS)]
    assert refusal(as_csv(rows)).pointer == "/first_slot"


ITEMS = ["预测1", "申报", "合约"]


@either_format
@pytest.mark.parametrize("labels", [HOURS, range(1, 25), [f"时段{n}" for n in range(1, 25)]])
@pytest.mark.parametrize("layout", ["merged", "label first", "date on its own row", "subtotals"])
def test_labelled_rows_under_a_date_written_once(save, labels, layout):
    rows = [["项目", "日期", *labels] if layout == "label first" else ["日期", "项目", *labels]]
    for day, date in enumerate(DAYS):
        rows += [[date]] * (layout == "date on its own row")
        for at, item in enumerate(ITEMS):
            lead = [None if at or layout == "date on its own row" else date, item]
            rows.append([*lead[:: -1 if layout == "label first" else 1], *slots(at, day)])
        rows += [[None, "小计", *slots(9, day)]] * (layout == "subtotals")
    assert_read(load(save(rows)), 60, {item: uneven(72, at) for at, item in enumerate(ITEMS)})


CUSTOMERS = {
    "name": (["Customer", "Date"], lambda n, date, row: [f"C{n}", date], "C{}"),
    "number": (["户号", "日期"], lambda n, date, row: [3100000000 + n, date], "31000000{:02}"),
    "small number": (["Date", "Meter"], lambda n, date, row: [date, n], "{}"),
    "all of them": (
        ["序号", "户号", "户名", "行业", "日期"],
        lambda n, date, row: [row, 3100000000 + n, f"厂{n}", "钢铁化工"[n % 4], date],
        "厂{}",
    ),
    "written once": (
        ["Kunde", "Datum"],
        lambda n, date, row: [f"K{n}" if date == DAYS[0] else None, date],
        "K{}",
    ),
    "no header": (None, lambda n, date, row: [f"C{n}", date], "C{}"),
}


@pytest.mark.parametrize(("header", "lead", "name"), CUSTOMERS.values(), ids=CUSTOMERS)
@pytest.mark.parametrize(("count", "days"), [(2, 3), (24, 3), (24, 1)])
def test_a_row_for_each_customer_and_day(header, lead, name, count, days):
    pairs = [(n, day) for n in range(1, count + 1) for day in range(days)]
    rows = [[*lead(n, DAYS[day], row), *slots(n, day)] for row, (n, day) in enumerate(pairs, 1)]
    dataset = load(as_csv([[*header, *HOURS], *rows] if header else rows))
    assert_read(dataset, 60, {name.format(n): uneven(72, n)[: 24 * days] for n in range(1, count + 1)})
    assert "split_guessed" in warned(dataset)


def test_two_columns_may_be_needed_to_tell_rows_apart():
    names = [(who, what) for who in ("甲", "乙") for what in ("正向", "反向")]
    rows = [[date, *name, *slots(at, day)] for day, date in enumerate(DAYS) for at, name in enumerate(names)]
    dataset = load(as_csv([["日期", "用户", "类型", *HOURS], *rows]))
    assert_read(dataset, 60, {" ".join(name): uneven(72, at) for at, name in enumerate(names)})


def test_a_corrected_row_is_no_other_customer():
    rows = [["Time", "Status", "Load"], *([f"{DAYS[0]} {hour}", "first", 1] for hour in HOURS)]
    assert refusal(as_csv([*rows, [f"{DAYS[0]} 08:00", "revised", 2]])).pointer == "/duplicates"


@pytest.mark.parametrize(
    ("name", "cell", "is_series"),
    [
        ("序号", lambda n: n + 1, False),
        ("No.", lambda n: n + 1, False),
        ("", lambda n: n, False),
        ("电表编号", lambda n: 1234567890123456789012, False),
        ("Meter ID", lambda n: 77, False),
        ("Zählernummer", lambda n: 4711, False),
        ("Meter", lambda n: 30012345, False),
        ("NO", lambda n: 900 + n * 7 % 11, True),
        ("Meter 1", lambda n: 5, True),
        ("Capacity (kW)", lambda n: 600000, True),
    ],
)
def test_row_numbers_and_meter_numbers_are_no_series(name, cell, is_series):
    rows = [[cell(n), f"{DAYS[0]} {hour}", 1.5] for n, hour in enumerate(HOURS)]
    assert list(load(as_csv([[name, "Time", "Load"], *rows])).names) == [name] * is_series + ["Load"]


def test_thousands_of_nodes_under_times_beside_another_sheet():
    header = ["节点名称", "数据项", *HOURS]
    nodes = [header, *([f"站{n}", "电价", *[n] * 24] for n in range(1200))]
    dataset = load(as_csv(nodes), name="节点(2025-01-13).csv")
    assert (len(dataset.names), columns(dataset)["站1199 电价"]) == (1200, [1199] * 24)
    book = xlsx({"节点 2025-01-13": nodes[:30], "全省 2025-01-13": [header, ["全省", "电价", *slots(0, 0)]]})
    assert refusal(book).pointer == "/sheet"


@pytest.mark.parametrize(
    ("corner", "labels", "names"),
    [
        (["序号", "节点"], [[1, "甲"], [2, "乙"]], ["甲", "乙"]),
        (["Node ID"], [[5001], [5002]], ["5001", "5002"]),
        (["Node", "Item"], [["A", "price"], [None, "loss"]], ["A price", "A loss"]),
    ],
)
@pytest.mark.parametrize(
    "times", [[clock(15 * n + 15) for n in range(96)], [f"H{n // 4 + 1}Q{n % 4 + 1}" for n in range(96)]]
)
def test_the_names_of_rows_under_times(corner, labels, names, times):
    rows = [[*corner, *times], *([*label, *uneven(96, at)] for at, label in enumerate(labels))]
    assert_read(load(as_csv(rows), date=DAYS[0]), 15, {name: uneven(96, at) for at, name in enumerate(names)})


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ([["Fecha Emisión :12/01/2025 - 13:05", None, "13/01/2025"]], None),
        ([["发布时间：2025-01-12 17:30"], ["运行日期：2025年1月13日"]], "导出20250120.csv"),
        ([["2025年1月13日日前出清结果（2025年1月12日发布）"]], None),
        ([["2025年1月12日 17:30 发布，2025年1月13日出清结果"]], None),
        ([["日前出清结果", "2025-01-12发布"]], "出清20250113.csv"),
        ([["2025年1月13日出清结果 发布时间：2025-01-12"]], None),
        ([["2025-01-13 发布：2025-01-12"]], None),
        ([["Prices for 13 Jan 2025"], ["Printed on", "14 Jan 2025"]], "report_20250114.csv"),
        ([["Lieferdatum 13.01.2025, erstellt am 12.01.2025"]], None),
        ([["Auction 2025-01-12", "2025-01-13"]], "prices_20250113.csv"),
        ([["Issued: 2025-01-12"]], "prices_20250113.csv"),
        ([["Trading date: 2025-01-12"], ["Delivery date: 2025-01-13"]], None),
    ],
)
def test_a_title_s_day_of_delivery_outranks_its_day_of_issue(title, name):
    text = as_csv([*title, [], ["Time", "Load", "Wind"], *([hour, 1, 2] for hour in HOURS)])
    assert starts(load(text, name=name))[0] == "2025-01-13 00:00"


def test_a_title_that_does_not_tell_the_day_of_delivery_needs_the_option():
    def text(title):
        return as_csv([[title], ["Time", "Load"], *([hour, 1] for hour in HOURS)])

    assert (
        refusal(text("Issued: 2025-01-12")).pointer
        == refusal(text("2025-01-12 / 2025-01-13")).pointer
        == "/date"
    )
    assert starts(load(text("Emisión 03/04/2025 - 04/05/2025"), name="p_20250504"))[0] == "2025-05-04 00:00"


def test_tariff_columns_take_turns():
    rows = [
        [f"{DAYS[0]} {hour}", *(1 if at // 4 % 3 == tariff else None for tariff in range(3))]
        for at, hour in enumerate(HOURS)
    ]
    values = load(as_csv([["时间", "峰", "平", "谷"], *rows])).values
    assert take_turns(values)
    assert not take_turns(np.array([values[0], np.ones(24)]))
