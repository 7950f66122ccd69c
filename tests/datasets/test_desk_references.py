"""References in the desk models' specs: dates, one resolution, and customers from a meter file."""

import json

import numpy as np
import pytest

from app.catalog import MODELS
from app.datasets import Source, resolve
from app.runs import specs
from app.runs.intake.admission import admit_text
from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.settings import Settings
from tests.datasets.reading import load, series
from tests.datasets.test_references import ref
from tests.support.solving import solved

HOURS = np.arange(96.0)
STORED = {
    # 13 to 16 January, with a quarter of the hour's number in each quarter.
    "meter": load(series(np.repeat(HOURS / 4, 4).tolist(), minutes=15)),
    "prices": load(series((300 + HOURS).tolist(), "2025-01-14", header="Time,Price")),
    "holed": load(series([None if n == 30 else 300 + n for n in range(96)], header="Time,Price")),
    "one day": load(series([2, 3] * 12, "2025-01-14", header="Time,Volume")),
    "daily": load(series([310, 320, 330, 340], minutes=1440, header="Time,Price")),
    "meters": load(series([f"{n},{2 * n + 1}" for n in range(48)], header="Time,面粉厂,Mill")),
}


def admitted(model, spec):
    found = admit_text(Settings(), Source(stored=STORED.get), model, json.dumps(spec).encode())
    return (
        specs.decoded(found.spec),
        {warning["code"] for warning in found.warnings},
        json.loads(found.sources),
    )


def fault(model, spec):
    with pytest.raises(SpecError) as caught:
        admitted(model, spec)
    return caught.value.faults


def bill(**fields):
    return {"load": ref("meter"), "day_ahead_price": ref("prices", "price"), "real_time_price": 400, **fields}


def test_files_of_other_days_and_resolutions_are_joined_by_date_and_dated():
    spec, codes, _ = admitted("settlement", bill())
    assert (spec["first_day"], np.shape(spec["day_ahead_price"])) == ("2025-01-14", (3, 96))
    assert "days_not_shared" in codes
    result = solved(MODELS["settlement"].solver, spec)
    assert [day["date"] for day in result["days"]] == ["2025-01-14", "2025-01-15", "2025-01-16"]
    assert result["total"] == pytest.approx(sum(hour * (300 + hour - 24) for hour in range(24, 96)))


def test_slots_stated_in_one_reference_serve_for_all():
    spec, _, _ = admitted("settlement", bill(day_ahead_price=ref("prices", "price", slots=24)))
    assert spec["load"][0] == list(range(24, 48))


def test_a_price_for_each_day_does_not_make_the_slots_a_day_long():
    spec, _, _ = admitted("settlement", bill(day_ahead_price=ref("daily", "price")))
    assert spec["day_ahead_price"][1] == [320] * 96


@pytest.mark.parametrize(
    ("price", "dates"),
    [
        (ref("holed", "price", missing="drop_day"), ["2025-01-13", "2025-01-15", "2025-01-16"]),
        (ref("holed", "price", exclude=["2025-01-14"]), ["2025-01-13", "2025-01-15", "2025-01-16"]),
        (
            ref("holed", "price", exclude=[{"from": "2025-01-14", "to": "2025-01-15"}]),
            ["2025-01-13", "2025-01-16"],
        ),
    ],
)
def test_a_day_that_is_left_out_leaves_a_gap_in_the_dates(price, dates):
    spec, _, sources = admitted("settlement", bill(day_ahead_price=price))
    assert spec["dates"] == dates == sources["items"][0]["dates"]
    assert [row[0] for row in spec["load"]] == [(int(date[-2:]) - 13) * 6 for date in dates]


@pytest.mark.parametrize(
    ("stated", "first_loads"),
    [
        ({"first_day": "2025-01-15"}, [12, 18]),
        ({"dates": ["2025-01-14", "2025-01-16"]}, [6, 18]),
        ({"first_day": "2025-01-15", "declared": [[1] * 96]}, [12]),
    ],
)
def test_the_days_that_a_spec_states_are_taken_from_the_data(stated, first_loads):
    spec, _, _ = admitted("settlement", bill(**stated))
    assert [row[0] for row in spec["load"]] == first_loads
    assert stated.items() <= spec.items()


