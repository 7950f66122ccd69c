"""`verify` accepts every example's result, and rejects it once any kind of figure is changed."""

import dataclasses
import json

import pytest

from app.catalog import MODELS
from app.examples import example, example_names, first_example
from app.schemas.base import Limits
from app.schemas.errors import SpecError, pointer_to
from app.schemas.pointers import replaced
from app.solvers import pipeline
from tests.support.solving import failure, solved

EXAMPLES = [(model, name) for model in MODELS for name in example_names(model)]
# A larger result takes long to check, and gets one change for each kind of figure.
SMALL = 100_000


def places(node, path=()):
    """Every value of a result with its path. Of a long list of numbers, only the largest."""
    yield path, node
    if isinstance(node, dict):
        children = node.items()
    elif isinstance(node, list) and node and all(isinstance(item, float) for item in node):
        children = [max(enumerate(node), key=lambda pair: abs(pair[1]))]
    else:
        children = enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield from places(child, (*path, key))


def size(value):
    if isinstance(value, int | float):
        return abs(value)
    return -1 if value is None else len(value)


def kinds(result, unchecked):
    """For each kind of figure, such as /customers/*/bill, the place where it is largest."""
    chosen = {}
    for path, value in places(result):
        if path and not any(f"{pointer_to(path)}/".startswith(f"{pointer}/") for pointer in unchecked):
            kind = tuple("*" if isinstance(step, int) else step for step in path)
            if kind not in chosen or size(value) > size(chosen[kind][1]):
                chosen[kind] = path, value
    return chosen.values()


def changes(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1, None]
    if isinstance(value, float):
        return [value * 1.01, value * 0.99, None] if abs(value) > 1e-6 else [value + 1.0, None]
    if isinstance(value, str):
        return [value[:-1] + ("1" if value[-1:] != "1" else "2"), None]
    if isinstance(value, list):
        return [value[:-1], [*value, value[-1]]] if value else []
    return [1.0, "A"] if value is None else [None]


@pytest.mark.parametrize(("model", "name"), EXAMPLES)
def test_a_changed_figure_is_rejected_with_its_place(model, name):
    solver, spec = MODELS[model].solver, example(model, name)
    result, prepared = solved(solver, spec), pipeline.prepare(solver, spec, Limits())
    verdict = pipeline.verify(solver, prepared, result)
    assert verdict["verified"], verdict
    assert [check["name"] for check in verdict["checks"]] == [
        check["name"] for check in result["certificate"]["checks"]
    ]
    most = None if len(json.dumps(result)) < SMALL else 1
    accepted, misplaced, tried = [], [], 0
    for path, value in kinds(result, verdict["unchecked"]):
        for changed in changes(value)[:most]:
            try:
                spoiled = pipeline.verify(solver, prepared, replaced(result, list(map(str, path)), changed))
            except SpecError:
                continue
            tried += 1
            named = [check.get("pointer") or "" for check in spoiled["checks"]]
            if spoiled["verified"]:
                accepted.append((pointer_to(path), str(changed)[:40]))
            elif isinstance(changed, float) and not any(at.split("/")[1:2] == [path[0]] for at in named):
                misplaced.append((pointer_to(path), set(named)))
    assert tried
    assert not accepted
    assert not misplaced


@pytest.mark.parametrize("model", MODELS)
def test_a_mistake_in_publishing_is_withheld(model):
    solver, spec = MODELS[model].solver, first_example(model)
    figures = kinds(solved(solver, spec), ["/certificate", "/warnings", *solver.unchecked])
    path, value = max((item for item in figures if isinstance(item[1], float)), key=lambda item: abs(item[1]))

    def mistaken(problem, answer):
        plain = json.loads(json.dumps(solver.publish(problem, answer), default=lambda array: array.tolist()))
        return replaced(plain, list(map(str, path)), 1.01 * value)

    assert failure(dataclasses.replace(solver, publish=mistaken), spec).code == "verification_failed"
