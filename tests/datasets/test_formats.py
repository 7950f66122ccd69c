"""Archives, Parquet, and the web pages and XML that portals name .xls."""

import datetime as dt
import gzip
import io
import quopri

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from app.datasets import TooLarge
from app.schemas.datasets import UploadLimits
from tests.datasets.reading import (
    archive,
    as_csv,
    as_xlsx,
    assert_read,
    clock,
    load,
    refusal,
    series,
    uneven,
    warned,
)

V = uneven(72)
STAMPS = [dt.datetime(2025, 1, 13) + dt.timedelta(hours=hour) for hour in range(72)]
ROWS = [["Time", "Load"], *map(list, zip(STAMPS, V, strict=True))]


def undated(day):
    return [["Time", "Load"], *([clock(60 * hour + 60), V[24 * day + hour]] for hour in range(24))]


def parquet(**columns):
    pq.write_table(pa.table(columns), saved := io.BytesIO())
    return saved.getvalue()


def page(rows, head=""):
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<html><head>{head}</head><body><table>{body}</table></body></html>"


def xml(sheets, prolog='<?xml version="1.0"?>'):
    def cell(value):
        kind = {float: "Number", dt.datetime: "DateTime"}.get(type(value), "String")
        return (
            f'<Cell><Data ss:Type="{kind}">{value.isoformat() if kind == "DateTime" else value}</Data></Cell>'
        )

    tables = ("".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows) for rows in sheets.values())
    body = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{table}</Table></Worksheet>'
        for name, table in zip(sheets, tables, strict=True)
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'{prolog}<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'


