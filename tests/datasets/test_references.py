import copy

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic.json_schema import models_json_schema

from app.datasets import Source, resolve
from app.schemas.base import Limits, Part, Spec
from app.schemas.datasets import UploadLimits
from app.schemas.errors import SpecError
from app.schemas.series import NonNegativeSeries, Series, Table
from tests.datasets.reading import lines, load, series, warned


class Past(Part):
    load: Table
    price: Table | None = None


class Buyer(Part):
    demand: NonNegativeSeries
    name: str | None = None


class Plan(Spec):
    price: Series = 0
    buyers: list[Buyer] | None = None
    history: Past | None = None


def changing(date, hours):
    return load(lines("Time,Load", *(f"{date} {hour}:00,{10 + index}" for index, hour in enumerate(hours))))


STORED = {
    "quarters": load(
        series(
            [f"{n},{n},{n},1" for n in range(192)], minutes=15, header="Time,P (MW),E (MWh),C (EUR/MWh),One"
        )
    ),
    "hours": load(series(range(72))),
    "later": load(series(range(100, 172), "2025-01-14")),
    "next": load(series([1] * 96, "2025-01-16", 15)),
    "holed": load(series([None if n in (30, 31) else n for n in range(72)])),
    "late start": load(series(range(46), "2025-01-13 02:00")),
    "spring": changing("2024-03-31", [0, 1, *range(3, 24)]),
    "autumn": changing("2024-10-27", [0, 1, 2, *range(2, 24)]),
}


def ref(dataset, quantity="energy", **more):
    """A reference. `first` stands for "from", which Python keeps for itself."""
    keys = {"from" if key == "first" else key: value for key, value in more.items()}
    return {"dataset": dataset, **({"as": quantity} if quantity else {}), **keys}


def resolved(document, source=None, limits=None):
    return resolve(Plan, document, source or Source(stored=STORED.get), limits or Limits())


def as_series(reference):
    return resolved({"price": reference}).document["price"]


def as_table(reference):
    return resolved({"history": {"load": reference}}).document["history"]["load"]


def fault(document, **more):
    with pytest.raises(SpecError) as caught:
        resolved(document, **more)
    return caught.value.faults[0]


@pytest.mark.parametrize(
    ("column", "quantity", "first_hours"),
    [("E", "energy", [6, 22]), ("P", "power", [1.5, 5.5]), ("C", "price", [1.5, 5.5])],
)
def test_resampling_by_the_stated_quantity_or_the_unit(column, quantity, first_hours):
    for stated in (quantity, None):
        assert as_series(ref("quarters", stated, column=column, slots=24))[:2] == first_hours


def test_power_becomes_energy_even_on_its_own_slots():
    assert as_series(ref("quarters", None, column="P (MW)"))[:3] == [0, 0.25, 0.5]
    assert as_series(ref("quarters", "price", column="C"))[:3] == [0, 1, 2]


def test_shorter_slots_share_energy_and_repeat_prices():
    assert as_series(ref("hours", slots=48))[2:6] == [0.5, 0.5, 1, 1]
    assert as_series(ref("hours", "price", slots=48))[2:6] == [1, 1, 2, 2]
    assert "slots_divided" in warned(resolved({"price": ref("hours", slots=48)}))


def test_a_unit_that_contradicts_the_reference_or_the_spec_is_reported():
    assert "power" in warned(resolved({"price": ref("quarters", column="P")}))["unit_mismatch"]
    in_kwh = {"units": {"energy": "kWh"}, "price": ref("quarters", column="E")}
    assert "kWh" in warned(resolved(in_kwh))["unit_mismatch"]
    assert not resolved({**in_kwh, "price": ref("quarters", column="E", scale=1000)}).warnings


