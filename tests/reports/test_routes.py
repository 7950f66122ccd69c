"""Reports and exports from a real server. tests/service/test_access.py hides them from other tenants."""

import pytest

from app.examples import sweep_example
from tests.reports.reading import Page, csv_rows, workbook
from tests.support.runs import long_search, problem, solve, submit_long

BIDS = {"rule": "second_price", "bids": [{"name": "华能", "price": 154}, {"price": 146}]}


@pytest.fixture(scope="module")
def run_id(service):
    return solve(service.client, spec=BIDS, label='../"<b>\r\n报价')["id"]


def test_a_report_has_one_policy_in_its_header_and_its_page(service, run_id):
    response = service.client.get(f"/v1/runs/{run_id}/report")
    found = Page(response.content)
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert response.headers["content-security-policy"] in [
        meta.get("content") for meta in found.attributes["meta"]
    ]
    assert "华能 wins and pays 146 CNY/MWh." in found.text
    assert "华能" in found.texts["text"]


def test_csv_is_the_main_table_with_a_mark_and_a_name_of_our_own(service, run_id):
    response = service.client.get(f"/v1/runs/{run_id}/export?format=csv")
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert (
        response.headers["content-disposition"]
        == f'attachment; filename="market-clearing-run-{run_id}-orders.csv"'
    )
    assert response.content.startswith(b"\xef\xbb\xbfbidder,price (CNY/MWh),")
    assert [row["bidder"] for row in csv_rows(response.content)] == ["华能", "Bid #1"]


def test_a_workbook_has_every_table_or_the_one_asked_for(service, run_id):
    url = f"/v1/runs/{run_id}/export"
    book = workbook(service.client.get(url).content)
    assert book.sheetnames == ["orders", "summary", "about", "warnings", "certificate", "breakdown"]
    assert [cell.value for cell in book["summary"][2]] == ["Price paid", 146, "CNY/MWh"]
    assert workbook(service.client.get(url, params={"table": "about"}).content).sheetnames == ["about"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("table=nope", "must be one of orders, summary"),
        ("format=pdf", "'xlsx' or 'parquet'"),
        ("fromat=csv", '"format"'),
    ],
)
def test_a_wrong_parameter_is_refused_with_the_choices(service, run_id, query, cause):
    assert cause in problem(service.client.get(f"/v1/runs/{run_id}/export?{query}"), 422)["detail"]


@pytest.mark.parametrize("route", ["report", "export"])
def test_an_id_of_another_kind_or_of_nothing_is_not_found(service, run_id, route):
    problem(service.client.get(f"/v1/sweeps/{run_id}/{route}"), 404)
    problem(service.client.get(f"/v1/runs/nothing/{route}"), 404)


def test_a_failed_run_has_a_page_and_no_export(service):
    spec = {"package": {"type": "fixed", "price": 1}, "customers": [{"willingness": 2, "slope": 1, "min": 5}]}
    run = solve(service.client, "consumption-plan", spec | {"supply_limit": 1})
    text = Page(service.client.get(f"/v1/runs/{run['id']}/report").content).text
    assert run["error"]["detail"].replace("supply_limit", "“supply limit”") in text
    assert problem(service.client.get(f"/v1/runs/{run['id']}/export"), 409)["code"] == "no_result"


def test_an_unfinished_or_cancelled_run_has_a_page_and_no_export(service):
    url = f"/v1/runs/{submit_long(service.client)}"
    page, export = service.client.get(f"{url}/report"), service.client.get(f"{url}/export")
    service.client.post(f"{url}/cancel")
    assert "when the run has ended" in Page(page.content).text
    problem(export, 409)
    assert "was cancelled" in Page(service.client.get(f"{url}/report").content).text
    problem(service.client.get(f"{url}/export"), 409)


def test_a_sweep_is_exported_once_it_has_ended_even_by_cancelling(service):
    sweep = {"model": "consumption-plan", "spec": long_search(), "vary": {"/seed": [1]}}
    url = f"/v1/sweeps/{service.client.post('/v1/sweeps?wait=0', json=sweep).json()['id']}"
    early = service.client.get(f"{url}/export")
    service.client.post(f"{url}/cancel")
    problem(early, 409)
    assert csv_rows(service.client.get(f"{url}/export?format=csv").content)[0]["status"] == "cancelled"


def test_the_shipped_risk_frontier_is_drawn_also_after_a_point_is_deleted(service):
    sweep = service.client.post("/v1/sweeps", json=sweep_example("cvar-purchase", "risk-frontier")).json()
    url = f"/v1/sweeps/{sweep['id']}"
    rows = csv_rows(service.client.get(f"{url}/export?format=csv").content)
    assert [float(row["/tail_profit (CNY)"]) for row in rows] == [
        row["collected"]["/tail_profit"] for row in sweep["rows"]
    ]
    service.client.delete(f"/v1/runs/{sweep['rows'][0]['run_id']}")
    found = Page(service.client.get(f"{url}/report").content)
    assert found.texts["figcaption"][0] == "Risk frontier"
    assert "deleted" in found.texts["td"]
