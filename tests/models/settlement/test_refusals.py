"""Bad input is refused at its field, with the remedy."""

import pytest

from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.solvers import pipeline
from app.solvers.settlement import SOLVER
from tests.support.solving import refusal

TABLES = {"load": [[1, 2, 3, 4]] * 3, "day_ahead_price": 300, "real_time_price": 400}
SPEC = TABLES | {"first_day": "2025-03-01"}
CHARGE = {"position": "declared", "side": "over", "threshold": 1, "price": {"fixed": 1}}
CONTRACT = {"volume": 1, "price": 300}


def charged(**change):
    return SPEC | {"rules": {"charges": [CHARGE, CHARGE | change]}}


def held(**change):
    return SPEC | {"contracts": [CONTRACT | {"name": "A"}, CONTRACT | change]}


@pytest.mark.parametrize(
    ("spec", "pointer", "words"),
    [
        (SPEC | {"declared": [[1] * 4] * 2}, "/declared", "has 2 days, but /load has 3"),
        (SPEC | {"real_time_price": [1, 2, 3]}, "/real_time_price", "a value for each slot"),
        (SPEC | {"load": [[1, 2], [1]]}, "/load/1", "has 2 slots"),
        (SPEC | {"load": [1, 2]}, "/load/0", "must be an array"),
        (SPEC | {"month_prices": {"day_ahead": [1]}}, "/month_prices/day_ahead", "has 4 slots"),
        (SPEC | {"statement": [1, None]}, "/statement", "one for each day"),
        (TABLES, "/first_day", "Give first_day or dates"),
        (SPEC | {"first_day": "9999-12-30"}, "/first_day", "after the year 9999"),
        (SPEC | {"dates": ["2025-03-01"]}, "/dates", "not both"),
        (TABLES | {"dates": ["2025-03-01"]}, "/dates", "a date for each row"),
        (TABLES | {"dates": ["2025-03-01", "2025-03-02", "2025-03-02"]}, "/dates/2", "give each once"),
        (TABLES | {"dates": ["2025-03-02", "2025-03-01", "2025-03-03"]}, "/dates/1", "Sort the days"),
        (SPEC | {"rules": "shaanxi"}, "/rules", "'shanxi'"),
        (SPEC | {"rules": ["shanxi"]}, "/rules", "name of a preset"),
        (SPEC | {"rules": "shanxi"}, "/benchmark_price", '"coverage"'),
        (SPEC | {"rules": "shanxi", "load": [[1] * 36]}, "/rules", "a multiple of 24 slots"),
        (charged(blocks=3), "/rules/charges/1/blocks", "do not divide its 4 slots"),
        (charged(price={"dayahead": 1}), "/rules/charges/1/price/dayahead", '"day_ahead"'),
        (charged(period="week"), "/rules/charges/1/period", "ten_days"),
        (held(volume=[1, 2]), "/contracts/1/volume", "has 4 slots"),
        (held(name="A"), "/contracts/1/name", "must differ"),
        (held(weekdays=["monday"]), "/contracts/1/weekdays/0", "'mon'"),
        (held(**{"from": "2025-03-02", "to": "2025-03-01"}), "/contracts/1/to", "Swap from and to"),
        (SPEC | {"load": [[1]] * 3661}, "/load", "3,660"),
        (SPEC | {"rules": {"charges": [CHARGE] * 51}}, "/rules/charges", "limit of 50"),
        (SPEC | {"contracts": [CONTRACT] * 5001}, "/contracts", "5,000"),
    ],
)
def test_refusal(spec, pointer, words):
    assert words in refusal(SOLVER, spec)[pointer]


@pytest.mark.parametrize(
    ("spec", "limits", "pointer"),
    [
        (SPEC, Limits(market_cells=11), "/load"),
        (SPEC | {"contracts": [CONTRACT] * 11}, Limits(market_cells=12), "/contracts"),
        (charged(), Limits(cells=23), "/rules"),
    ],
)
def test_the_settings_limit_the_size(spec, limits, pointer):
    with pytest.raises(SpecError, match=f"^{pointer}: .* above the limit"):
        pipeline.prepare(SOLVER, spec, limits)
