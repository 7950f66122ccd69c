"""What reports say and draw, on cases that can be worked out on paper."""

import re

import numpy as np
import pytest

from app.reports.charts import Axis, Chart, Points, distinct, stacked
from app.reports.description import Document, Figure, Report
from app.reports.rendering.drawing import draw
from app.reports.rendering.page import page
from app.reports.rendering.scales import scale
from app.reports.rendering.thinning import Bins, thinned_line
from app.reports.run import unanswered
from app.reports.tables import Column, Table
from app.reports.wording import number, shortened
from tests.reports.reading import Page, chart, described, exported, mark, shipped, summary


@pytest.mark.parametrize(
    ("model", "name", "titles"),
    [
        ("stackelberg-retail", "day", ["Price: stepped", "Demand: stepped", "Expected profit by retailer"]),
        ("stackelberg-retail", "gradient", ["Price by class", "Prices as the gradient method settles"]),
        ("stackelberg-green", "paper", ["Prices through the day", "Energy mix of all customers"]),
        ("tripartite-nash", "paper", ["Equilibria: heat fee against grid fee"]),
        ("cvar-purchase", "paper", ["Profit and its tail", "Menu: incentive for each unit added"]),
        ("scenario-reduction", "paper", ["Load of the typical days", "Merge heights"]),
        ("market-clearing", "high-low", ["Supply and demand"]),
        (
            "consumption-plan",
            "appliances-iga",
            ["When the appliances run", "The genetic algorithm's progress"],
        ),
        (
            "retail-market",
            "paper-year",
            ["Generation of each day", "Monthly profit", "Customers by retailer"],
        ),
    ],
)
def test_a_model_has_its_charts(model, name, titles):
    assert set(titles) <= {found.title for found in shipped(model, name)[1].report.charts}


def test_supply_rises_to_the_clearing_point():
    offers = [{"price": 30, "quantity": 5}, {"price": 10, "quantity": 4, "price_slope": 2}]
    spec = {"rule": "uniform", "demand": 6, "curtailed": 5, "offers": offers, "units": {"currency": "EUR"}}
    document = described("market-clearing", spec)
    curves = chart(document, "Supply and demand")
    assert document.report.answer[0] == "6 MWh clears at a price of 30 EUR/MWh."
    assert list(mark(curves, "Supply").x) == [0, 4, 4, 9]
    assert list(mark(curves, "Supply").y) == [20, 20, 30, 30]
    assert (mark(curves, "Clearing point").x, mark(curves, "Clearing point").y) == ([6], [30])
    assert [(row["offer"], row["revenue (EUR)"]) for row in exported(document)] == [
        ("Offer #0", "60.0"),
        ("Offer #1", "120.0"),
    ]


def test_a_trade_between_unnamed_orders_names_their_places():
    orders = {
        "bids": [{"price": 1, "quantity": 1}, {"price": 9, "quantity": 1}],
        "offers": [{"price": 5, "quantity": 1}],
    }
    (trade,) = exported(described("market-clearing", {"rule": "high_low", **orders}), "trades")
    assert list(trade.values()) == ["Bid #1", "Offer #0", "1.0", "7.0"]


def test_the_tail_splits_the_scenario_that_it_ends_in():
    # Each unit of load earns 2, so the days' profits are 2, 4, 6 and 8, with 25% each.
    spec = {
        "retail_price": 5,
        "contracts": [],
        "scenarios": [{"load": load} for load in (3, 1, 4, 2)],
        "deviation": {"reference_price": 3},
        "risk": {"confidence": 0.7},
    }
    profit = chart(described("cvar-purchase", spec), "Profit and its tail")
    tail = mark(profit, "The worst 30%")
    assert tail.top[tail.top > 1e-9] == pytest.approx([25, 5])
    assert mark(profit, "Tail profit").at == pytest.approx((25 * 2 + 5 * 4) / 30)


def test_a_solvers_rounding_is_shown_as_zero_but_exported_as_it_is():
    table = Table(
        "slots", "", [Column("held", [120.0], "MWh"), Column("bought", [4e-10], "MWh"), Column("gap", [2e-9])]
    )
    figures = [Figure("Profit", 5e4, "EUR"), Figure("Hedge", -1e-7, "EUR")]
    document = Document("", "", "succeeded", {}, Report(["."], figures, tables=[table], main="slots"))
    found = Page(page(document)).texts
    assert (found["td"], found["dd"]) == (["120", "0", "2e-09"], ["50,000 ", "0 "])
    assert exported(document)[0]["bought (MWh)"] == "4e-10"


