"""Encodings, and numbers as people write them."""

import datetime as dt

import pytest

from app.datasets import summarize
from tests.datasets.reading import columns, lines, load, refusal, series, warned, xlsx


def column_of(*cells, delimiter=";"):
    return lines(
        f"Time{delimiter}A", *(f"2025-01-13 {hour}:00{delimiter}{cell}" for hour, cell in enumerate(cells))
    )


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "负荷 é") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        *(("gbk", name) for name in ("负荷", "电价（元/兆瓦时）", "风电")),
        *(("cp932", name) for name in ("需要", "エリアプライス", "実績(万kW)")),
        *(("cp1252", name) for name in ("Preis €", "Größe", "Prévision", "Año", "Température °C")),
        ("cp949", "시간별 수요"),
        ("cp950", "負載"),
        ("cp1251", "Потребление электроэнергии"),
    ],
)
def test_encodings(encoding, name):
    dataset = load(series([1, 2], header=f"Time,{name}").encode(encoding))
    assert list(dataset.names) == [name]
    assert ("encoding_guessed" in warned(dataset)) != encoding.startswith("utf")


def test_a_stray_byte_spoils_only_its_own_cell():
    dataset = load(series([1, 2, "3?", 4], header="Time,Zähler").encode().replace(b"?", b"\x92"))
    assert columns(dataset) == {"Zähler": [1, 2, None, 4]}


def test_a_stated_encoding_is_used_or_refused():
    content = series([1, 2], header="Time,Zużycie").encode("cp1250")
    assert list(load(content, encoding="windows-1250").names) == ["Zużycie"]
    assert refusal(content, encoding="utf-8").pointer == "/encoding"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "1.234", "-0,5"], [1234.5, 1234, -0.5]),
        (["1,234.5", "1,234", "+.5"], [1234.5, 1234, 0.5]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1,234", "1234,567"], [1.234, 1234.567]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1 234,5", "12\xa0345,25"], [1234.5, 12345.25]),
        (["1'234.5", "1’234’567"], [1234.5, 1234567]),
        (["1,23,456.5", "12"], [123456.5, 12]),
        (["−１２．５", "▲3", "(4.5)", "6.5-"], [-12.5, -3, -4.5, -6.5]),
        (["$1.50", "-$2.25", "($3.00)"], [1.5, -2.25, -3]),
        (["12,5 €", "-3,25 €"], [12.5, -3.25]),
        (["12.5 MW", "13 MW"], [12.5, 13]),
        (["1.5E+3", "1,5e-3", "2e2"], [1500, 0.0015, 200]),
        (["1", "-", "n/a", "NaN", "", " ", "#N/A", "—", "2"], [1, *[None] * 7, 2]),
    ],
)
def test_numbers(cells, values):
    dataset = load(column_of(*cells))
    assert columns(dataset) == {"A": values}
    assert "not_a_number" not in warned(dataset)


@pytest.mark.parametrize(
    "cell", ["abc", "1O2", "1_000", "inf", "1e400", "1.2.3", "12 34", "10²", "<5", "5 kW"]
)
def test_what_is_no_number_is_missing_and_reported_with_its_row(cell):
    dataset = load(column_of("1.5", "2.5", cell, "3.5"))
    assert columns(dataset) == {"A": [1.5, 2.5, None, 3.5]}
    assert f'"{cell}" in row 4' in warned(dataset)["not_a_number"]


@pytest.mark.parametrize(("cell", "by_point", "by_comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_a_mark_that_could_be_either_needs_the_option(cell, by_point, by_comma):
    text = column_of("987", cell)
    pointer, detail = refusal(text)
    assert (pointer, f'"{cell}" in row 3' in detail) == ("/decimal", True)
    assert columns(load(text, decimal="."))["A"] == [987, by_point]
    assert columns(load(text, decimal="comma"))["A"] == [987, by_comma]


def test_another_column_may_prove_the_mark():
    text = lines("Time;A;B", "2025-01-13 0:00;1.234;0,5", "2025-01-13 1:00;2.000;1")
    assert columns(load(text)) == {"A": [1234, 2000], "B": [0.5, 1]}


def test_between_commas_a_point_is_taken_as_decimal_with_a_warning():
    dataset = load(column_of("1.234", "2.345", delimiter=","))
    assert columns(dataset)["A"] == [1.234, 2.345]
    assert "decimal_guessed" in warned(dataset)


def test_mixed_marks_are_refused():
    text = column_of("1.5", "2,5", "3.5")
    assert 'row 3 has "2,5"' in refusal(text).detail
    assert columns(load(text, decimal="."))["A"] == [1.5, None, 3.5]


def test_a_workbook_s_own_numbers_are_never_reinterpreted():
    rows = [[dt.datetime(2025, 1, 13, hour), cell] for hour, cell in enumerate([1.234, "1.234,5", "2.000"])]
    assert columns(load(xlsx({"Data": [["Time", "A"], *rows]})))["A"] == [1.234, 1234.5, 2000]


def test_text_columns_are_left_out_and_empty_ones_counted():
    dataset = load(series(["North,1,-,", "South,2,-,"], header="Time,Zone,A,B,"))
    assert columns(dataset) == {"A": [1, 2], "B": [None, None]}
    assert summarize(dataset).columns[1].model_dump() == {
        "name": "B",
        "count": 0,
        "missing": 2,
        "sum": 0,
        "min": None,
        "max": None,
    }


@pytest.mark.parametrize("stand_in", [0, -9999])
def test_values_that_may_stand_for_gaps_count_but_are_reported(stand_in):
    dataset = load(series([*range(500, 523), stand_in]))
    assert summarize(dataset).columns[0].count == 24
    assert "2025-01-13 23:00" in warned(dataset)["suspect_values"]


def test_the_zeros_of_solar_output_are_not_suspect():
    assert not load(series([0] * 8 + [50] * 8 + [0] * 8)).warnings


@pytest.mark.parametrize("last", ["North", "华北"])
def test_a_long_file_is_decoded_to_its_end(last):
    text = series(["1,North"] * 4000 + [f"1,{last}"] * 2, header="时间,负荷,地区")
    assert load(text.encode("gbk"), split_by="地区").names[-1] == f"{last} 负荷"
