"""The shipped specs, `<model>/<name>.json`, with `sweeps/` and `claims/` beside them."""

import json
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent


def example_names(model: str) -> list[str]:
    """The names of a model's examples. The first is `paper`, or for a desk model `shanxi`."""
    names = (path.stem for path in (_FOLDER / model).glob("*.json"))
    return sorted(names, key=lambda name: (name not in ("paper", "shanxi"), name))


def first_example(model: str) -> dict[str, Any]:
    return example(model, example_names(model)[0])


def example(model: str, name: str) -> dict[str, Any]:
    spec: dict[str, Any] = json.loads((_FOLDER / model / f"{name}.json").read_bytes())
    return spec


def sweep_names(model: str) -> list[str]:
    return example_names(f"{model}/sweeps")


def sweep_example(model: str, name: str) -> dict[str, Any]:
    """A sweep ready to post. Its file names the example that it varies, in place of a copy."""
    sweep = example(f"{model}/sweeps", name)
    return {"model": model, "spec": example(model, sweep.pop("example")), **sweep}


def claim_examples(model: str) -> dict[str, dict[str, Any]]:
    """Bodies for `verify`: a small spec with its result. `tests.support.record_claims` writes them."""
    return {name: example(f"{model}/claims", name) for name in example_names(f"{model}/claims")}
