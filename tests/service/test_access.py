"""Tenants, keys, and the rule for the open service."""

import re
from pathlib import Path

import httpx
import pytest

from tests.support.fixtures import DATABASES
from tests.support.runs import auction, problem, run_of, solve, submit_long, until_running
from tests.support.service import Node, nashgrid

PUBLIC = {"/healthz", "/readyz", "/metrics"}
CSV = "time,load\n" + "".join(f"2025-01-01 {hour:02}:00,{hour}\n" for hour in range(24))


@pytest.fixture(scope="module", params=DATABASES)
def node(request, new_database):
    with Node(new_database(request.param)) as node:
        node.early_run = solve(node.client)["id"]
        node.keys = {tenant: node.new_key(tenant) for tenant in ("华能", "rival")}
        yield node


def client_with(node, key):
    return httpx.Client(
        base_url=node.url,
        headers={"Authorization": f"Bearer {key}"},
        timeout=150,
        trust_env=False,
        verify=False,
    )


@pytest.fixture
def owner(node):
    with client_with(node, node.keys["华能"]) as client:
        yield client


@pytest.fixture
def rival(node):
    with client_with(node, node.keys["rival"]) as client:
        yield client


def test_every_route_needs_a_key_and_hides_another_tenants_work(node, owner, rival):
    sweep = {"model": "market-clearing", "spec": auction(), "vary": {"/reserve_price": [1]}}
    ids = {
        "runs": solve(owner)["id"],
        "sweeps": owner.post("/v1/sweeps", json=sweep).json()["id"],
        "datasets": owner.post("/v1/datasets", content=CSV).json()["id"],
    }
    paths = node.client.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths.keys() - PUBLIC for method in paths[path]]
    for method, path in sorted(routes, key=lambda route: route[0] == "delete"):
        assert paths[path][method]["security"] == [{"key": []}]
        # A route with an id of a new kind fails here until this test owns one of that kind.
        url = path.format(id=ids[path.split("/")[2]]) if "{id}" in path else re.sub("{.*?}", "x", path)
        for headers in ({}, {"Authorization": "Bearer ng_wrong"}, {"Authorization": "Basic eDp5"}):
            response = node.client.request(method, url, headers=headers)
            problem(response, 401)
            assert response.headers["www-authenticate"] == "Bearer"
        response = rival.request(method, url)
        assert not any(own_id in response.text for own_id in ids.values())
        if "{id}" in path:
            problem(response, 404)
            assert owner.request(method, url).is_success, url
    assert all(node.client.get(path).status_code == 200 for path in (*PUBLIC, "/docs"))


def test_another_tenants_dataset_cannot_be_referred_to(owner, rival):
    reference = {
        "dataset": owner.post("/v1/datasets", content=CSV).json()["id"],
        "column": "load",
        "as": "price",
    }
    spec = {
        "package": {"type": "time_of_use", "price": reference},
        "customers": [{"willingness": 9, "slope": 1}],
    }
    assert solve(owner, "consumption-plan", spec)["result"]["price"] == list(range(24))
    refusal = problem(rival.post("/v1/solve/consumption-plan", json=spec), 422)
    assert refusal["errors"][0]["pointer"].startswith("/package/price")


def test_idempotency_keys_and_callback_secrets_are_a_tenants_own(owner, rival):
    headers = {"Idempotency-Key": "monday"}
    assert solve(owner, spec=auction(1), headers=headers)["result"]["price"] == 1
    assert solve(rival, spec=auction(2), headers=headers)["result"]["price"] == 2
    secrets = [client.get("/v1/callback-secret").json()["secret"] for client in (owner, owner, rival)]
    assert secrets[0] == secrets[1] != secrets[2]


def test_a_backlog_does_not_starve_another_tenant(owner, rival):
    blocker = submit_long(owner)
    until_running(owner, blocker)
    backlog = [solve(owner, wait=0)["id"] for _ in range(20)]
    single = solve(rival, wait=0)["id"]
    owner.post(f"/v1/runs/{blocker}/cancel")
    started = run_of(rival, single, wait=60)["started_at"]
    ahead = [run_of(owner, run_id, wait=60)["started_at"] < started for run_id in backlog]
    assert ahead == [True] + [False] * 19


def test_what_was_stored_while_open_belongs_to_the_default_tenant(node, owner):
    problem(owner.get(f"/v1/runs/{node.early_run}"), 404)
    with client_with(node, node.new_key("default")) as heir:
        assert run_of(heir, node.early_run)["status"] == "succeeded"


def test_another_address_needs_a_key_or_no_auth(new_database):
    refused = nashgrid("serve", "--host", "0.0.0.0", "--port", 0, database_url=new_database())
    assert refused.returncode == 1
    assert "--no-auth" in refused.stderr


def test_a_first_key_closes_an_open_service_for_good_and_is_stored_hashed(new_database, start):
    url = new_database()
    node = start(url, "serve", "--no-auth", workers=0)
    assert node.client.get("/v1/runs", headers={"Host": "grid.example"}).status_code == 200
    problem(
        node.client.get("/v1/runs", headers={"Host": "grid.example", "Origin": "http://shop.example"}), 403
    )

    key = nashgrid("keys", "create", "--tenant", "alone", database_url=url).stdout.strip()
    with client_with(node, key) as client:
        assert client.get("/v1/runs").status_code == 200
        listed = nashgrid("keys", "list", database_url=url).stdout
        assert nashgrid("keys", "revoke", listed.split()[0], database_url=url).returncode == 0
        problem(client.get("/v1/runs"), 401)
    problem(node.client.get("/v1/runs"), 401)
    secret = key.rpartition("_")[2]
    stored = [file.read_bytes() for file in Path(url.removeprefix("sqlite:///")).parent.iterdir()]
    assert any(b"alone" in content for content in stored)
    assert not any(
        secret.encode() in content for content in (*stored, listed.encode(), node.log.read_bytes())
    )


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Origin": "http://localhost:2", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost:2"}, 403),
        ({"Origin": "https://shop.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "shop.example", "Origin": "http://shop.example", "Sec-Fetch-Site": "same-origin"}, 403),
        ({"Host": "127.0.0.1.shop.example"}, 403),
        ({"X-Forwarded-For": "203.0.113.9"}, 403),
    ],
)
def test_the_open_service_serves_only_this_machines_own_pages(service, headers, status):
    response = service.client.post("/v1/validate/market-clearing", json=auction(), headers=headers)
    assert response.status_code == status
