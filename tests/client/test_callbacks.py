"""Keys and callbacks, against a real service and against the reference library of Standard Webhooks."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from nashgrid_client import Client, InvalidCallback, Unauthorized, verify_callback
from standardwebhooks import Webhook

from tests.support.receiver import Receiver
from tests.support.runs import auction
from tests.support.service import eventually

SECRET, OTHER_SECRET = "whsec_" + "QUJD" * 8, "whsec_" + "REVG" * 8
BODY = json.dumps({"type": "run.cancelled", "data": {"id": "r1", "label": "电价"}}, ensure_ascii=False)


def signed(secret=SECRET, age=0):
    moment = datetime.now(UTC) - timedelta(seconds=age)
    return {
        "Webhook-Id": "evt_1",
        "Webhook-Timestamp": str(int(moment.timestamp())),
        "Webhook-Signature": Webhook(secret).sign("evt_1", moment, BODY),
    }


def test_what_the_reference_library_signs_is_accepted():
    assert verify_callback(BODY.encode(), signed(), SECRET).label == "电价"


def test_one_good_signature_among_several_is_enough():
    headers = signed()
    headers["Webhook-Signature"] = f"v1a,AAAA v1,é {headers['Webhook-Signature']}"
    assert verify_callback(BODY.encode(), headers, SECRET).id == "r1"


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        (BODY + " ", signed, "signature"),
        (BODY, lambda: signed(OTHER_SECRET), "signature"),
        (BODY, lambda: signed() | {"Webhook-Id": "evt_2"}, "signature"),
        (BODY, lambda: signed() | {"Webhook-Signature": ""}, "signature"),
        (BODY, lambda: signed(age=600), "timestamp"),
        (BODY, lambda: signed(age=-600), "timestamp"),
        (BODY, lambda: signed() | {"Webhook-Timestamp": "nan"}, "timestamp"),
        (BODY, dict, "webhook-id is missing"),
    ],
)
def test_anything_else_is_refused(body, headers, cause):
    with pytest.raises(InvalidCallback, match=cause):
        verify_callback(body.encode(), headers(), SECRET)


def test_a_tenant_verifies_a_real_callback(start, new_database):
    with Receiver() as receiver:
        node = start(new_database(), workers=0, callback_hosts=receiver.host)
        with Client(node.url, node.new_key("desk"), trust_env=False) as client:
            run = client.cancel(client.submit("market-clearing", auction(), callback_url=receiver.url))
            secret = client.callback_secret()
        _, headers, body, _ = eventually(lambda: receiver.deliveries)[0]
    assert verify_callback(body, headers, secret) == run
    assert Webhook(secret).verify(body, headers)["data"]["id"] == run.id
    with Client(node.url, "unknown", trust_env=False) as stranger, pytest.raises(Unauthorized):
        stranger.callback_secret()