def test_an_appliance_is_drawn_and_exported_where_it_runs():
    washer = {"name": "washer", "energy": [2, 1], "earliest_start": 1}
    spec = {
        "package": {"type": "time_of_use", "price": [1, 5, 2, 2, 5]},
        "customers": [{"willingness": 0, "slope": 1}, {"willingness": 0, "slope": 1, "appliances": [washer]}],
    }
    document = described("consumption-plan", spec)
    schedule = chart(document, "When the appliances run")
    assert schedule.y.names == ["Customer #1: washer"]
    assert [(box.left[0], box.right[0]) for box in schedule.marks] == [(0.5, 4.5), (1.5, 3.5)]
    assert [float(row["appliance_load (MWh)"]) for row in exported(document)] == [0] * 5 + [0, 0, 2, 1, 0]


def test_a_long_table_puts_each_number_under_its_own_keys():
    result, document = shipped("stackelberg-retail", "day")
    assert {
        (row["retailer"], row["class"], int(row["slot"])): float(row["price (CNY/MWh)"])
        for row in exported(document)
    } == {
        (retailer["name"], sale["name"], slot): price
        for retailer in result["retailers"]
        for sale in retailer["classes"]
        for slot, price in enumerate(sale["price"])
    }


def test_a_page_gives_the_answer_first_and_the_certificate_last():
    headings = Page(page(shipped("stackelberg-retail")[1])).texts
    assert headings["h2"] == [
        "Warnings",
        "Why",
        "Assumptions and data",
        "Terms explained",
        "Tables",
        "Certificate",
    ]
    assert "R3 wins the wholesale auction and pays 146 CNY/MWh." in headings["p"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"status": "queued"}, ["waiting for a worker"]),
        ({"status": "running", "progress": {"fraction": 0.4, "message": "Best 12"}}, ["40% done", "Best 12"]),
        ({"status": "cancelled"}, ["was cancelled"]),
        (
            {"status": "failed", "error": {"code": "unbounded", "detail": "Cap A."}},
            ["What to change", "Cap A."],
        ),
    ],
)
def test_a_run_without_an_answer_says_why(fields, words):
    text = Page(page(unanswered(summary("cvar-purchase", **fields), "How much?"))).text
    assert [word for word in (*words, "2025-06-01 01:00:00 UTC") if word not in text] == []
    assert "Certifi" not in text


def test_a_point_is_drawn_at_its_ticks():
    axis = Axis(including=[0, 100])
    svg = draw(Chart("", axis, axis, [Points([20], [60])]), "c").svg
    x, y = map(float, re.search(r'<use [^>]*x="(.*?)" y="(.*?)"', svg).groups())
    labels = {text: re.findall(rf'x="([\d.]+)" y="([\d.]+)"[^>]*>{text}<', svg) for text in ("20", "60")}
    assert x == pytest.approx(float(labels["20"][0][0]), abs=0.2)
    # A label's baseline lies a third of its height below its tick.
    assert y == pytest.approx(float(labels["60"][1][1]) - 3.5, abs=0.2)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-0.0, "0"),
        (1200, "1,200"),
        (-1234567.8, "−1,234,568"),
        (0.52, "0.52"),
        (492.614, "492.61"),
        (3e-12, "3e-12"),
    ],
)
def test_numbers_are_short(value, text):
    assert number(value) == text


@pytest.mark.parametrize(("low", "high"), [(0, 1e-9), (-3e17, 1e18), (1e6, 1e6 + 9), (7, 7), (-0.3, 0.3)])
def test_ticks_differ_and_fit(low, high):
    found = scale(Axis(), low, high, margin=0.05, across=40)
    assert found.low < high
    assert low < found.high
    assert 2 <= len(set(found.labels)) == len(found.ticks)
    assert sum(map(len, found.labels)) <= 40


def test_a_long_name_keeps_both_ends():
    assert shortened("华能山西售电有限责任公司2", 12) == "华能山西…司2"


def test_thinning_keeps_a_spike_and_a_curves_corner():
    year = np.zeros(8760)
    year[5000] = 24
    bins = Bins(8760)
    assert (bins.mean(year)[208], bins.most(year)[208], len(bins.centres)) == (1, 24, 365)
    x, y = thinned_line(np.append(np.linspace(0, 1, 50_000), [1, 2]), np.append(np.zeros(50_000), [5, 5]))
    assert len(x) < 400
    assert list(zip(x, y, strict=True))[-2:] == [(1, 5), (2, 5)]


def test_a_stack_of_many_reaches_their_total():
    layers = stacked([f"c{n}" for n in range(20)], np.arange(20.0)[:, None])
    assert (layers[-1].label, layers[-1].high[0]) == ("12 more", 190)


def test_lines_that_would_hide_each_other_share_a_label():
    lines = distinct(["a", "b", "c"], np.array([[1, 2], [5, 6], [1, 2]]))
    assert [label for _, label, _ in lines] == ["a, c", "b"]
