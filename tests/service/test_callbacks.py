"""Callbacks, verified by the Standard Webhooks library."""

import asyncio
from contextlib import closing
from datetime import timedelta
from email.utils import format_datetime

import pytest
import trustme
from sqlalchemy import select
from standardwebhooks import Webhook, WebhookVerificationError

from app.runs.posting import Event, new_client, post, refusal, seconds_asked
from app.store import tables
from app.store.database import Database
from tests.support.receiver import Receiver
from tests.support.runs import solve, submit_long
from tests.support.service import eventually


def outcomes(node, outcome):
    return [event for event in node.events("callback") if event["outcome"] == outcome]


def test_callbacks_are_signed_retried_across_a_restart_and_never_redirected(
    database_url, start, tmp_path, monkeypatch
):
    company = trustme.CA()
    company.cert_pem.write_to_path(tmp_path / "company.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
    with Receiver(company) as receiver:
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

        receiver.answer, receiver.headers = 429, {"Retry-After": "7200"}
        solve(node.client, callback_url=receiver.url)
        with closing(Database(database_url)) as database:
            later = select(tables.callbacks).where(
                tables.callbacks.c.due_at > tables.now() + timedelta(hours=1.9)
            )
            assert eventually(lambda: database.read(lambda c: c.execute(later).first())).attempts == 1


def test_a_failed_delivery_says_why_without_its_url():
    async def reply(url):
        async with new_client() as client:
            return await post(client, Event(f"{url}?token=hidden", {}, []), ("127.0.0.1",))

    with Receiver(trustme.CA()) as receiver:
        untrusted = asyncio.run(reply(receiver.url))
    closed = asyncio.run(reply(receiver.url))
    assert ("SSL_CERT_FILE" in untrusted.cause, closed.cause) == (True, "Connection refused")
    assert "hidden" not in untrusted.cause


def test_retry_after_is_seconds_or_a_date_and_at_most_a_day():
    in_an_hour = format_datetime(tables.now() + timedelta(hours=1), usegmt=True)
    assert seconds_asked(in_an_hour) == pytest.approx(3600, abs=60)
    asked = ["120", "9" * 400, "", "-5", "soon", "Sun, 06 Nov 1994 08:49:37 GMT"]
    assert list(map(seconds_asked, asked)) == [120, 86_400, 0, 0, 0, 0]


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
