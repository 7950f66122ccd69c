"""Refusing a long list builds little of it, in any model."""

from typing import Annotated

import pytest
from pydantic import BeforeValidator, Field

from app.catalog import MODELS
from app.examples import example, example_names
from app.schemas.base import Limits, Part
from app.schemas.errors import SpecError
from app.schemas.reading import validate, validate_as_json
from app.solvers import pipeline

looked_at = []
Counted = Annotated[float, BeforeValidator(lambda value: looked_at.append(value) or value)]


class Order(Part):
    price: Counted
    hours: list[Counted] = Field([0], min_length=1, max_length=100_000)


class Book(Part):
    orders: list[Order] | None = None
    by_name: dict[str, Order] = Field(default_factory=dict)


def faults(check, *arguments):
    looked_at.clear()
    with pytest.raises(SpecError) as caught:
        check(*arguments)
    return caught.value.faults


@pytest.mark.parametrize("check", [validate, validate_as_json])
@pytest.mark.parametrize(
    ("book", "pointer"),
    [
        ({"orders": [{"price": 1, "huors": [1]}] * 50_000}, "/orders/0/huors"),
        ({"orders": [{"price": 1, "hours": ["x"] * 50_000}]}, "/orders/0/hours/0"),
        ({"by_name": {f"n{n}": {"price": "x"} for n in range(50_000)}}, "/by_name/n0/price"),
    ],
)
def test_a_fault_in_every_item_stops_the_check_early(check, book, pointer):
    assert faults(check, Book, book)[0].pointer == pointer
    assert len(looked_at) < 500


def test_the_first_fifty_faults_are_named_however_far_apart():
    orders = [{"price": 1, "hours": [1, "x"] if n % 100 == 99 else [1]} for n in range(20_000)]
    found = faults(validate, Book, {"orders": orders})
    assert found == [
        (f"/orders/{n}99/hours/1".replace("/099", "/99"), 'must be a number, but is "x"') for n in range(50)
    ]
    assert len(looked_at) < 11_000


def test_a_list_is_counted_before_it_is_built():
    assert faults(validate, Book, {"orders": [{"price": 1}] * 150_001}, 150_000) == [
        ("/orders", "has 150,001 items, above the limit of 150,000")
    ]
    assert looked_at == []
    too_long, empty = faults(
        validate, Book, {"orders": [{"price": 1, "hours": h} for h in ([1] * 100_001, [])]}
    )
    assert ("100,000" in too_long.detail, "at least 1" in empty.detail, looked_at) == (True, True, [1, 1])


def test_a_spec_is_counted_against_the_limit_on_cells():
    spec = {"rule": "second_price", "bids": [{"prise": 1}] * 2_000_001}
    assert faults(pipeline.prepare, MODELS["market-clearing"].solver, spec, Limits())[0].pointer == "/bids"


@pytest.mark.parametrize("model", MODELS)
def test_a_valid_spec_is_read_as_its_own_class_reads_it(model):
    spec = MODELS[model].solver.spec
    for document in (example(model, name) for name in example_names(model)):
        assert validate(spec, document) == spec.model_validate(document)
