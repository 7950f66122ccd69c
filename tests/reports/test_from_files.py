"""A run made from an uploaded file, as its report and its exports show it."""

import datetime as dt
import io
import json

import pyarrow.parquet as pq
import pytest

from app.reports.times import Slots, dated, with_times
from tests.reports.reading import Page, csv_rows, workbook
from tests.support.runs import solve
from tests.support.service import nashgrid

DAYS = ["2025-03-03", "2025-03-04", "2025-03-05"]
MARKET = "time,Load (MWh),Price (CNY/MWh)\n" + "".join(
    f"{day} {hour:02}:00,{1000 + 10 * hour + place},{(500 if hour in (18, 19) else 200) + hour + place}\n"
    for place, day in enumerate(DAYS)
    for hour in range(24)
)
LOAD, PRICE = {"column": "Load (MWh)", "as": "energy"}, {"column": "Price (CNY/MWh)", "as": "price"}


def purchase(source, load=LOAD):
    """Only the two evening hours are worth a contract."""
    return {
        "retail_price": 400,
        "contracts": [{"name": "yearly", "price": 300, "max": 5}, {"price": 900, "max": 5}],
        "history": {"load": source | load, "spot_price": source | PRICE},
        "deviation": {"reference_price": 300},
    }


@pytest.fixture(scope="module")
def source(service):
    return {"dataset": service.client.post("/v1/datasets?name=三月.csv", content=MARKET).json()["id"]}


@pytest.fixture(scope="module")
def run(service, source):
    return solve(service.client, "cvar-purchase", purchase(source), label="三月/购电")


def test_a_page_has_the_times_the_dates_and_the_files(service, run):
    found = Page(service.client.get(f"/v1/runs/{run['id']}/report").content)
    assert "18, 19" in run["result"]["warnings"][0]["detail"]
    assert "18:00, 19:00" in found.texts["li"][0]
    assert "12:00" in found.texts["text"]
    assert {"2025-03-04", "23:00"} <= set(found.texts["td"])
    assert not {"slot", "scenario"} & set(found.texts["th"])
    assert "The data come from 三月.csv, and cover 2025-03-03 to 2025-03-05." in found.text


@pytest.mark.parametrize(("lang", "heading"), [("en", "Check the data"), ("zh", "请先核对数据")])
def test_doubtful_data_stand_above_the_answer(service, source, lang, heading):
    run = solve(service.client, "cvar-purchase", purchase(source, PRICE | {"as": "energy"}))
    html = service.client.get(f"/v1/runs/{run['id']}/report?lang={lang}").text
    assert html.index(heading) < html.index("unit_mismatch") < html.index('class="answer"')
    assert "/history" not in html


def test_a_workbook_opens_on_its_summary_and_is_named_by_its_label_and_date(service, run):
    response = service.client.get(f"/v1/runs/{run['id']}/export")
    book, name = workbook(response.content), "%E4%B8%89%E6%9C%88%20%E8%B4%AD%E7%94%B5"
    assert response.headers["content-disposition"].endswith(f"''{name}-{run['created_at'][:10]}.xlsx")
    assert (
        [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == [book.active.title] == ["summary"]
    )
    assert (book.active["B2"].value, book.active["B2"].number_format) == (
        run["result"]["expected_profit"],
        "#,##0",
    )
    assert [cell.value for cell in book["scenarios"]["E"]] == ["date", *map(dt.datetime.fromisoformat, DAYS)]
    assert max(row.height for row in book["about"].row_dimensions.values()) > 30
    heading, *rows = book["slots_by_contract"].values
    assert heading == ("slot", "#0 yearly (MWh)", "#1 (MWh)", "contracted (MWh)", "start", "end")
    assert rows[18] == pytest.approx((18, 5, 0, 5, "18:00", "19:00"), abs=1e-6)


def test_a_statement_has_each_contracts_slots_on_the_days_that_it_delivers(service, source):
    contracts = [{"volume": 2, "price": 1}, {"volume": 3, "price": 1, "from": DAYS[2]}]
    prices = {"day_ahead_price": source | PRICE, "real_time_price": source | PRICE}
    run = solve(service.client, "settlement", {"load": source | LOAD, "contracts": contracts, **prices})
    rows = csv_rows(
        service.client.get(f"/v1/runs/{run['id']}/export?format=csv&table=slots_by_contract").content
    )
    assert [list(row.values()) for row in rows[47:49]] == [
        [DAYS[1], "23:00", "24:00", "2.0", "0.0", "2.0"],
        [DAYS[2], "00:00", "01:00", "2.0", "3.0", "5.0"],
    ]


def test_every_table_is_the_same_in_parquet_as_in_csv(service, run):
    url = f"/v1/runs/{run['id']}/export"
    for name in workbook(service.client.get(url).content).sheetnames:
        text, typed = (service.client.get(f"{url}?table={name}&format={kind}") for kind in ("csv", "parquet"))
        rows = pq.read_table(io.BytesIO(typed.content)).to_pylist()
        for written, row in zip(csv_rows(text.content), rows, strict=True):
            assert list(written) == list(row)
            for cell, value in zip(written.values(), row.values(), strict=True):
                assert (
                    float(cell) == value
                    if isinstance(value, float)
                    else cell == str("" if value is None else value)
                )


def test_the_command_writes_the_report_and_the_workbook(tmp_path):
    (tmp_path / "market.csv").write_text(MARKET)
    (tmp_path / "spec.json").write_text(json.dumps(purchase({"file": "market.csv"})))
    flags = "--report", "r.html", "--workbook", "w.xlsx", "--lang", "zh", "--label", "三月"
    done = nashgrid("solve", "cvar-purchase", "spec.json", *flags, cwd=tmp_path)
    found, book = Page((tmp_path / "r.html").read_bytes()), workbook((tmp_path / "w.xlsx").read_bytes())
    assert found.texts["h1"] == ["三月"]
    assert "数据来自 market.csv" in found.text
    assert book.active["B2"].value == json.loads(done.stdout)["expected_profit"]


@pytest.mark.parametrize(
    ("slots", "told"),
    [
        (Slots(96, 96, DAYS[:1]), 'In slots 00:15, 23:45 and 2 more, "slot 1" on day 2025-03-04.'),
        (
            Slots(96, 48, DAYS[:2]),
            'In slots 2025-03-03 00:30, 2025-03-04 23:30 and 2 more, "slot 1" on day 2025-03-04.',
        ),
        (Slots(96), 'In slots 1, 95 and 2 more, "slot 1" on day 2025-03-04.'),
        (Slots(24, 24), 'In slots 1, 95 and 2 more, "slot 1" on day 2025-03-04.'),
    ],
)
def test_a_warning_gets_times_only_where_they_are_known_and_never_in_a_name(slots, told):
    assert with_times('In slots 1, 95 and 2 more, "slot 1" on day 1.', slots, dated(DAYS)) == told
