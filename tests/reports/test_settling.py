"""What the reports of settlement and package-comparison lead with, and what they export."""

import pytest

from app.reports.rendering import exports
from app.reports.rendering.page import page
from tests.reports.reading import Page, described, exported, shipped

DAYS = {"first_day": "2025-03-01", "day_ahead_price": 300, "real_time_price": [400, 280]}
CONTRACT = {"volume": 5, "price": 310}


def test_a_statement_gives_the_total_the_day_to_query_and_what_drove_it():
    spec = {"load": [[10, 20]] * 2, "declared": 15, "contracts": [CONTRACT], "statement": [9600, 9850.5]}
    report = described("settlement", DAYS | spec | {"rules": "two-price"}).report
    (total, query, worth), charges, rules = report.answer, report.why[-1], report.assumptions[-1]
    assert total.startswith("The retailer owes 18,200.00 CNY for 2025-03-01 to 2025-03-02")
    assert "on 2025-03-02, where it bills 750.50 CNY more" in query
    assert "would have cost 19,200.00 CNY before any charges: 1,000.00 CNY more" in worth
    assert [item.amount for item in report.money.items] == pytest.approx([19_200, -2_400, 200, 1_200])
    assert all(words in charges for words in ("added 1,200.00", "from 00:00 to 12:00 on 2025-03-01"))
    assert "taxes are left out" in rules


def test_a_statement_has_dates_and_clock_times_and_says_what_its_preset_leaves_out():
    result, document = shipped("settlement")
    text, slots = Page(page(document)).text, exported(document, "slots")
    assert all(words in text for words in ("over-bidding", "§9.3.5", "2025-03-10", "12:00"))
    assert [slots[-1][key] for key in ("date", "start", "end")] == ["2025-03-10", "23:00", "24:00"]
    assert sum(float(row["amount (CNY)"]) for row in exported(document)) == pytest.approx(result["total"])


def test_a_statement_says_when_days_are_missing_and_marks_whole_hours():
    spec = {"dates": ["2025-03-01", "2025-03-04"], "load": [[1e5] * 96] * 2}
    found = Page(page(described("settlement", spec | {"day_ahead_price": 1, "real_time_price": 2})))
    assert "Only 2 of these 4 days are settled." in found.text
    assert {text[-3:] for text in found.texts["text"] if ":" in text} == {":00"}


def test_a_comparison_leads_with_the_offers_and_then_the_losses():
    customers = [{"name": "early", "load": [[10, 0]]}, {"name": "late", "load": [0, 10]}]
    packages = [{"name": "low", "price": 290}, {"name": "high", "price": 390}]
    answer = described(
        "package-comparison", DAYS | {"customers": customers, "packages": packages}
    ).report.answer
    assert "keeps 100.00 CNY for 2025-03-01" in answer[0]
    assert answer[1:3] == [
        'Offer "low" to late.',
        "No package covers the cost of early: quote it at least 400 CNY/MWh.",
    ]
    assert 'early would lose the retailer 1,100.00 CNY on "low"' in answer[3]


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        ("settlement", {"load": [[0, 0]]}),
        (
            "settlement",
            {"load": [[-1, -2]] * 400, "rules": "two-price", "declared": 0, "statement": [0] * 400},
        ),
        ("package-comparison", {"customers": [{"load": [[0, 0]]}], "packages": [{"name": "free"}]}),
        (
            "package-comparison",
            {"customers": [{"load": [[n, 9]]} for n in range(300)], "packages": [{"name": "A", "price": 1}]},
        ),
    ],
)
def test_an_edge_has_a_modest_page_and_a_workbook(model, spec):
    document = described(model, DAYS | spec)
    content = page(document)
    assert len(content) < 200_000
    assert not {"nan", "None", "inf"} & set(Page(content).text.split())
    assert exports.as_workbook(list(exports.all_tables(document).values())).startswith(b"PK")
