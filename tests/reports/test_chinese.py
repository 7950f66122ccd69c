"""A Chinese report or workbook has no English left in it, and counts large sums as the trade does."""

import json
import re

import pytest

from app.catalog import MODELS
from app.examples import example, example_names
from app.language import speaking
from app.reports.rendering import exports, page
from app.reports.wording import UnitNames, amount
from app.schemas.base import Units
from tests.reports.reading import Page, described, shipped, workbook

EXAMPLES = [(model, name) for model in MODELS for name in example_names(model)]
KEPT = {"MWh", "kWh", "kg", "UTC", "Nashgrid", "CVaR", "VaR"}


def names_in(node):
    """What the user wrote, which stays as it is."""
    if isinstance(node, list):
        return [name for item in node for name in names_in(item)]
    if not isinstance(node, dict):
        return []
    own = [node[key] for key in ("name", "currency") if isinstance(node.get(key), str)]
    return own + names_in(list(node.values())) + list(node.get("signals", {}).get("values", []))


def english_in(texts, spec, model):
    allowed = f"{json.dumps(names_in(spec), ensure_ascii=False)} {model} {spec.get('rules')}"
    words = {word for text in texts for word in re.findall(r"[A-Za-z]{2,}", text)}
    return {word for word in words - KEPT if word not in allowed}


def words_of(chart):
    axes = [chart.x, chart.y, *(chart.right[:1] if chart.right else ())]
    marks = [*chart.marks, *(chart.right[1] if chart.right else ())]
    return [*(text for axis in axes for text in (axis.label, *axis.names)), *(mark.label for mark in marks)]


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_no_english_is_left(model, name, monkeypatch):
    # Drawing is slow, and adds only numbers to a chart's words.
    monkeypatch.setattr(page, "draw", lambda chart, _: ("", chart.note))
    spec, result = example(model, name), shipped(model, name)[0]
    with speaking("zh"):
        document = described(model, spec, result)
        found, tables = Page(page.page(document)), exports.all_tables(document).values()
        texts = [text for tag, own in found.texts.items() if tag not in ("style", "code") for text in own]
        texts += [text for chart in document.report.charts for text in words_of(chart)]
        # The rules' figures are there to be copied into a spec, so they keep its codes.
        for column in (
            column for table in tables if table.name != "rule_figures" for column in table.columns
        ):
            cells = [] if column.name == "code" else column.held[:200].tolist()
            texts += [column.heading, *(cell for cell in cells if isinstance(cell, str))]
    assert found.attributes["html"] == [{"lang": "zh-Hans"}]
    assert all(len({column.heading for column in table.columns}) == len(table.columns) for table in tables)
    assert english_in(texts, spec, model) == set()


@pytest.mark.parametrize(
    ("value", "currency", "text"),
    [
        (9_999, "CNY", "9,999 元"),
        (-53_000, "CNY", "−5.3 万元"),
        (250_000_000, "RMB", "2.5 亿元"),
        (53_000, "EUR", "53,000 EUR"),
    ],
)
def test_large_sums_of_yuan_are_counted_in_ten_thousands(value, currency, text):
    with speaking("zh"):
        assert amount(value, UnitNames(Units(currency=currency)).money) == text


def test_a_page_rounds_to_ten_thousands_and_its_workbook_keeps_the_yuan():
    spec = {"first_day": "2025-03-01", "load": [[100, 200]], "day_ahead_price": 300, "real_time_price": 1}
    with speaking("zh"):
        document = described("settlement", spec)
        text = Page(page.page(document)).text
        book = workbook(exports.as_workbook(list(exports.all_tables(document).values()), document=document))
    assert "2025-03-01 应付电费 9 万元（90,000.00 元）" in text
    assert book.active.title == "摘要"
    assert [cell.value for cell in book.active[2]] == ["合计", 90_000, "元"]
    assert not re.search("[a-z]", "".join(book.sheetnames))
