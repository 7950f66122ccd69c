"""What holds for every row of the catalogue."""

import copy
import math

import pytest

from app.catalog import MODELS
from app.examples import example, example_names, first_example
from app.schemas.errors import SpecError
from app.solvers.base import Context, SolveError
from tests.support.solving import solved

EXAMPLES = [(model, name) for model in MODELS for name in example_names(model)]
NOT_NUMBERS = [math.nan, math.inf, True, "7", []]


def number_paths(node, path=()):
    """The path of each number, looking at the first item of every list and the last of short ones."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield from number_paths(value, (*path, key))
    elif isinstance(node, list) and node:
        for index in range(len(node)) if len(node) <= 3 and isinstance(node[0], dict) else [0]:
            yield from number_paths(node[index], (*path, index))
    elif isinstance(node, int | float) and not isinstance(node, bool):
        yield path


def replaced(node, path, value):
    if not path:
        return value
    node = copy.copy(node)
    node[path[0]] = replaced(node[path[0]], path[1:], value)
    return node


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_example_is_solved_and_certified(model, name):
    assert solved(MODELS[model].solver, example(model, name))["certificate"]["verified"]


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_what_is_not_a_number_is_refused_at_its_field(model, name):
    spec = example(model, name)
    for path in number_paths(spec):
        for value in NOT_NUMBERS:
            with pytest.raises(SpecError) as caught:
                solved(MODELS[model].solver, replaced(spec, path, value))
            assert caught.value.faults[0].pointer == "".join(f"/{part}" for part in path), value


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("value", [0, -1, 1e300])
def test_an_odd_number_is_refused_or_solved_or_has_no_solution(model, value):
    spec = first_example(model)
    for path in number_paths(spec):
        try:
            solved(MODELS[model].solver, replaced(spec, path, value), Context(time_limit=60))
            outcome = "solved"
        except SpecError:
            outcome = "refused"
        except SolveError as error:
            outcome = error.code
        assert outcome in ("solved", "refused", "infeasible", "unbounded"), path


@pytest.mark.parametrize("model", MODELS)
def test_every_field_has_a_description_and_every_number_a_unit(model):
    def holds_numbers(schema):
        inner = [*schema.get("anyOf", []), *schema.get("oneOf", []), *filter(None, [schema.get("items")])]
        return schema.get("type") in ("number", "integer") or any(map(holds_numbers, inner))

    solver = MODELS[model].solver
    for document in (solver.spec.model_json_schema(), solver.result.model_json_schema()):
        for owner in (document, *document.get("$defs", {}).values()):
            for name, schema in owner.get("properties", {}).items():
                assert schema.get("description"), (owner["title"], name)
                assert "x-unit" in schema or not holds_numbers(schema), (owner["title"], name)