MAIL = """MIME-Version: 1.0
Content-Type: multipart/related; boundary="b"

--b
Content-Type: text/html
Content-Transfer-Encoding: quoted-printable

{}
--b--
"""
FORMS = {
    "zip": lambda: archive(
        {"a/load.csv": as_csv(ROWS), "readme.txt": "Hello", "__MACOSX/a/._load.csv": "\0"}
    ),
    "gzip": lambda: gzip.compress(as_csv(ROWS).encode()),
    "daily files": lambda: archive(
        {f"负荷2025年1月{13 + day}日.xlsx": as_xlsx(undated(day)) for day in (2, 0, 1)}
    ),
    "daily folders": lambda: archive(
        {f"2025-01-{13 + day}/load.csv": as_csv(undated(day)) for day in range(3)}
    ),
    "zips in a zip": lambda: archive(
        {f"2025011{3 + day}.zip": archive({"a.csv": as_csv(undated(day))}) for day in range(3)}
    ),
    "mixed kinds": lambda: archive(
        {"a.xls": page(ROWS[:30]), "b": parquet(Time=STAMPS[24:], Load=V[24:]), "c.pdf": "%PDF"}
    ),
    "parquet": lambda: parquet(Time=STAMPS, Load=V, Tags=[[1]] * 72),
    "pandas index": lambda: parquet(Load=V, __index_level_0__=pa.array(STAMPS, pa.timestamp("ns"))),
    "parquet in a zone": lambda: parquet(
        Time=pa.array([s - dt.timedelta(hours=8) for s in STAMPS], pa.timestamp("ms", "Asia/Shanghai")),
        Load=V,
    ),
    "parquet of dates and times": lambda: parquet(
        Day=[s.date() for s in STAMPS], At=[s.time() for s in STAMPS], Load=pa.array(V, pa.float32())
    ),
    "parquet of text": lambda: parquet(Time=list(map(str, STAMPS)), Load=list(map(str, V))),
    "page": lambda: page(ROWS, "<style>td {}</style><script>var a = '<td>1</td>'</script>"),
    "page in utf-16": lambda: page(ROWS).encode("utf-16"),
    "page with open tags": lambda: (
        page(ROWS)
        .replace("</td>", "&nbsp;")
        .replace("</tr>", "")
        .upper()
        .replace("LOAD", "<b>Lo</b>ad")
        .replace("NBSP", "nbsp")
    ),
    "page of several tables": lambda: "".join(
        f"<div><h2>Day 2025-01-{13 + day}</h2>{page(undated(day))[25:-14]}</div>" for day in range(3)
    ),
    "page within a frame": lambda: (
        f"<table><tr><td>Portal</td></tr><tr><td>{page(ROWS)[25:-14]}</td></tr></table>"
    ),
    "single-file page": lambda: MAIL.format(quopri.encodestring(page(ROWS).encode()).decode()),
    "xml": lambda: xml({"Notes": [["Read me"]], "Data": ROWS}),
    "xml with clocks": lambda: xml(
        {
            "A": [
                ["Date", "Time", "Load"],
                *(
                    [s.replace(hour=0), dt.datetime(1899, 12, 31) + dt.timedelta(hours=s.hour + 1), v]
                    for s, v in ROWS[1:]
                ),
            ]
        }
    ),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_reads_alike(form):
    assert_read(load(form(), name="download.xls"), 60, {"Load": V})


def test_three_decimals_in_parquet_are_no_thousands():
    assert load(parquet(Time=STAMPS, Load=[1.234] * 72)).values[0, 0] == 1.234


def test_a_page_s_merged_cells_and_declared_encoding():
    head = "<tr><th rowspan=2>日期<th rowspan=2>时间<th colspan=2>电价<tr><th>日前<th>实时"
    rows = (
        f"<tr>{'' if hour else '<td rowspan=24>2025-01-13'}<td>{hour}:00<td>{V[hour]}<td>1.250"
        for hour in range(24)
    )
    text = f'<meta charset="gb2312"><table>{head}{"".join(rows)}</table>'
    for encoding in ("gbk", "utf-8"):
        assert_read(load(text.encode(encoding)), 60, {"电价 日前": V[:24], "电价 实时": [1.25] * 24})


def test_an_xml_cell_may_skip_columns():
    text = xml({"A": [["Time", "Empty", "Load"], *ROWS[1:]]})
    text = text.replace('<Cell><Data ss:Type="Number">', '<Cell ss:Index="3"><Data ss:Type="Number">')
    assert_read(load(text), 60, {"Empty": [None] * 72, "Load": V})


def test_no_entity_is_resolved(tmp_path):
    (tmp_path / "name").write_text("private")
    doctype = f'<!DOCTYPE a [<!ENTITY a "inner"><!ENTITY b SYSTEM "{(tmp_path / "name").as_uri()}">]>'
    rows = [["Time", "Load&a;&b;"], *ROWS[1:]]
    assert "DOCTYPE" in refusal(xml({"A": rows}, doctype)).detail
    assert list(load(doctype + page(rows)).names) == ["Load&a;&b;"]


def test_names_in_a_zip_from_chinese_windows():
    name = "2025年1月13日.csv".encode("gbk")
    content = archive({"x" * len(name): as_csv(undated(0))}).replace(b"x" * len(name), name)
    assert_read(load(content), 60, {"Load": V[:24]})


def test_the_files_together_show_the_order_of_their_dates():
    def day(number):
        return series(V[:24]).replace("2025-01-13", f"01/{number:02}/2025")

    dataset = load(archive({f"{number}.csv": day(number) for number in (2, 3, 4)}))
    assert_read(dataset, 60, {"Load": V[:24] * 3}, "2025-01-02 00:00")
    assert "mdy" in warned(dataset)["date_order_guessed"]


def test_files_that_differ_for_one_slot_need_a_choice():
    content = archive({"v2.csv": series(V[:24]), "v10.csv": series(V[24:48])})
    assert refusal(content).pointer == "/overlap"
    assert_read(load(content, overlap="last"), 60, {"Load": V[24:48]})
    assert_read(load(content, member="V2"), 60, {"Load": V[:24]})
    assert refusal(content, member="v3").pointer == "/member"


def test_a_faulty_file_refuses_the_archive_by_name():
    content = archive(
        {"a.csv": series(V[:24]), "b.csv": series(V[:24], "2025-01-14") + "2025-02-30 08:00,1\n"}
    )
    assert '"b.csv", row 26' in refusal(content).detail


BYTES, CELLS = UploadLimits(unpacked_bytes=100_000), UploadLimits(cells=1000)
TOO_LARGE = {
    "zip": (lambda: archive({"a": " " * 60_000, "b": " " * 60_000}), BYTES),
    "zips in a zip": (lambda: archive({name: archive({"a": " " * 60_000}) for name in "ab"}), BYTES),
    "workbooks in a zip": (lambda: archive(dict.fromkeys("abcdefg", as_xlsx(ROWS))), BYTES),
    "gzip": (lambda: gzip.compress(b" " * 200_000), BYTES),
    "cells of all files": (lambda: archive(dict.fromkeys("abcdefg", as_csv(ROWS))), CELLS),
    "parquet's cells": (lambda: parquet(Load=[0] * 1000), CELLS),
    "parquet's repeated text": (lambda: parquet(Note=["x" * 900] * 200), BYTES),
    "page": (lambda: page(ROWS * 7), CELLS),
    "page's spans": (lambda: "<table><tr><td colspan=400 rowspan=9>1" + "<tr><td>1" * 8, CELLS),
    "xml's sheets": (lambda: xml(dict.fromkeys("abcdefg", ROWS)), CELLS),
    "xml's index": (lambda: xml({"A": ROWS}).replace("<Cell>", '<Cell ss:Index="999999999">'), CELLS),
}


@pytest.mark.parametrize(("form", "limits"), TOO_LARGE.values(), ids=TOO_LARGE)
def test_the_limits_hold_for_all_that_a_file_unpacks_to(form, limits):
    with pytest.raises(TooLarge):
        load(form(), limits)


@pytest.mark.parametrize("form", ["zip", "gzip", "parquet", "xml"])
def test_a_download_that_was_cut_short_is_refused(form):
    assert "damaged" in refusal(FORMS[form]()[:-40]).detail