@given(
    st.sampled_from(["hours", "next", "spring", "autumn"]),
    st.sampled_from([n for n in range(1, 1441) if 1440 % n == 0]),
)
def test_every_resampling_keeps_the_energy(key, slots):
    total, hours = STORED[key].values.sum(), STORED[key].step / 60
    for quantity, energy in (("energy", total), ("power", total * hours)):
        table = as_table(ref(key, quantity, slots=slots))
        assert {len(row) for row in table} == {slots}
        assert sum(map(sum, table)) == pytest.approx(energy)
        assert sum(as_series(ref(key, quantity, slots=slots))) == pytest.approx(energy)


@pytest.mark.parametrize(
    ("key", "quantity", "night"),
    [
        ("spring", "energy", [10, 11, 0, 12]),
        ("spring", "price", [10, 11, 11.5, 12]),
        ("autumn", "energy", [10, 11, 25, 14]),
        ("autumn", "price", [10, 11, 12.5, 14]),
    ],
)
def test_a_table_fits_clock_changes_to_the_clock_and_a_series_keeps_them(key, quantity, night):
    outcome = resolved({"history": {"load": ref(key, quantity)}, "price": ref(key, quantity)})
    assert outcome.document["history"]["load"][0][:4] == night
    assert outcome.document["price"] == STORED[key].values[0].tolist()
    assert "clock_change" in warned(outcome)


def test_columns_are_summed_scaled_and_cut_to_days():
    reference = ref("quarters", column=["e (mwh)", "One"], scale=2, first="2025-01-14", to="2025-01-14")
    assert as_table(reference) == [[2 * (n + 1) for n in range(96, 192)]]


def test_datasets_are_joined_by_date_whatever_their_order_and_step():
    assert as_series(ref(["next", "hours", "hours"])) == [*range(72), *[4] * 24]


def test_tables_are_joined_by_date():
    outcome = resolved({"history": {"load": ref("hours"), "price": ref("later", "price")}})
    assert [[row[0] for row in table] for table in outcome.document["history"].values()] == [
        [24, 48],
        [100, 124],
    ]
    assert "2025-01-14 to 2025-01-15" in warned(outcome)["days_not_shared"]


def test_tables_without_slots_get_the_coarsest():
    history = resolved({"history": {"load": ref("hours"), "price": ref("quarters", None, column="C")}})
    assert history.document["history"]["price"][0][:2] == [1.5, 5.5]


def test_a_dropped_day_leaves_every_table_and_every_series_of_that_period():
    whole, holed = ref("hours"), ref("holed", missing="drop_day")
    outcome = resolved(
        {"history": {"load": whole, "price": holed}, "price": whole, "buyers": [{"demand": holed}]}
    )
    days = [list(range(24)), list(range(48, 72))]
    assert outcome.document["history"] == {"load": days, "price": days}
    assert outcome.document["price"] == days[0] + days[1]
    assert "2025-01-14" in warned(outcome)["days_dropped"]


def test_interpolation_is_reported():
    outcome = resolved({"price": ref("holed", missing="interpolate")})
    assert outcome.document["price"] == list(range(72))
    assert "2 missing values" in warned(outcome)["interpolated"]


@pytest.mark.parametrize(
    ("reference", "pointer", "cause"),
    [
        (ref("holed"), "", "2 values are missing, first at 2025-01-14 06:00"),
        (ref("late start", missing="interpolate"), "", "cannot be interpolated"),
        (ref("holed", missing="drop_day", first="2025-01-14", to="2025-01-14"), "", "no day is left"),
        (ref(["hours", "later"]), "", "2025-01-14 00:00 is both 24 and 100"),
        (ref("hours", scale=-1), "", "-1 on 2025-01-13"),
        (ref("nobody's"), "/dataset", "no dataset"),
        (ref(7), "/dataset", "must be text"),
        (ref("hours", None), "/as", "is required"),
        (ref("hours", column="Laod"), "/column", '"Load"'),
        (ref("hours", column=["Load", "load"]), "/column", "twice"),
        (ref("quarters"), "/column", "is required"),
        (ref("quarters", column=["P", "E"]), "/column", "different units"),
        (ref("hours", colum="Load"), "/colum", '"column"'),
        (ref("hours", slots=7), "/slots", "divide"),
        (ref("hours", first="2024-12-31"), "/from", "run from 2025-01-13 to 2025-01-15"),
        (ref("hours", to="13/01/2025"), "/to", "must be a day"),
        (ref("hours", first="2025-01-15", to="2025-01-14"), "/from", "after to"),
        (ref("hours", timezone="UTC"), "/timezone", "upload"),
        ({"file": "load.csv"}, "/file", "opens no paths"),
    ],
)
def test_faults_point_into_the_body_as_sent(reference, pointer, cause):
    found = fault({"buyers": [{"demand": 1}, {"demand": reference}]})
    assert found.pointer == "/buyers/1/demand" + pointer
    assert cause in found.detail


