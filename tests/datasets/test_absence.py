"""Meters of customers who join or leave."""

import json

import pytest

from app.datasets import Source
from app.runs import specs
from app.runs.intake.admission import admit_text
from app.schemas.errors import SpecError
from app.settings import Settings
from tests.datasets.reading import load, series
from tests.datasets.test_over_http import upload
from tests.datasets.test_references import ref


def by_day(days, header, start):
    return series([cells for cells in days for _ in range(24)], start, header=f"Time,{header}")


# The mill leaves after the 14th, the mall joins on it, and the 15th is a true gap in the mall's readings.
JANUARY = by_day(["1,10,", "1,10,100", "1,,", "1,,100", ",,"], "Shop,Mill,Mall", "2025-01-13")
STORED = {"january": load(JANUARY), "later": load(by_day(["1,1000"], "Shop,Farm", "2025-01-18"))}
METERS = ["Shop", "Mill", "Mall", "Farm"]


def admitted(model, **fields):
    spec = json.dumps({"day_ahead_price": 300, "real_time_price": 300, **fields}).encode()
    found = admit_text(Settings(), Source(stored=STORED.get), model, spec)
    return specs.decoded(found.spec), {warning["code"]: warning["detail"] for warning in found.warnings}


def meters(**more):
    return ref(list(STORED), missing="drop_day", absent="zero", **more)


def test_a_sum_keeps_the_days_on_which_a_customer_was_away_and_loses_true_gaps():
    spec, warnings = admitted("settlement", load=meters(column=METERS))
    assert spec["dates"] == ["2025-01-13", "2025-01-14", "2025-01-16", "2025-01-18"]
    assert [day[0] for day in spec["load"]] == [11, 111, 101, 1001]
    assert warnings["absent_as_zero"].endswith('"Mill", "Mall", "Farm".')


def test_each_customer_has_zeros_where_it_was_away():
    spec, _ = admitted("package-comparison", customers=meters(columns="all"), packages=[{"name": "Flat"}])
    loads = {one["name"]: [day[0] for day in one["load"]] for one in spec["customers"]}
    assert loads == {
        "Shop": [1, 1, 1, 1],
        "Mill": [10, 10, 0, 0],
        "Mall": [0, 100, 100, 0],
        "Farm": [0, 0, 0, 1000],
    }


def test_nothing_is_said_of_days_on_which_all_were_there():
    load = meters(column=METERS[:3], first="2025-01-14", to="2025-01-14")
    assert "absent_as_zero" not in admitted("settlement", load=load)[1]


@pytest.mark.parametrize(
    ("more", "name"),
    [({"column": METERS, "absent": "missing"}, "Farm"), ({"column": ["Shop", "Barn"]}, "Barn")],
)
def test_a_column_is_refused_unless_it_may_be_absent_and_some_dataset_has_it(more, name):
    with pytest.raises(SpecError, match=f'no column "{name}"'):
        admitted("settlement", load=meters() | more)


def test_the_plotted_total_is_the_sum_that_a_reference_gives(service):
    address = upload(service, JANUARY).headers["Location"] + "/values"

    def total(**query):
        days = service.client.get(address, params={"total": True, **query}).json()["days"]
        return [day["values"][0] for day in days[:4]]

    assert total() == [None, 111, None, None]
    assert total(absent="zero") == [11, 111, None, 101]
    assert total(without="Mill") == [None, 101, None, 101]
    for query in ({"without": METERS[:3]}, {"without": "Barn"}, {"column": "Shop"}):
        assert service.client.get(address, params={"total": True, **query}).status_code == 422
