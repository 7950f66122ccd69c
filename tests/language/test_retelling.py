"""Stored English messages, as a person reads them."""

import pytest

from app.language import for_people, ordinary, retelling, say, speaking, speech

CATALOGUE = {
    "{pointer} has {found} values, but {other}": "{pointer}有{found}个值，但{other}",
    "{pointer} has {slots}": "{pointer}有{slots}个",
    "{name} loses {amount:,} on {days}.": "{name}在{days}亏损{amount:,}。",
    "{first} to {last}": "{first}至{last}",
    "Nothing is traded.": "没有成交。",
    "“{label}”": "「{label}」",
    "contracts": "合同",
    "price": "价格",
    "load": "负荷",
}


@pytest.fixture
def chinese(monkeypatch):
    for module in (speech, retelling):
        monkeypatch.setattr(module, "translations", lambda _: CATALOGUE)
    monkeypatch.setattr(retelling, "_templates", retelling._templates.__wrapped__)
    with speaking("zh"):
        yield


@pytest.mark.parametrize(
    ("english", "shown"),
    [
        (
            "/contracts/1/price has 24 values, but /load has 96",
            "「合同 #1 › 价格」有24个值，但「负荷」有96个",
        ),
        ('"price" loses 1,200 on 2025-03-01 to 2025-03-04.', '"price"在2025-03-01至2025-03-04亏损1,200。'),
        ('"A loses 1 on /load {x}" loses 5 on 2025-03-01.', '"A loses 1 on /load {x}"在2025-03-01亏损5。'),
        ('Nothing is traded. "A" loses 5 on 2025-03-01.', '没有成交。"A"在2025-03-01亏损5。'),
        ("An older sentence that leads to nothing.", "An older sentence that leads to nothing."),
    ],
)
def test_a_message_is_retold_and_users_text_stays(chinese, english, shown):
    assert for_people(english) == shown


def test_english_gets_labels_but_units_and_routes_stay():
    message = "/history/day_ahead_price is in CNY/MWh; see /v1/rules and /contracts/0/max."
    assert for_people(message) == (
        "“history › day-ahead price” is in CNY/MWh; see /v1/rules and “contracts #0 › maximum”."
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [(5.30053e6, "5,300,530"), (0.0125, "0.0125"), (-1234.5678, "-1,234.57"), (-0.0, "0"), (1e18, "1e+18")],
)
def test_numbers_are_ordinary(value, text):
    assert ordinary(value) == say("{value}", value=value) == text