def test_tables_with_no_common_day_are_refused():
    assert "no day in common" in fault({"history": {"load": ref("hours"), "price": ref("next")}}).detail


def test_an_oversized_expansion_is_refused():
    assert (
        "days × slots is 4,320"
        in fault({"price": ref("hours", slots=1440)}, limits=Limits(cells=4000)).detail
    )
    many = {"buyers": [{"demand": ref("hours")}] * 20}
    assert fault(many, limits=Limits(cells=1000, market_cells=1000)).pointer == "/buyers/13/demand"


def test_only_series_and_tables_are_replaced_and_the_body_is_not_altered():
    document = {"buyers": [{"demand": ref("hours"), "name": ref("hours")}], "price": [1, 2]}
    sent = copy.deepcopy(document)
    outcome = resolved(document)
    assert outcome.document == {
        "buyers": [{"demand": list(range(72)), "name": ref("hours")}],
        "price": [1, 2],
    }
    assert (outcome.changed, document) == (True, sent)
    assert not resolved({"buyers": [{"name": ref("hours")}]}).changed


def test_local_files_take_read_options(tmp_path):
    (tmp_path / "2025-01-13.csv").write_text(lines("Time;Load", *(f"{hour}:00;1.500" for hour in range(24))))
    source = Source(file=lambda path: (tmp_path / path).read_bytes())
    reference = {"file": "2025-01-13.csv", "as": "energy"}
    assert resolved({"price": {**reference, "decimal": ","}}, source).document["price"] == [1500] * 24
    assert "set decimal" in fault({"price": reference}, source=source).detail
    assert fault({"price": {"file": ["absent.csv"]}}, source=source).pointer == "/price/file"
    assert fault({"price": ref("hours")}, source=source).pointer == "/price/dataset"


def test_the_schema_defines_a_reference_once():
    _, schema = models_json_schema([(Plan, "validation")])
    assert schema["$defs"]["Past"]["properties"]["load"]["anyOf"][-1] == {"$ref": "#/$defs/DatasetReference"}
    assert {"as", "from", "to"} <= schema["$defs"]["DatasetReference"]["properties"].keys()


@pytest.mark.parametrize(
    ("name", "first_hour"),
    [
        ("日前电价(元/兆瓦时)", 8),
        ("price_dkk_mwh", 8),
        ("Reserve ($/MW)", 8),
        ("Preis in ct pro kWh", 8),
        ("Flow (MWh/h)", 8),
        ("Load (MWHr)", 16),
    ],
)
def test_the_unit_in_a_name_says_how_half_hours_combine(name, first_hour):
    source = Source(stored=lambda _: load(series([8] * 48, minutes=30, header=f"Time,{name}")))
    assert resolved({"price": ref("x", None, slots=24)}, source).document["price"][0] == first_hour


@pytest.mark.parametrize("name", ["Energy / kWh", "Price (MWh)"])
def test_a_name_that_is_half_a_price_needs_as(name):
    source = Source(stored=lambda _: load(series([8] * 24, header=f"Time,{name}")))
    assert fault({"price": ref("x", None)}, source=source).pointer == "/price/as"


def test_a_local_file_is_held_to_the_source_s_limits():
    source = Source(file=lambda _: series(range(24)).encode(), file_limits=UploadLimits(cells=10))
    assert "limit of 10 cells" in fault({"price": {"file": "a.csv", "as": "price"}}, source=source).detail
