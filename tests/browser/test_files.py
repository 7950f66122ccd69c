"""How the console's files are served. This needs no browser."""

import re
from graphlib import TopologicalSorter

from app.catalog import MODELS
from tests.support.runs import problem
from tests.support.service import ROOT

CONSOLE = (ROOT / "app" / "console").resolve()
MODULES = list(CONSOLE.rglob("*.js"))


def test_the_page_allows_nothing_inline_or_foreign(service):
    policy = service.client.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "require-trusted-types-for 'script'" in policy
    assert not any(loose in policy for loose in ("unsafe", "*", "http", "data:"))


def test_an_unchanged_file_is_not_sent_again(service):
    first = service.client.get("/console/main.js")
    assert first.headers["content-type"].startswith("text/javascript")
    assert (
        service.client.get("/console/main.js", headers={"If-None-Match": first.headers["etag"]}).status_code
        == 304
    )


def test_only_the_consoles_files_are_served(service):
    for name in ("missing.js", "%2e%2e/main.py", "lib"):
        assert problem(service.client.get(f"/console/{name}"), 404)["code"] == "not_found"


def test_only_the_jobs_name_a_model():
    source = "".join(path.read_text() for path in MODULES if "jobs" not in path.relative_to(CONSOLE).parts)
    assert source
    assert [model for model in MODELS if model in source] == []


def test_imports_run_in_no_circle():
    imports = {
        path: {(path.parent / name).resolve() for name in re.findall(r'from "(\..*)";', path.read_text())}
        for path in MODULES
    }
    assert set().union(*imports.values()) == set(MODULES) - {CONSOLE / "main.js"}
    TopologicalSorter(imports).prepare()
