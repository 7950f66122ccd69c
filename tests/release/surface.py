"""What a program can depend on: the public Python names, the commands and the settings.

It imports nothing of the tests, so that `record.py` can run it on a release's own code.
"""

import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil

SOLVERS = "app.solvers.{}"
MODULES = [
    "app.catalog",
    "app.main",
    "app.settings",
    "app.examples",
    "app.solvers.base",
    "app.solvers.pipeline",
]
EXPORTING = ["app.datasets", "nashgrid_client"]


def arguments(function):
    """Each argument's name and kind, and whether it may be left out."""
    parameters = inspect.signature(function).parameters.values()
    return [[item.name, item.kind.name, item.default is not item.empty] for item in parameters]


def described(value):
    if inspect.isfunction(value):
        return {"arguments": arguments(value)}
    if not inspect.isclass(value):
        return {}
    own = [owner for owner in value.__mro__ if owner.__module__.startswith(("app.", "nashgrid_client"))]
    names = {name for owner in own for name in vars(owner) if not name.startswith(("_", "model_"))}
    found = {"members": {name: described(getattr(value, name, None)) for name in sorted(names)}}
    if hasattr(value, "model_fields"):
        found["fields"] = {name: info.is_required() for name, info in value.model_fields.items()}
    elif hasattr(value, "_fields"):
        found["items"] = list(value._fields)
    elif dataclasses.is_dataclass(value) or any("__init__" in vars(owner) for owner in own):
        found["arguments"] = arguments(value.__init__)
    return found


def defined_in(module):
    """The names that a module's own lines define, as against those that it imports."""
    names = []
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(target, "id", getattr(target, "name", "_")) for target in targets]
    return [name for name in names if not name.startswith("_")]


def python_names():
    from app import schemas
    from app.catalog import MODELS

    modules = [*MODULES, *(item.name for item in pkgutil.iter_modules(schemas.__path__, "app.schemas."))]
    names = {name: defined_in(importlib.import_module(name)) for name in modules}
    names |= {name: importlib.import_module(name).__all__ for name in EXPORTING}
    names |= {SOLVERS.format(model.replace("-", "_")): ["SOLVER"] for model in MODELS}
    return {
        module: {name: described(getattr(importlib.import_module(module), name)) for name in listed}
        for module, listed in names.items()
    }


def commands():
    """Each command's flags and arguments, and whether each is required."""
    import typer

    from app.cli import cli

    def walk(command, path):
        yield path, {flag: item.required for item in command.params for flag in item.opts}
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(inner, f"{path} {name}")

    return dict(walk(typer.main.get_command(cli), "nashgrid"))


if __name__ == "__main__":
    print(json.dumps({"python": python_names(), "commands": commands()}))
