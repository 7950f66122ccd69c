"""What a list of runs shows of each, and the figures that the catalogue puts first."""

import json

import numpy as np
import pytest

from app.catalog import MODELS
from app.examples import first_example
from app.schemas.base import Limits
from app.schemas.pointers import require_in_schema, steps_of, value_at
from app.solvers import pipeline
from app.solvers.base import Context
from tests.support.runs import auction, solve


def unit_at(schema, pointer):
    node = schema
    for step in steps_of(pointer):
        node = node.get("anyOf", [node])[0]
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        node = node["items"] if step.isdigit() else node["properties"][step]
    return node["x-unit"]


@pytest.mark.parametrize("name", MODELS)
def test_the_key_figures_are_the_models_own(name):
    solver, key = MODELS[name].solver, MODELS[name].key_figures
    for part, pointers in ((solver.spec, key.vary), (solver.result, key.collect)):
        schema = part.model_json_schema()
        for pointer in pointers.split():
            require_in_schema(schema, pointer.replace("*", "0"))
    assert key.unit == unit_at(solver.result.model_json_schema(), key.headline)

    prepared = pipeline.prepare(solver, first_example(name), Limits())
    certified = pipeline.solve(solver, prepared, Context())
    headline = key.headline_of(certified.figures, prepared.units)
    result = json.loads(pipeline.publish(solver, prepared, certified))
    assert headline["value"] == pytest.approx(np.sum(value_at(result, key.headline)))


def test_a_run_is_found_by_part_of_its_label_and_shows_its_headline(any_service):
    client = any_service.client
    for price, label in ((146, "Headline 100% 山西_a"), (150, "headline 100x 山西 a")):
        solve(client, spec={**auction(price), "units": {"currency": "EUR"}}, label=label)

    def found(**filters):
        return [run["headline"] for run in client.get("/v1/runs", params=filters).json()["items"]]

    first = {"pointer": "/price", "value": 146, "unit": "EUR/MWh"}
    assert found(label_contains="HEADLINE 100") == [{**first, "value": 150}, first]
    assert found(label_contains="100% 山西") == found(label_contains="山西_") == [first]
    assert found(label="Headline 100") == []
