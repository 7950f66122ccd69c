"""The shapes in which markets publish. The numbers are made up: each slot's load is 100 + its index."""

import datetime as dt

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
)

EXCEL_EPOCH = dt.datetime(1899, 12, 30)

# The rows above the data; a row, from the slot's start s, its end e, its number n, its clock c up to
# 24:00, its start u five hours ahead and its value v; and the step.
LAYOUTS = {
    "region and end stamp": ("REGION,SETTLEMENTDATE,Load,TYPE", "N1,{e:%Y/%m/%d %H:%M:%S},{v},TRADE", 5),
    "zone name in a column": ('"Time Stamp","Time Zone","Load"', '"{s:%m/%d/%Y %H:%M:%S}","EST",{v}', 5),
    "utc, local, AM and PM": (
        "datetime_beginning_utc,datetime_beginning_ept,Load",
        "{u:%m/%d/%Y %I:%M:%S %p},{s:%m/%d/%Y %I:%M:%S %p},{v}",
        60,
    ),
    "local and utc ends": (
        "Area,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Load",
        "A,{s:%m/%d/%Y},{n},{e:%m/%d/%Y %I:%M %p},{e:%m/%d/%Y} {e:%I:%M %p},{v}",
        60,
    ),
    "publication time first": (
        "PublishTime,StartTime,SettlementDate,SettlementPeriod,Load",
        "{e:%Y-%m-%dT%H:%M}:00Z,{s:%Y-%m-%dT%H:%M}:00Z,{s:%Y-%m-%d},{n},{v}",
        30,
    ),
    "month name and period": ("SETTLEMENT_DATE,SETTLEMENT_PERIOD,Load", "{s:%d-%b-%y},{n},{v}", 30),
    "hour and interval": (
        "Delivery Date,Delivery Hour,Delivery Interval,Load",
        "{s:%m/%d/%Y},{h},{q},{v}",
        15,
    ),
    "hour and minute": ("Date,Hour,Minute,Load", "{s:%Y-%m-%d},{s.hour},{s.minute},{v}", 15),
    "year, month, day, hour": ("Year,Month,Day,Hour,Load", "{s.year},{s.month},{s.day},{n},{v}", 60),
    "the same from hour 0": ("年,月,日,时,Load", "{s.year},{s.month},{s.day},{s.hour},{v}", 60),
    "comment lines": (
        "\\\\Report,,\n\\\\Created at 2025-01-31 07:30:12,,\nDate,Hour,Load",
        "{s:%F},{n},{v}",
        60,
    ),
    "record types": ('"C","Report"\n"H","Date","Hour Ending","Load"', '"D","{s:%m/%d/%Y}","{n:02}",{v}', 60),
    "update line": (
        "2025/1/15 5:40 UPDATE\n\nDATE,TIME,Load",
        "{s.year}/{s.month}/{s.day},{s.hour}:00,{v}",
        60,
    ),
    "dated titles": ("From;13.01.2025\nTo;14.01.2025\nZeit;Load", "{s:%d.%m.%Y %H:%M};{v}", 15),
    "date, start and end": ("Datum;Anfang;Ende;Load", "{s:%d.%m.%Y};{s:%H:%M};{e:%H:%M};{v}", 15),
    "end before start": ("End,Start,Load", "{e:%F %R},{s:%F %R},{v}", 60),
    "range of clocks": ("Date,Block,Load", "{s:%d-%m-%Y},{s:%H:%M}-{c},{v}", 15),
    "spaced range of clocks": ("Date,Time,Load", "{s:%d-%m-%Y},{s:%H:%M} - {e:%H:%M},{v}", 15),
    "range of hours": (",Hours,Load", "{s:%d-%m-%Y},{s:%H}\xa0-\xa0{e:%H},{v}", 60),
    "date and range in one cell": ("Time,Load", "{s:%F %R}-{e:%R},{v}", 60),
    "range with a tilde": ("日付,時間帯,Load", "{s:%Y/%m/%d},{s.hour}:{s:%M}〜{e.hour}:{e:%M},{v}", 30),
    "range with zone names": ("MTU,Load", "{s:%d/%m/%Y %T} (CET) - {e:%d/%m/%Y %T} (CET),{v}", 15),
    "interval in ISO 8601": ("Time,Load", "{s:%FT%R}+01:00/{e:%FT%R}+01:00,{v}", 60),
    "negative offset": ("Time,Load", "{s:%FT%T}.000-05:00,{v}", 60),
    "offset without a colon": ("utc_timestamp,local,Load", "{u:%FT%T}Z,{s:%FT%T}-0500,{v}", 60),
    "utc an hour behind": ("HourUTC;HourLocal;Load", "{behind:%F %R};{s:%F %R};{v}", 60),
    "end stamps to 24:00": ("Hour Ending,Load", "{s:%m/%d/%Y} {c},{v}", 60),
    "midnight under the old date": ("Date,Time,Load", "{s:%F},{e:%R},{v}", 30),
    "ends a second early": ("Time,Load", "{s:%F %H}:59:59,{v}", 60),
    "date with midnight, and hour": ("Date,Hour,Load", "{s:%F} 00:00:00,{n},{v}", 60),
    "labelled hours": ("Fecha;Hora;Load", "{s:%d/%m/%Y};H{n:02};{v}", 60),
    "unnamed slot numbers": ("Date,No.,Load", "{s:%Y%m%d},{n},{v}", 30),
    "clock as digits": ("Date,Time,Load", "{s:%Y%m%d},{s:%H%M},{v}", 15),
    "clock as a fraction": ("Date,Time,Load", "{s:%F},{fraction:.8f},{v}", 15),
    "hours with decimals": ("Date,Hour,Load", "{s:%F},{hours:g},{v}", 30),
    "clock with a dot": ("Aika;Load", "{s.day}.{s.month}.{s.year} {s.hour}.{s:%M};{v}", 15),
    "clock with an h": ("Date;Heures;Load", "{s.day} janv. 2025;{s:%Hh%M};{v}", 30),
    "compact stamps": ("Time,Load", "{s:%Y%m%d%H%M},{v}", 15),
    "compact hours": ("Time,Load", "{s:%Y%m%d%H},{v}", 60),
    "date and bare hour": ("Time,Load", "{s:%Y-%m-%d %H},{v}", 60),
    "chinese clock": ("时间,Load", "{s.year}年{s.month}月{s.day}日 {s.hour}时{s:%M}分,{v}", 15),
    "japanese weekday": ("日時,Load", "{s.year}年{s.month}月{s.day}日(月) {s:%R},{v}", 30),
    "time before date": ("Time,Load", "{s:%R %d/%m/%Y},{v}", 60),
    "hours with AM and PM": ("Date,Time,Load", '"{s:%b %d, %Y}",{s:%I %p},{v}', 60),
    "excel serial numbers": ("Time,Load", "{serial:.6f},{v}", 5),
    "unix seconds": ("timestamp,Load", "{unix},{v}", 15),
    "a row counter first": (",Time,Load", "{v},{s:%F %R},{v}", 60),
    "a hint at the delimiter": ("sep=;\nTime;Load", "{s:%F %R};{v},0", 60),
    "bars": ("Time|Load", "{s:%F %R}|{v}", 60),
    "tabs that keep Excel off": ("Time,Load", "{s:%F %R}\t,{v}\t", 60),
    "delimiter after each row": ("Time;Load", "{s:%F %R};{v};", 60),
    "date only on a day's first row": ("Date,Time,Load", "{once},{s:%R},{v}", 15),
    "the same with slot numbers": ("Date,Period,Load", "{once},{n},{v}", 30),
}


