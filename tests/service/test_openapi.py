"""The OpenAPI document is complete, and the service keeps to it."""

import re
import subprocess
import sys

import pytest

from app.catalog import MODELS
from app.examples import first_example


@pytest.fixture(scope="module")
def document(service):
    return service.client.get("/openapi.json").json()


def test_every_route_parameter_and_field_is_described(document):
    for path, operations in document["paths"].items():
        for operation in operations.values():
            assert operation["description"], path
            assert all(parameter["description"] for parameter in operation.get("parameters", [])), path
    for name, schema in document["components"]["schemas"].items():
        assert "__" not in name, "two classes share a name"
        assert all(field.get("description") for field in schema.get("properties", {}).values()), name


def test_every_reference_resolves(service, document):
    references = set(re.findall(r'"\$ref":"(.*?)"', service.client.get("/openapi.json").text))
    assert references <= {f"#/components/schemas/{name}" for name in document["components"]["schemas"]}


@pytest.mark.parametrize("model", MODELS)
def test_a_solve_route_opens_with_its_first_example(document, model):
    content = document["paths"][f"/v1/solve/{model}"]["post"]["requestBody"]["content"]
    assert next(iter(content["application/json"]["examples"].values()))["value"] == first_example(model)


def test_schemathesis_finds_no_server_error_and_no_departure(new_database, start, tmp_path):
    node = start(new_database("postgres"), workers=2)
    checks = ["not_a_server_error", "status_code_conformance", "content_type_conformance"]
    checks += ["response_headers_conformance", "response_schema_conformance", "unsupported_method"]
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"query.time_limit" = 2\n')
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{node.url}/openapi.json"]
    command += [
        "--checks",
        ",".join(checks),
        "--phases",
        "examples,fuzzing",
        "--max-examples",
        "4",
        "--seed",
        "1",
    ]
    command += ["--suppress-health-check", "all", "--request-timeout", "130", "--no-shrink"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert node.events("solver fault") == []
