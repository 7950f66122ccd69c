"""The OpenAPI document, as a standard generator for another language reads it."""

import json
import shutil
import subprocess
from pathlib import Path

from tests.support.programs import require_program


def typed_examples(document):
    """Each shipped spec, as a constant of its route's type."""
    yield 'import type { paths } from "./nashgrid.js";'
    solving = {
        path: item["post"] for path, item in document["paths"].items() if path.startswith("/v1/solve/")
    }
    for number, (path, operation) in enumerate(solving.items()):
        specs = [
            one["value"]
            for one in operation["requestBody"]["content"]["application/json"]["examples"].values()
        ]
        kind = f'paths["{path}"]["post"]["requestBody"]["content"]["application/json"]'
        yield f"export const specs{number}: {kind}[] = {json.dumps(specs)};"


def test_a_generated_client_compiles_and_solves(service, tmp_path):
    npm, node = require_program("npm"), require_program("node")
    shutil.copytree(Path(__file__).parent / "typescript", tmp_path, dirs_exist_ok=True)
    document = service.client.get("/openapi.json").json()
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    (tmp_path / "examples.ts").write_text("\n".join(typed_examples(document)))

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    tools = tmp_path / "node_modules" / ".bin"
    run(
        npm, "install", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"
    )
    # Without this flag the generator demands every field that has a default.
    run(tools / "openapi-typescript", "openapi.json", "--default-non-nullable=false", "-o", "nashgrid.ts")
    run(tools / "tsc", "--strict", "--skipDefaultLibCheck", "--module", "nodenext", "use.ts", "examples.ts")
    script = f'console.log(await (await import("./use.js")).secondPrice("{service.url}"))'
    assert run(node, "--input-type=module", "--eval", script) == "146\n"
