import datetime as dt

import pytest

from tests.datasets.reading import assert_two_days, load, refusal, two_days, warned, xls, xlsx


def sheet(day, name="Load"):
    hours = two_days(60)[24 * day : 24 * day + 24]
    return [["Time", name], *([start, 100 + 24 * day + hour] for hour, start in enumerate(hours))]


@pytest.mark.parametrize("book", [xlsx, xls])
def test_sheets_that_continue_one_another_are_joined(book):
    content = book({"Notes": [["Read me"], ["Version", 2]], "Tuesday": sheet(1), "Monday": sheet(0)})
    assert_two_days(load(content), 60)


@pytest.mark.parametrize("other", [sheet(0), sheet(1, "Price")])
def test_other_sheets_need_a_choice(other):
    content = xlsx({"Actual": sheet(0), "Other": other})
    pointer, detail = refusal(content)
    assert (pointer, '"Actual", "Other"' in detail) == ("/sheet", True)
    for choice in ("other", "2"):
        assert load(content, sheet=choice).values[0, 0] == other[1][1]
    assert refusal(content, sheet="Third").pointer == "/sheet"


def test_sheets_may_be_named_after_their_days():
    def day(base):
        clocks = [*(dt.time(hour) for hour in range(1, 24)), dt.timedelta(days=1)]
        return [["Time", "Load"], *([clock, base + hour] for hour, clock in enumerate(clocks))]

    assert_two_days(load(xlsx({"2025-01-13": day(100), "2025-01-14": day(124)})), 60)


def test_a_lone_text_among_fractions_has_decimals_too():
    rows = [["Time", "Load"], *([start, 170.125] for start in two_days(60))]
    rows[1][1] = "１７５．８３２"
    dataset = load(xlsx({"Data": rows}))
    assert (dataset.values[0, 0], "decimal_guessed" in warned(dataset)) == (175.832, True)


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    rows = [[], [], *sheet(0)]
    rows[10][1] = "abc"
    assert '"abc" in row 11' in warned(load(xlsx({"Data": rows})))["not_a_number"]