@pytest.mark.parametrize(("above", "row", "step"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_read_alike(above, row, step):
    def written(index, start):
        minute = start.hour * 60 + start.minute
        return row.format(
            s=start,
            e=start + dt.timedelta(minutes=step),
            u=start + dt.timedelta(hours=5),
            behind=start - dt.timedelta(hours=1),
            n=minute // step + 1,
            c="{:02}:{:02}".format(*divmod(minute + step, 60)),
            h=start.hour + 1,
            q=start.minute // step + 1,
            v=100 + index,
            once="" if minute else start.date(),
            fraction=minute / 1440,
            hours=minute / 60,
            serial=(start - EXCEL_EPOCH) / dt.timedelta(1),
            unix=int(start.replace(tzinfo=dt.UTC).timestamp()),
        )

    dataset = load(lines(above, *(written(*pair) for pair in enumerate(two_days(step)))))
    assert_two_days(dataset, step)


@pytest.mark.parametrize(
    ("label", "step"),
    [
        ("T{h:02}{m:02}", 15),
        ("{h}:{m:02}", 30),
        ("{end_h:02}:{end_m:02}", 15),
        ("{wrapped_h:02}:{end_m:02}", 30),
        ("{h:02}:{m:02}-{end_h:02}:{end_m:02}", 30),
        ("{h:02}-{end_h:02}", 60),
        ("{n}", 30),
        ("{h}", 60),
        ("Hour {n}", 60),
        ("HE{n:02}", 60),
        ("{n}时", 60),
        ("P{n}", 15),
    ],
)
def test_a_row_for_each_day_is_one_series(label, step):
    count = 1440 // step
    labels = []
    for index in range(count):
        (h, m), (end_h, end_m) = divmod(index * step, 60), divmod((index + 1) * step, 60)
        labels.append(label.format(n=index + 1, h=h, m=m, end_h=end_h, end_m=end_m, wrapped_h=end_h % 24))
    rows = [[f"2025-01-{13 + day}", *range(100 + day * count, 100 + (day + 1) * count), 9] for day in (0, 1)]
    dataset = load(
        lines("Load curves", *(",".join(map(str, row)) for row in [["Day", *labels, "Max"], *rows]))
    )
    assert_two_days(dataset, step, "value")
    assert '"Max"' in warned(dataset)["columns_are_times"]


@pytest.mark.parametrize("row", ["{0:02}:00,{2},{3}", "{1},{2},{3}"])
def test_a_column_for_each_day_is_one_series(row):
    rows = (row.format(hour, hour + 1, 100 + hour, 124 + hour) for hour in range(24))
    assert_two_days(load(lines("Hour,2025-01-13,2025-01-14", *rows)), 60, "value")


def test_days_across_may_have_serial_numbers_for_dates():
    rows = (",".join(map(str, [45670 + day, *range(100 + 24 * day, 124 + 24 * day)])) for day in (0, 1))
    assert_two_days(
        load(lines(",".join(["Date", *(f"{hour}:00" for hour in range(24))]), *rows)), 60, "value"
    )


def test_a_column_for_the_repeated_hour_counts_only_where_it_is_filled():
    header = ",".join(["Date", *(f"Hour {label}" for label in (1, 2, "3A", "3B", *range(4, 25)))])
    # Clocks went back on both days, in Europe and then in America.
    dataset = load(lines(header, "2024-10-27" + ",1" * 25, "2024-11-03,1,1,1," + ",1" * 21))
    assert columns(dataset) == {"value": [1] * 49}


def test_year_month_day_and_hour_need_no_header():
    rows = (f"{start:%Y;%m;%d};{start.hour + 1};{100 + index};" for index, start in enumerate(two_days(60)))
    assert_two_days(load(lines("PRICES;", *rows, "*")), 60, "column 5")


def test_numbered_meters_are_not_hours():
    header = ",".join(["Date", *(f"Meter {number}" for number in range(1, 25))])
    dataset = load(lines(header, "2025-01-13" + ",1" * 24, "2025-01-14" + ",2" * 24))
    assert (dataset.step, len(dataset.names)) == (1440, 24)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",,Solar,Solar,\nTime,Load,Out,Cut,Pump", ["Load", "Solar Out", "Solar Cut", "Pump"]),
        (",Sun,,Wind,\nTime,Out,Cut,Out,Cut", ["Sun Out", "Sun Cut", "Wind Out", "Wind Cut"]),
        ("Time,Sun,,Wind,\n,Out,Cut,Out,Cut", ["Sun Out", "Sun Cut", "Wind Out", "Wind Cut"]),
        ("Time,A,B,C,D\n,MW,MW,MWh,EUR/MWh", ["A MW", "B MW", "C MWh", "D EUR/MWh"]),
        ("Time,A,B,C,D\nCET,[MW],[MW],[MW],[MW]", ["A [MW]", "B [MW]", "C [MW]", "D [MW]"]),
        ("Report,,,,\nTime,A,A,B,A", ["A", "A (2)", "B", "A (3)"]),
        ("Unit:,MW\nTime,A,B,C,D", ["A", "B", "C", "D"]),
        ("Time,1001,1002,1003,1004", ["1001", "1002", "1003", "1004"]),
        ('Time,"A\n(MW)", B ,=1+1,<b>', ["A (MW)", "B", "=1+1", "<b>"]),
        ("Time,A,B,C,D\n-,-,-,%,-", ["A", "B", "C %", "D"]),
        ("Just a title", ["column 2", "column 3", "column 4", "column 5"]),
    ],
)
def test_names(header, names):
    dataset = load(series(["1,2,3,4"] * 24, header=header))
    assert columns(dataset) == {name: [value] * 24 for value, name in enumerate(names, 1)}


