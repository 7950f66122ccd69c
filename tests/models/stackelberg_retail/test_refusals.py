"""Specs that are refused, each at the field at fault."""

import pytest

from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import UNIT_GAS, customers, shipped, simple
from tests.support.solving import refusal

GAS = UNIT_GAS | {"steps": [{"price": 1}]}


def with_value(pointer, value):
    node = spec = shipped()
    *path, last = (int(part) if part.isdigit() else part for part in pointer.split("/")[1:])
    for part in path:
        node = node[part]
    node[last] = value
    return spec


@pytest.mark.parametrize(
    ("pointer", "value", "cause"),
    [
        ("/retailers", [{"bid": 140}], "at least 2"),
        ("/retailers/1/name", "R1", "already the name"),
        ("/retailers/0/service_level", 0, "above 0"),
        ("/auction/value_max", 130, "above value_min"),
        ("/substitution", 1, "below 1"),
        ("/classes/0/max_price", -1, "at least min_price"),
        ("/classes/0/gas_share", None, "on every class"),
        ("/classes/2/gas_share", 0.5, "sum to at most 1"),
        ("/classes/0/tariff/type", "flat", "one of"),
        ("/classes/0/tariff/interruption", 401, "beyond the last up_to"),
        ("/classes/1/tariff/compensation_factor", 200, "more than the whole bill"),
        ("/classes/2/tariff/steps/1/price", 500, "the price of the step before"),
        ("/classes/2/tariff/steps/1/up_to", 210, "above the edge before it"),
        ("/gas/steps/0/up_to", None, "only the last step"),
        ("/gas/amount", 801, "beyond the last up_to"),
        ("/gas/efficiency", 71, "at most 1"),
        ("/slots", 10**12, "above the limit"),
    ],
)
def test_a_bad_value(pointer, value, cause):
    assert cause in refusal(SOLVER, with_value(pointer, value))[pointer]


@pytest.mark.parametrize(
    ("spec", "pointer", "cause"),
    [
        (simple(customers(min_demand=5, max_demand=4)), "/classes/0/max_demand", "at least min_demand"),
        (simple(customers(willingness=[1, 2]), slots=3), "/classes/0/willingness", "/slots is 3"),
        (
            simple(customers(min_demand=5, tariff={"type": "stepped", "steps": [{"up_to": 4, "price": 1}]})),
            "/classes/0/min_demand",
            "beyond the last up_to",
        ),
        (
            with_value("/classes/0/tariff/interruption", {"min": 9, "max": 8}),
            "/classes/0/tariff/interruption/max",
            "at least min",
        ),
        (
            with_value("/classes/0/tariff/interruption", {"min": 9, "mx": 8}),
            "/classes/0/tariff/interruption/mx",
            '"max"',
        ),
        (shipped("choose-gas", substitution=0.1), "/substitution", "must be 0"),
        (simple(*[customers()] * 9, gas=GAS), "/classes", "at most 8"),
        (simple(gas=GAS | {"steps": [{"price": -1}]}), "/gas/steps/0/up_to", "without end"),
        (simple(chances=[1] * 1000, slots=101, substitution=0.5), "/retailers", "above the limit"),
        (
            simple(*[customers()] * 8, chances=[1] * 10, slots=20_000, gas=shipped()["gas"]),
            "/slots",
            "2^classes",
        ),
    ],
)
def test_fields_that_disagree(spec, pointer, cause):
    assert cause in refusal(SOLVER, spec)[pointer]
