"""A program written against a release keeps working: its routes, fields, commands and Python names remain."""

import hashlib
import importlib

import pytest
from procrastinate.schema import SchemaManager

from tests.release import surface
from tests.release.recorded import HERE, RELEASES, recorded

each_release = pytest.mark.parametrize("release", RELEASES)
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minItems", "minLength")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")


class Schemas:
    """Compares the schemas of two OpenAPI documents, following their references."""

    def __init__(self, old, new):
        self._documents = old, new
        self._compared = {}

    def losses(self, old, new, *, sent):
        """What a program that relies on `old` would miss. `sent` is for a request, not an answer."""
        key = id(old), id(new), sent
        if key not in self._compared:
            self._compared[key] = []
            candidates = self._forms(new, self._documents[1])
            for form in self._forms(old, self._documents[0]):
                tried = (list(self._form_losses(form, other, sent)) for other in candidates)
                self._compared[key] += min(tried, key=lambda lost: ("is of another type" in lost, len(lost)))
        return self._compared[key]

    def _forms(self, schema, document):
        if "$ref" in schema:
            return self._forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
        members = [*schema.get("anyOf", []), *schema.get("oneOf", [])]
        return [form for member in members for form in self._forms(member, document)] or [schema]

    def _form_losses(self, old, new, sent):
        if old.get("type") != new.get("type"):
            yield "is of another type"
        allowed = [
            schema.get("enum", [schema["const"]] if "const" in schema else []) for schema in (old, new)
        ]
        if allowed[1] and (not allowed[0] or set(allowed[0]) - set(allowed[1])):
            yield f"lacks some of {allowed[0]}"
        required = set(old.get("required", [])), set(new.get("required", []))
        yield from (f"{name} is required" for name in required[1] - required[0] if sent)
        yield from (f"{name} may be absent" for name in required[0] - required[1] if not sent)
        if sent:
            yield from (f"{key} rose" for key in LOWER_BOUNDS if new.get(key, -1e999) > old.get(key, -1e999))
            yield from (f"{key} fell" for key in UPPER_BOUNDS if new.get(key, 1e999) < old.get(key, 1e999))
        for name, member in old.get("properties", {}).items():
            if (kept := new.get("properties", {}).get(name)) is None:
                yield f"{name} is gone"
                continue
            if sent and member.get("default") not in (None, kept.get("default")):
                yield f"{name} has another default"
            yield from (f"{name}: {loss}" for loss in self.losses(member, kept, sent=sent))
        if "items" in old and "items" in new:
            yield from self.losses(old["items"], new["items"], sent=sent)


def route_losses(old, new):
    schemas = Schemas(old, new)

    def content_losses(before, after, *, sent):
        for media, content in before.get("content", {}).items():
            if (kept := after.get("content", {}).get(media)) is None:
                yield f"{media} is gone"
            else:
                yield from schemas.losses(content["schema"], kept["schema"], sent=sent)

    def operation_losses(before, after):
        if after.get("operationId") != before["operationId"]:
            yield "is gone or renamed"
            return
        parameters = {(item["in"], item["name"]): item for item in after.get("parameters", [])}
        for item in before.get("parameters", []):
            if (kept := parameters.pop((item["in"], item["name"]), None)) is None:
                yield f"{item['name']} is gone"
            else:
                yield from schemas.losses(item["schema"], kept["schema"], sent=True)
        yield from (f"{name} is required" for (_, name), item in parameters.items() if item.get("required"))
        yield from content_losses(before.get("requestBody", {}), after.get("requestBody", {}), sent=True)
        for status, response in before["responses"].items():
            yield from content_losses(response, after["responses"].get(status, {}), sent=False)

    return [
        f"{method} {path}: {loss}"
        for path, operations in old["paths"].items()
        for method, operation in operations.items()
        for loss in operation_losses(operation, new["paths"].get(path, {}).get(method, {}))
    ]


def name_losses(old, value):
    new = surface.described(value)
    before, after = old.get("arguments", []), new.get("arguments", [])
    for place, (name, kind, is_optional) in enumerate(before):
        candidates = after if kind in ("KEYWORD_ONLY", "VAR_KEYWORD") else after[place : place + 1]
        if not any(kept[:2] == [name, kind] and kept[2] >= is_optional for kept in candidates):
            yield f"argument {name} has changed"
    known = {name for name, _, _ in before}
    for name, kind, is_optional in after if "arguments" in old else []:
        if name not in known and not is_optional and not kind.startswith("VAR_"):
            yield f"argument {name} is required"
    if old.get("items") not in (None, new.get("items")):
        yield "unpacks into other items"
    if "fields" in old:
        yield from (f"field {name} is gone" for name in old["fields"].keys() - new["fields"].keys())
        needed = (name for name, is_required in new["fields"].items() if is_required)
        yield from (f"field {name} is required" for name in needed if not old["fields"].get(name))
    for name, member in old.get("members", {}).items():
        if name not in new["members"]:
            yield f"{name} is gone"
        else:
            yield from (f"{name}: {loss}" for loss in name_losses(member, getattr(value, name, None)))


@each_release
def test_routes_parameters_and_fields_remain(release, service):
    today = service.client.get("/openapi.json").json()
    assert not route_losses(recorded(release, "promises.json")["openapi"], today)


@each_release
def test_the_comparison_of_routes_sees_a_lost_field(release):
    old = recorded(release, "promises.json")["openapi"]
    schemas = old["components"]["schemas"]
    poorer = {**schemas["Units"], "properties": {"energy": schemas["Units"]["properties"]["energy"]}}
    losses = route_losses(old, {**old, "components": {"schemas": {**schemas, "Units": poorer}}})
    assert "post /v1/solve/cvar-purchase: units: currency is gone" in losses


@each_release
def test_public_python_names_remain(release):
    losses = []
    for module, names in recorded(release, "promises.json")["python"].items():
        held = vars(importlib.import_module(module))
        for name, old in names.items():
            found = name_losses(old, held[name]) if name in held else ["is gone"]
            losses += [f"{module}.{name}: {loss}" for loss in found]
    assert not losses


@each_release
def test_commands_and_flags_remain(release):
    today = surface.commands()
    for command, flags in recorded(release, "promises.json")["commands"].items():
        assert flags.keys() <= today[command].keys(), command
        assert all(flags.get(flag) for flag, is_required in today[command].items() if is_required), command


def test_the_first_migration_is_unedited_and_installs_the_released_queue():
    """Another schema in Procrastinate would give new databases a queue that older ones lack.

    To move to one, keep the released schema's text for this migration to find, and add a migration from it.
    """
    migration = (HERE.parents[1] / "migrations/versions/0001_first_tables.py").read_text()
    digests = [
        hashlib.sha256(text.encode()).hexdigest()[:16] for text in (migration, SchemaManager.get_schema())
    ]
    assert digests == ["75507daa91cfb0b9", "c70ec4b400a60ad9"]
