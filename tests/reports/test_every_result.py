"""Whatever a model can answer is described, drawn and exported in full."""

import json
import subprocess
import sys

import numpy as np
import pytest

from app.catalog import MODELS
from app.examples import example, example_names
from app.reports.rendering import exports
from app.reports.rendering.page import page
from tests.reports.reading import Page, described, exported, shipped
from tests.support.service import ROOT
from tests.support.solving import SHARED

EXAMPLES = [(model, name) for model in MODELS for name in example_names(model)]
CASES = [path for path in sorted(SHARED.glob("cases/*/*.json")) if "expect" in json.loads(path.read_text())]
FIXED = {"type": "fixed", "price": 2}
HOUSEHOLD = {
    "discomfort": 0.5,
    "guilt": 0.1,
    "neutral_demand": 2,
    "renewable": {"max": 3},
    "conventional": {"max": 3},
}
GREEN = {"renewable_cost": 0.5, "conventional_cost": 0.3, "price_cap": 5}
PURCHASE = {"retail_price": 5, "scenarios": [{"load": 1}], "deviation": {"reference_price": 3}}
FEES = {name: {**example("tripartite-nash", "paper")[name], "fixed_fee": 0.1} for name in ("grid", "heating")}
EDGES = {
    "no offers": ("market-clearing", {"rule": "uniform", "demand": 0, "offers": []}),
    "no orders": ("market-clearing", {"rule": "high_low", "bids": [], "offers": []}),
    "no bids": ("market-clearing", {"rule": "second_price", "bids": []}),
    "reserve not met": ("market-clearing", {"rule": "second_price", "bids": [{"price": -1}]}),
    "huge and tiny": (
        "market-clearing",
        {"rule": "uniform", "demand": 1e18, "offers": [{"price": 1e-300, "quantity": 1e18}]},
    ),
    "one day": ("scenario-reduction", {"history": {"load": [[0]]}}),
    "identical days": ("scenario-reduction", {"history": {"load": [[1, 2]] * 5}}),
    "many clusters": ("scenario-reduction", {"history": {"load": [[n] for n in range(40)]}, "clusters": 30}),
    "nothing consumed": (
        "consumption-plan",
        {"package": FIXED, "customers": [{"willingness": 1, "slope": 1}], "bill_limit": 0, "supply_limit": 9},
    ),
    "no contracts": ("cvar-purchase", {**PURCHASE, "contracts": []}),
    "many contracts": ("cvar-purchase", {**PURCHASE, "contracts": [{"price": 1, "max": 0.01}] * 20}),
    "both fees fixed": ("tripartite-nash", {**example("tripartite-nash", "paper"), **FEES, "profiles": None}),
    "none listed": ("tripartite-nash", {**example("tripartite-nash", "grid"), "max_listed": 0}),
    "many retailers": (
        "stackelberg-retail",
        {**example("stackelberg-retail", "paper"), "retailers": [{"bid": 135 + n} for n in range(20)]},
    ),
    "one idle slot": (
        "retail-market",
        {
            "days": 1,
            "customers": [{"willingness": 0, "slope": 1}],
            "pv": {"forecast": 0},
            "thermal": {"capacity": 1},
            "wholesale": {"intercept": 1, "slope": 0},
            "base_price": 1,
            "retailers": [{"packages": [FIXED]}],
        },
    ),
}


def fractions_in(node):
    if isinstance(node, dict | list):
        return {
            x for inner in (node.values() if isinstance(node, dict) else node) for x in fractions_in(inner)
        }
    return {node} if isinstance(node, float) else set()


def assert_shown(document):
    content = page(document)
    found = Page(content)
    assert document.report.answer[0] in found.text
    assert len(found.texts.get("figcaption", [])) == len(document.report.charts)
    assert not {"nan", "None", "inf"} & set(found.text.split())
    assert len(content) < 200_000


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_an_example_has_a_page_with_charts(model, name):
    _, document = shipped(model, name)
    assert document.report.charts
    assert_shown(document)


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_the_export_holds_every_number_of_the_result(model, name):
    result, document = shipped(model, name)
    tables = exports.all_tables(document).values()
    cells = {cell for table in tables for column in table.columns for cell in column.cells(0, table.rows)}
    # The summary gives shares in percent.
    figures = fractions_in(result | {"certificate": result["certificate"] | {"witness": None}})
    assert {x for x in figures if x not in cells and 100 * x not in cells} == set()


@pytest.mark.parametrize("edge", EDGES)
def test_an_edge_has_a_page_and_a_workbook(edge):
    document = described(*EDGES[edge])
    assert_shown(document)
    assert exports.as_workbook(list(exports.all_tables(document).values())).startswith(b"PK")


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_reference_case_has_a_page(path):
    case = json.loads(path.read_text())
    assert_shown(described(case["model"], case["spec"]))


def test_ten_thousand_customers_give_a_modest_page_and_a_whole_export():
    customers = [{**HOUSEHOLD, "weight": 1 + n / 10_000} for n in range(10_000)]
    document = described("stackelberg-green", {**GREEN, "slots": 2, "customers": customers})
    content = page(document)
    assert len(content) < 60_000
    assert "of 20,000 rows" in Page(content).text
    rows = exported(document)
    assert (len(rows), rows[-1]["customer"], rows[-1]["slot"]) == (20_000, "Customer #9999", "1")


def test_a_year_of_slots_gives_a_modest_page():
    price = np.random.default_rng(0).uniform(0, 2, 8760).tolist()
    package, customers = {"type": "time_of_use", "price": price}, [{"willingness": 3, "slope": 1}]
    content = page(
        described("consumption-plan", {"package": package, "customers": customers, "supply_limit": 2})
    )
    assert len(content) < 80_000
    assert "the mean of 24" in Page(content).text


def test_neither_a_worker_nor_the_server_imports_a_rendering_library():
    code = (
        "import sys, app.catalog, app.main; print({'matplotlib', 'jinja2', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