def test_totals_and_repeated_headers_are_not_data():
    first, second = series(range(100, 124)), series(range(124, 148), "2025-01-14")
    dataset = load(
        f"{first}Subtotal,2676\n\ufeff{second}\n,5928\n合计,5928\nSource: us\n\n2025-02-01 10:33\n"
    )
    assert_two_days(dataset, 60)
    assert "row 26, 53, 54" in warned(dataset)["rows_skipped"]


@pytest.mark.parametrize("row", [2, 10, 25])
@pytest.mark.parametrize("stamp", ["2025-02-30 08:00", "2025-01-13 08:75"])
def test_figures_at_an_impossible_time_are_refused(row, stamp):
    rows = series(range(24)).splitlines()
    rows[row - 1] = f"{stamp},5"
    assert f'row {row} has figures, but "{stamp}"' in refusal(lines(*rows)).detail


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (",5,6", "row 10 has figures, but no date or time"),
        ("yesterday,5,6", "row 10 has figures"),
        ("2025-01-13 08:00,5,5,6", "row 10 has 4 cells"),
        ('2025-01-13 08:00,"5,6', "row 10 is far too long, or its quotation mark is not closed"),
    ],
)
def test_a_row_that_would_shift_or_hide_data_is_refused(fault, cause):
    rows = series(["1,2"] * 24, header="Time,A,B").splitlines()
    rows[9] = fault
    assert cause in refusal(lines(*rows)).detail


