"""A sweep's report, from rows that the tests write themselves."""

import itertools
import json

import numpy as np
import pytest

from app.catalog import MODELS
from app.examples import first_example
from app.reports.rendering.page import page
from app.reports.sweeps.document import sweep_document
from app.reports.sweeps.variables import Glossary
from app.reports.wording import UnitNames
from app.schemas.base import Units
from app.schemas.sweeps import Sweep
from tests.reports.reading import Page, chart, exported, mark, shipped

FAILED = {"status": "failed", "error": {"code": "infeasible", "detail": "Raise the cap."}, "collected": None}


def swept(model, vary, collect, found, status="succeeded"):
    """`found` has a list of collected values, or a row's own fields, for each combination."""
    rows = [
        {"values": dict(zip(vary, values, strict=True)), "run_id": "1", "status": "succeeded", "error": None}
        | (row if isinstance(row, dict) else {"collected": dict(zip(collect, row, strict=True))})
        for values, row in zip(itertools.product(*vary.values()), found, strict=True)
    ]
    head = {"id": "0", "model": model, "status": status, "label": None, "created_at": "2025-01-01T00:00:00Z"}
    rest = {"points": len(rows), "collect": collect, "progress": {"fraction": 1, "message": ""}, "rows": rows}
    entry, units = MODELS[model], UnitNames(Units(currency="EUR"))
    document = sweep_document(
        Sweep.model_validate_json(json.dumps(head | rest)),
        entry.question,
        Glossary(entry.solver.spec, first_example(model), units),
        Glossary(entry.solver.result, shipped(model)[0], units),
        entry.report.frontiers,
    )
    return document, Page(page(document))


def test_the_risk_frontier_comes_first_with_one_point_for_each_plan():
    found = [[80, 50], [100, 10], [80 + 1e-9, 50], [95, 40]]
    vary = {"/risk/aversion": [1, 0, 0.5, 0.25]}
    document, shown = swept("cvar-purchase", vary, ["/expected_profit", "/tail_profit"], found)
    frontier = document.report.charts[0]
    assert (frontier.x.label, frontier.y.label) == ("Tail profit (EUR)", "Expected profit (EUR)")
    assert (list(frontier.marks[0].x), frontier.marks[1].notes) == ([10, 40, 50], ["0", "0.25", "0.5 to 1"])
    assert "0.5 to 1" in shown.texts["text"]
    assert "tail profit rises by 40 EUR and expected profit falls by 20 EUR" in shown.text


def test_one_quantity_of_several_owners_shares_a_chart_under_their_names():
    collect = ["/retailers/0/profit", "/retailers/1/profit", "/retailers/1/classes/2/price/0"]
    document, _ = swept("stackelberg-retail", {"/retailers/0/bid": [2, 1]}, collect, [[5, 6, 7], [1, 2, 3]])
    profit, price = document.report.charts
    assert (profit.title, profit.x.label, profit.y.label) == ("Profit", "R1: bid (EUR/MWh)", "EUR")
    assert list(mark(profit, "R2").y) == [2, 6]
    assert (price.title, price.y.label) == ("R2, stepped: price in slot 0", "EUR/MWh")


def test_owners_get_a_chart_each_where_a_shared_one_would_look_flat():
    collect = ["/retailers/0/profit", "/retailers/1/profit"]
    document, _ = swept("stackelberg-retail", {"/gas/amount": [1, 2]}, collect, [[1, 900], [2, 901]])
    assert [found.title for found in document.report.charts] == ["R1: profit", "R2: profit"]


def test_a_second_varied_value_gives_lines_and_a_failure_a_gap():
    vary = {"/method": ["exact", "iga"], "/supply_limit": [1, 2, 3]}
    document, shown = swept("consumption-plan", vary, ["/welfare"], [[1], [2], [3], [4], FAILED, [6]])
    welfare = chart(document, "Welfare")
    np.testing.assert_equal(mark(welfare, "method = iga").y, [4, np.nan, 6])
    assert mark(welfare, "A point failed").at == 2
    assert "Point 4 (method = iga, supply limit = 2) failed: Raise the cap." in shown.text
    assert exported(document)[4] == {
        "point": "4",
        "/method": "iga",
        "/supply_limit (MWh)": "2",
        "status": "failed",
        "/welfare (EUR)": "",
        "error": "infeasible: Raise the cap.",
        "run_id": "1",
    }


def test_objects_and_text_are_varied_along_bars():
    vary = {"/customers/0": [{"name": "<b>\x00", "slope": 1}, {"name": "=1"}, None]}
    document, shown = swept(
        "consumption-plan", vary, ["/welfare", "/method"], [[1, "iga"], FAILED, [3, "iga"]]
    )
    assert [found.title for found in document.report.charts] == ["Welfare"]
    assert "(<b>␀, 1)" in shown.texts["text"]
    assert [row["value"] for row in exported(document, "varied")] == ["<b>␀", "1", "'=1"]


def test_collected_arrays_are_lines_and_objects_are_their_members():
    found = [[[1, None, 3], {"name": "a", "bill": 4}, [{"bill": 4}]], [[5] * 300, None, []]]
    document, _ = swept("consumption-plan", {"/seed": [1, 2]}, ["/cap", "/customers/0", "/customers"], found)
    np.testing.assert_equal(mark(chart(document, "Cap"), "seed = 1").values[:4], [1, np.nan, 3, np.nan])
    assert [row["/customers/0/bill (EUR)"] for row in exported(document)] == ["4", ""]
    inside = [tuple(row.values()) for row in exported(document, "collected")]
    assert (len(inside), inside[2]) == (304, ("0", "/cap", "2", "3", "MWh"))
    assert inside[-1] == ("0", "/customers/0/bill", "", "4", "EUR")


@pytest.mark.parametrize(
    ("status", "row", "words"),
    [
        ("queued", {"status": "queued", "collected": None}, "goes on"),
        ("cancelled", {"status": "deleted", "run_id": None, "collected": None}, "was cancelled"),
        ("succeeded", FAILED, "20 more failed"),
    ],
)
def test_a_sweep_with_no_result_says_why(status, row, words):
    collect = ["/expected_profit", "/tail_profit"]
    _, shown = swept("cvar-purchase", {"/days": list(range(30))}, collect, [row] * 30, status)
    assert "0 of 30 points solved" in shown.text
    assert words in shown.text


def test_a_thousand_points_give_a_modest_page():
    vary = {"/reserve": list(range(40)), "/seed": list(range(25))}
    document, shown = swept("consumption-plan", vary, ["/welfare"], [[n % 37] for n in range(1000)])
    assert "8 of the 25 combinations" in shown.text
    assert len(page(document)) < 80_000
    assert len(exported(document)) == 1000
