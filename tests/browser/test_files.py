"""How the console's files are served. This needs no browser."""

from app.catalog import MODELS
from tests.support.runs import problem
from tests.support.service import ROOT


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


def test_no_file_names_a_model():
    source = "".join(path.read_text() for path in (ROOT / "app" / "console").rglob("*.js"))
    assert source
    assert [model for model in MODELS if model in source] == []