def test_a_short_row_is_reported():
    dataset = load(series(["1,2", "3", "5,6"], header="Time,A,B"))
    assert columns(dataset)["B"] == [2, None, 6]
    assert "row 3" in warned(dataset)["short_rows"]


def test_rows_for_several_zones_get_columns_for_each():
    rows = [
        f"{start:%F %R},{zone},{base + index}"
        for index, start in enumerate(two_days(60))
        for zone, base in (("North", 100), ("South", 500))
    ]
    text = lines("Time,Zone,Load", *rows)
    assert columns(load(text)) == columns(load(text, split_by="zone"))
    dataset = load(text, split_by="zone")
    assert_two_days(dataset, 60, "North Load")
    assert columns(dataset)["South Load"][-1] == 547


def test_a_day_without_a_date_takes_it_from_the_option_the_title_or_the_name():
    text = lines("Time,Load", *(f"{hour}:00,1" for hour in range(24)))
    assert refusal(text, name="load.csv").pointer == "/date"
    assert starts(load(text, name="load_20250113.csv"))[0] == "2025-01-13 00:00"
    assert starts(load("2025年1月14日 负荷\n" + text))[0] == "2025-01-14 00:00"
    assert refusal("2025年1月14日 负荷\n" + text, name="load_20250113.csv").pointer == "/date"
    assert starts(load(text, name="load_20250113.csv", date="2025-03-01"))[0] == "2025-03-01 00:00"