@pytest.mark.parametrize(
    ("fields", "pointer", "cause"),
    [
        ({"first_day": "2025-01-13"}, "/first_day", "/day_ahead_price runs from 2025-01-14"),
        ({"first_day": "2026-01-14"}, "/first_day", "asks for 2026-01-14"),
        ({"dates": ["2025-01-14", "2025-02-01"]}, "/dates", "asks for 2025-02-01"),
        ({"dates": ["2025-01-15", "2025-01-14"]}, "/dates", ""),
        ({"first_day": "14/01/2025"}, "/first_day", "must be a day"),
        ({"real_time_price": [400] * 24}, "/real_time_price", "set slots to 24 or 96"),
        ({"benchmark_price": ref("prices", "price")}, "/benchmark_price", "takes one day"),
        (
            {"load": ref("meter", exclude=[{"from": "2025-01-01", "to": "2025-02-01"}])},
            "/load/exclude",
            "no day",
        ),
        (
            {
                "first_day": "2025-01-14",
                "declared": [[1] * 96],
                "day_ahead_price": ref("holed", "price", missing="drop_day"),
            },
            "/day_ahead_price",
            "none can be dropped",
        ),
    ],
)
def test_days_and_slots_that_do_not_fit_are_refused(fields, pointer, cause):
    [found] = fault("settlement", bill(**fields))
    assert found.pointer.startswith(pointer)
    assert cause in found.detail


def test_a_contract_needs_data_only_for_its_own_days():
    contract = {"volume": ref("one day"), "price": 350, "from": "2025-01-14", "to": "2025-01-14"}
    spec, _, _ = admitted("settlement", bill(day_ahead_price=300, contracts=[contract]))
    assert np.sum(spec["contracts"][0]["volume"], axis=1).tolist() == [0, 60, 0, 0]


def test_a_run_remembers_its_sources_and_its_spec_as_sent():
    sent = bill()
    _, _, sources = admitted("settlement", sent)
    assert sources["spec"] == sent
    assert [(item["pointer"], item["files"], item["columns"]) for item in sources["items"]] == [
        ("/load", ["meter"], ["Load"]),
        ("/day_ahead_price", ["prices"], ["Price"]),
    ]


def plan(**reference):
    each = {"reference_price": 400, "elasticity": 0.1}
    customers = ref("meters", **{"columns": "all", "each": each, **reference})
    return {"package": {"type": "fixed", "price": 400}, "customers": customers}


def test_a_meter_file_gives_each_customer_its_table():
    spec = {"customers": ref("meters", columns=["mill"]), "day_ahead_price": 300, "real_time_price": 300}
    spec, _, _ = admitted("package-comparison", spec | {"packages": [{"name": "flat", "price": 310}]})
    assert spec["customers"] == [{"name": "Mill", "load": [list(range(1, 48, 2)), list(range(49, 96, 2))]}]
    assert spec["first_day"] == "2025-01-13"


def test_a_consumption_plan_takes_each_meters_mean_day():
    spec, _, _ = admitted("consumption-plan", plan())
    result = solved(MODELS["consumption-plan"].solver, spec)
    assert [customer["name"] for customer in result["customers"]] == ["面粉厂", "Mill"]
    assert result["customers"][0]["consumption"] == pytest.approx([hour + 12 for hour in range(24)])


def test_a_field_of_each_customer_may_itself_be_a_reference():
    price = ref("prices", "price", first="2025-01-14", to="2025-01-14")
    spec, _, _ = admitted("consumption-plan", plan(each={"reference_price": price, "elasticity": 0.1}))
    assert [customer["reference_price"] for customer in spec["customers"]] == [list(range(300, 324))] * 2


def test_a_retail_market_takes_each_meters_days_end_to_end():
    resolved = resolve(
        MODELS["retail-market"].solver.spec,
        {"customers": ref("meters", columns="all")},
        Source(stored=STORED.get),
        Limits(),
    )
    assert resolved.document["customers"][0] == {"name": "面粉厂", "baseline": list(range(48))}


@pytest.mark.parametrize(
    ("reference", "pointer"),
    [
        ({"columns": ["Nobody"]}, "/customers/columns"),
        ({"columns": "every"}, "/customers/columns"),
        ({"column": "Mill"}, "/customers/column"),
        ({"each": {"name": "one"}}, "/customers/each/name"),
        ({"each": {"reference_price": 400, "elastcity": 0.1}}, "/customers/each/elastcity"),
        ({"each": {"reference_price": -1, "elasticity": 0.1}}, "/customers/each/reference_price"),
    ],
)
def test_a_fault_of_metered_customers_is_told_once_and_points_into_the_reference(reference, pointer):
    assert [found.pointer for found in fault("consumption-plan", plan(**reference))] == [pointer]
