"""Specs whose answers are known without the solvers, and short ways to follow a run."""

from tests.support.service import eventually


def auction(second_bid=146):
    """A Vickrey auction, whose price is the second bid."""
    bids = [{"name": "low", "price": second_bid}, {"name": "high", "price": second_bid + 8}]
    return {"rule": "second_price", "bids": bids}


def long_search():
    """A genetic search of many minutes, which reports progress and has an answer from the start."""
    customers = [{"willingness": 2 + n / 100, "slope": 0.5} for n in range(100)]
    return {
        "slots": 96,
        "package": {"type": "fixed", "price": 1},
        "customers": customers,
        "method": "iga",
        "iga": {"population": 200, "generations": 1_000_000},
    }


def solve(client, model="market-clearing", spec=None, headers=None, **query):
    response = client.post(f"/v1/solve/{model}", json=spec or auction(), params=query, headers=headers)
    assert response.status_code in (200, 202), response.text
    return response.json()


def submit_long(client, **query):
    return solve(client, "consumption-plan", long_search(), wait=0, **query)["id"]


def run_of(client, run_id, **query):
    response = client.get(f"/v1/runs/{run_id}", params=query)
    assert response.status_code == 200, response.text
    return response.json()


def until_running(client, run_id, attempt=1):
    def started():
        run = run_of(client, run_id)
        assert run["status"] in ("queued", "running"), run
        return run["status"] == "running" and run["attempts"] == attempt and run

    return eventually(started)


def problem(response, status):
    """The body of a refusal, which must be problem details with this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status
    assert body["code"]
    assert body["detail"]
    return body
