"""An integrator's program, on the package `generated` that openapi-python-client made.

It takes the service's address and a meter file, saves every export, and prints what it found.
"""

import json
import sys
from contextlib import suppress
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import get_args

from generated import Client, models
from generated.api.datasets import upload_dataset
from generated.api.models import get_example, list_models
from generated.api.reports import export_run, export_sweep, get_run_report, list_run_tables
from generated.api.runs import get_run
from generated.api.sweeps import create_sweep
from generated.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
found = {}


def call(action, model, body):
    route = import_module(f"generated.api.{action}.{action}_{model.replace('-', '_')}")
    kind = signature(route.sync).parameters["body"].annotation
    # A model with several kinds of spec has a class for each.
    for form in get_args(kind) or [kind]:
        with suppress(KeyError, ValueError):
            typed = form.from_dict(body)
            break
    return route.sync(client=client, body=typed)


found["verified"] = {}
for model in list_models.sync(client=client).items:
    spec = get_example.sync(model.name, model.examples[0], client=client).to_dict()
    result = call("solve", model.name, spec).result.to_dict()
    found["verified"][model.name] = call("verify", model.name, {"spec": spec, "result": result}).verified

auction = {"rule": "second_price", "bids": [{"name": "甲", "price": 140}, {"name": "乙", "price": 154}]}
run = call("solve", "market-clearing", auction)
found["price"] = run.result.price
found["part"] = get_run.sync(run.id, client=client, fields="/price").to_dict()["result"]["price"]
found["main_table"] = list_run_tables.sync(run.id, client=client).items[0].name
found["refusal"] = export_run.sync(run.id, client=client, table="none").code
Path("report.html").write_text(get_run_report.sync(run.id, client=client), encoding="utf-8")

study = {"model": "market-clearing", "spec": auction, "vary": {"/bids/0/price": [150]}, "collect": ["/price"]}
sweep = create_sweep.sync(client=client, body=models.SweepRequest.from_dict(study))
for kind in models.ExportRunFormat:
    Path(f"run.{kind}").write_bytes(export_run.sync(run.id, client=client, format_=kind).payload.read())
for kind in models.ExportSweepFormat:
    Path(f"sweep.{kind}").write_bytes(export_sweep.sync(sweep.id, client=client, format_=kind).payload.read())

with open(sys.argv[2], "rb") as meter:
    dataset = upload_dataset.sync(client=client, body=File(meter), name="meter.csv")
forecast = call("solve", "load-forecast", {"history": {"load": {"dataset": dataset.id}}})
found["forecast_day"] = str(forecast.result.dates[0])
print(json.dumps(found))
