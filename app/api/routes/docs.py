"""Swagger UI, from files that are installed with the service."""

from pathlib import Path

import fastapi_offline
from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, HTMLResponse

from app.api.problems import Refusal
from app.language import say

router = APIRouter(include_in_schema=False)
_FILES = {file.name: file for file in (Path(fastapi_offline.__file__).parent / "static").iterdir()}

# Every address is relative, and the API's is the page's own, so any proxy's path prefix works unannounced.
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Nashgrid API</title>
<link rel="icon" href="docs/favicon.png">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="swagger-ui"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script>
  const servers = [{url: new URL(".", location.href).href.slice(0, -1)}];
  fetch("openapi.json").then((response) => response.json()).then((spec) => SwaggerUIBundle({
    spec: {...spec, servers}, dom_id: "#swagger-ui", deepLinking: true, validatorUrl: null,
    defaultModelsExpandDepth: 0,
  }));
</script>
</html>
"""


@router.get("/docs")
async def get_docs() -> Response:
    return HTMLResponse(_PAGE)


@router.get("/docs/{name}")
async def get_docs_file(name: str) -> Response:
    if name not in _FILES:
        raise Refusal(404, "not_found", say("There is no such file."))
    return FileResponse(_FILES[name], headers={"Cache-Control": "max-age=3600"})
