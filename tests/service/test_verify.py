"""`verify` over HTTP and on the command line."""

import json

import pytest

from app.catalog import MODELS
from app.examples import claim_examples
from tests.support.runs import auction, problem, solve
from tests.support.service import nashgrid

ROUTE = "/v1/verify/market-clearing"


@pytest.fixture(scope="module")
def run(service):
    return solve(service.client, spec=auction(146))


def failed(verdict):
    return [check for check in verdict["checks"] if check["value"] > check["tolerance"]]


@pytest.mark.parametrize("model", MODELS)
def test_the_example_of_each_route_is_verified(service, model):
    [claim] = claim_examples(model).values()
    verdict = service.client.post(f"/v1/verify/{model}", json=claim).json()
    assert verdict["verified"], verdict
    assert {"/certificate", "/warnings"} <= set(verdict["unchecked"])


def test_a_wrong_result_is_a_200_that_names_the_place_and_stores_nothing(service, run):
    newest = service.client.get("/v1/runs?limit=1").json()
    response = service.client.post(
        ROUTE, json={"spec": auction(146), "result": run["result"] | {"price": 147.46}}
    )
    assert (response.status_code, response.json()["verified"]) == (200, False)
    assert {check["pointer"] for check in failed(response.json())} == {"/price"}
    assert service.client.get("/v1/runs?limit=1").json() == newest


@pytest.mark.parametrize("other", [auction(150), auction(146) | {"units": {"energy": "kWh"}}])
def test_a_result_is_wrong_for_another_spec(service, run, other):
    assert not service.client.post(ROUTE, json={"spec": other, "result": run["result"]}).json()["verified"]


@pytest.mark.parametrize(
    ("spoil", "pointer"),
    [
        (lambda claim: {"spec": claim["spec"]}, "/result"),
        (lambda claim: claim | {"result": claim["result"] | {"price": "146"}}, "/result/price"),
        (lambda claim: claim | {"result": claim["result"] | {"price": float("nan")}}, "/result/price"),
        (lambda claim: claim | {"result": claim["result"] | {"prize": 1}}, "/result/prize"),
        (lambda claim: claim | {"spec": claim["spec"] | {"bids": 3}}, "/spec/bids"),
    ],
)
def test_a_body_of_the_wrong_shape_is_refused_at_its_place(service, run, spoil, pointer):
    body = json.dumps(spoil({"spec": auction(146), "result": run["result"]}))
    assert problem(service.client.post(ROUTE, content=body), 422)["errors"][0]["pointer"] == pointer


def test_the_command_accepts_a_run_and_rejects_a_changed_result(run, tmp_path):
    def verify(result):
        (tmp_path / "spec.json").write_text(json.dumps(auction(146)))
        (tmp_path / "result.json").write_text(json.dumps(result))
        return nashgrid("verify", "market-clearing", tmp_path / "spec.json", tmp_path / "result.json")

    accepted, rejected = verify(run), verify(run["result"] | {"price": 100})
    assert (accepted.returncode, accepted.stderr, json.loads(accepted.stdout)["verified"]) == (0, "", True)
    assert (rejected.returncode, json.loads(rejected.stdout)["verified"]) == (1, False)
    assert "at /price" in rejected.stderr
