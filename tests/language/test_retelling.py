"""Stored English messages, as a person reads them."""

import pytest

from app.language import for_people, ordinary, retelling, say, speaking, speech, templates

CATALOGUE = {
    "{pointer} has {found} values, but {other}": "{pointer}有{found}个值，但{other}",
    "{pointer} has {slots}": "{pointer}有{slots}个",
    "{name} loses {amount:,} on {days}.": "{name}在{days}亏损{amount:,}。",
    "{first} to {last}": "{first}至{last}",
    'no retailer is named "{name}"': '没有名为"{name}"的售电公司',
    "must be one of {choices}": "必须是{choices}之一",
    "{cause}, but is {value}": "{cause}，实际为{value}",
    "{count} rows repeat another": "{count}行重复",
    "{cell} in row {row}": "第{row}行的{cell}",
    "Nothing is traded.": "没有成交。",
    "“{label}”": "“{label}”",
    "contracts": "合同",
    "price": "价格",
    "load": "负荷",
}


@pytest.fixture
def chinese(monkeypatch):
    for module in (speech, retelling, templates):
        monkeypatch.setattr(module, "translations", lambda _: CATALOGUE)
    monkeypatch.setattr(retelling, "templates", templates.templates.__wrapped__)
    with speaking("zh"):
        yield


@pytest.mark.parametrize(
    ("english", "shown"),
    [
        (
            "/contracts/1/price has 24 values, but /load has 96",
            "“合同 #1 › 价格”有 24 个值，但“负荷”有 96 个",
        ),
        (
            '"price" loses 1,200 on 2025-03-01 to 2025-03-04.',
            '"price"在 2025-03-01 至 2025-03-04 亏损 1,200。',
        ),
        ('"A loses 1 on /load {x}" loses 5 on 2025-03-01.', '"A loses 1 on /load {x}"在 2025-03-01 亏损 5。'),
        ('Nothing is traded. "A" loses 5 on 2025-03-01.', '没有成交。"A"在 2025-03-01 亏损 5。'),
        ('no retailer is named "price"', '没有名为"price"的售电公司'),
        ('"5" price, /load" loses 5 on 2025-03-01.', '"5" price, /load"在 2025-03-01 亏损 5。'),
        ("must be one of price, load, but is 3", "必须是 price, load 之一，实际为 3"),
        (
            "/load: 3 row(s) repeat another; /price: Nothing is traded.",
            "“负荷”：3 行重复；“价格”：没有成交。",
        ),
        ("/signals/values/load has 96", "“signals › load”有 96 个"),
        ("It is new, price to load. Nothing is traded.", "It is new, price to load. 没有成交。"),
        ('"a" in row 7, "b" in row 65', '第 7 行的"a"、第 65 行的"b"'),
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
    ("stored", "shown"),
    [
        ('"price_cap" (/customers/3) pays price_cap.', '"price_cap" pays “price cap”.'),
        (
            "Set wholesale.max_price, or date_order=dmy.",
            "Set “wholesale › maximum price”, or date_order=dmy.",
        ),
        ("spot_prices.csv: read as shift_jis", "spot_prices.csv: read as shift_jis"),
        ("must be 'high_low' or 'uniform'", "must be 'high_low' or 'uniform'"),
        ('"1e+06" loses 5.30053e+06, or 1.25e-05.', '"1e+06" loses 5,300,530, or 0.0000125.'),
        ("must be at most 1e+18", "must be at most 1e+18"),
        ("In slot 1 and 9 more more is contracted", "In slot 1 and 9 more, more is contracted"),
    ],
)
def test_english_gets_labels_for_bare_names_and_numbers_without_exponents(stored, shown):
    assert for_people(stored) == shown


@pytest.mark.parametrize(
    ("value", "text"),
    [(5.30053e6, "5,300,530"), (0.0125, "0.0125"), (-1234.5678, "-1,234.57"), (-0.0, "0"), (1e18, "1e+18")],
)
def test_numbers_are_ordinary(value, text):
    assert ordinary(value) == say("{value}", value=value) == text
