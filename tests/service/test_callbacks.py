"""Callbacks, verified by the Standard Webhooks library."""

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from app.runs.callbacks import refusal
from tests.support.receiver import Receiver
from tests.support.runs import solve, submit_long
from tests.support.service import eventually


def outcomes(node, outcome):
    return [event for event in node.events("callback") if event["outcome"] == outcome]


def test_callbacks_are_signed_retried_across_a_restart_and_never_redirected(database_url, start):
    with Receiver() as receiver:
        settings = {"callback_hosts": f"other.example, {receiver.host}", "callback_retry_seconds": 0.1}
        node = start(database_url, **settings)
        verifier = Webhook(node.client.get("/v1/callback-secret").json()["secret"])
        receiver.answer = 307
        run = solve(node.client, callback_url=receiver.url, headers={"Idempotency-Key": "kept"})
        eventually(lambda: len(outcomes(node, "to_retry")) >= 2)
        node.stop()

        receiver.answer = 204
        node = start(database_url, **settings)
        eventually(lambda: outcomes(node, "delivered"))
        assert {delivery.path for delivery in receiver.deliveries} == {"/hook"}
        assert len({delivery.headers["webhook-id"] for delivery in receiver.deliveries}) == 1
        last = receiver.deliveries[-1]
        event = {"type": "run.succeeded", "timestamp": run["finished_at"], "data": run}
        assert verifier.verify(last.body, last.headers) == event
        with pytest.raises(WebhookVerificationError):
            verifier.verify(last.body.replace(b"146", b"147"), last.headers)
        assert solve(node.client, callback_url=receiver.url, headers={"Idempotency-Key": "kept"}) == run

        receiver.answer = 410
        node.client.post(f"/v1/runs/{submit_long(node.client, callback_url=receiver.url)}/cancel")
        eventually(lambda: outcomes(node, "given_up"))
        last = receiver.deliveries[-1]
        assert verifier.verify(last.body, last.headers)["type"] == "run.cancelled"
        assert [delivery.answer for delivery in receiver.deliveries if delivery.answer != 307] == [204, 410]


@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("https://hooks.example/a?b=c", True),
        ("http://HOOKS.example:8080/", True),
        ("https://erp.example:443/", True),
        ("http://[::1]:9/", True),
        ("http://erp.example/", False),
        ("https://hooks.example.other.example/", False),
        ("https://hooks.example@other.example/", False),
        ("https://other.example/hooks.example", False),
        ("https://hooks.example:99999/", False),
        ("ftp://hooks.example/", False),
        ("hooks.example", False),
        ("https://hooks.example/\n", False),
        ("http://[", False),
    ],
)
def test_only_listed_hosts_may_be_called(url, is_allowed):
    assert (refusal(url, ("hooks.example", "erp.example:443", "[::1]:9")) is None) == is_allowed
