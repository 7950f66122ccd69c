"""Through a gateway that loses answers, and under its path prefix."""

import time
from email.utils import formatdate

import pytest
from nashgrid_client import Client, InvalidInput, Refused, Unreachable

from tests.support.gateway import DROP
from tests.support.runs import auction


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that the client asks for, which are then not taken."""
    asked = []
    clock = type("Clock", (), {"sleep": asked.append, "time": time.time})
    monkeypatch.setattr("nashgrid_client.transport.time", clock)
    return asked


@pytest.fixture
def remote(gateway, pauses):
    with Client(gateway.url, retries=3, trust_env=False) as client:
        yield client


def test_lost_answers_make_no_second_run(remote, gateway, label):
    gateway.faults = [DROP, (503, {}), DROP]
    run = remote.solve("market-clearing", auction(), label=label)
    assert [seen.method for seen in gateway.seen[:4]] == ["POST"] * 4
    assert [listed.id for listed in remote.list_runs(label=label)] == [run.id]


def test_two_calls_make_two_runs_unless_they_share_a_key(remote, label):
    ids = [
        remote.submit("market-clearing", auction(), idempotency_key=key).id
        for key in (None, None, label, label)
    ]
    assert len(set(ids)) == 3
    assert ids[2] == ids[3]


def test_a_lost_answer_makes_no_second_sweep_or_dataset(remote, gateway, label):
    gateway.faults = [DROP]
    remote.sweep("market-clearing", auction(), {"/bids/0/price": [1]}, label=label)
    gateway.faults = [DROP]
    remote.upload(b"time,load\n2025-01-01 00:00,1\n2025-01-01 01:00,2\n", name=label)
    assert [sweep.label for sweep in remote.list_sweeps()].count(label) == 1
    assert [dataset.name for dataset in remote.list_datasets()].count(label) == 1


def test_a_delete_whose_answer_is_lost_succeeds(remote, gateway, label):
    run = remote.solve("market-clearing", auction(), label=label)
    gateway.faults = [DROP]
    remote.delete(run)
    assert list(remote.list_runs(label=label)) == []


def test_giving_up_names_the_key_that_finds_the_run(remote, gateway, pauses, label):
    gateway.faults = [DROP] * 4
    with pytest.raises(Unreachable, match=gateway.url) as caught:
        remote.submit("market-clearing", auction(), label=label)
    assert len(pauses) == 3
    assert pauses == sorted(pauses)
    run = remote.submit(
        "market-clearing", auction(), label=label, idempotency_key=caught.value.idempotency_key
    )
    assert [listed.id for listed in remote.list_runs(label=label)] == [run.id]


def test_retry_after_is_heeded_as_seconds_and_as_a_date(remote, gateway, pauses):
    in_100_seconds = formatdate(time.time() + 100, usegmt=True)
    gateway.faults = [
        (429, {"Retry-After": "7"}),
        (503, {"Retry-After": in_100_seconds}),
        (502, {"Retry-After": "soon"}),
    ]
    remote.models()
    assert 7 <= pauses[0] < 8
    assert 40 < pauses[1] < 101
    assert pauses[2] <= 1


def test_a_very_long_retry_after_is_left_to_the_caller(remote, gateway, pauses):
    gateway.faults = [(429, {"Retry-After": "3600"})]
    with pytest.raises(Refused) as caught:
        remote.models()
    assert (caught.value.retry_after, pauses) == (3600, [])


def test_a_refusal_is_not_repeated(remote, gateway):
    with pytest.raises(InvalidInput):
        remote.solve("market-clearing", {})
    assert len(gateway.seen) == 1


@pytest.mark.parametrize("answer", [(200, {}), (302, {"Location": "/login"}), (404, {}), (500, {})])
def test_a_page_of_the_gateway_is_not_taken_for_the_service(remote, gateway, answer):
    gateway.faults = [answer]
    with pytest.raises(Refused, match="other than Nashgrid") as caught:
        remote.models()
    assert (caught.value.status, caught.value.code, len(gateway.seen)) == (
        answer[0],
        "unexpected_response",
        1,
    )
