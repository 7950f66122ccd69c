"""`fields`: only some parts of a result, read without the rest."""

import json
import struct
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import delete

from app.catalog import MODELS
from app.examples import example, first_example
from app.runs.results import outline
from app.runs.results.reading import StoredResult, TooLongToScan
from app.runs.specs import is_packed
from app.schemas.base import Limits
from app.schemas.pointers import joined, steps_of, wanted_at
from app.solvers import pipeline
from app.solvers.base import Context
from app.solvers.pipeline import as_json
from app.store import blobs, tables
from app.store.database import Database
from benchmarks.growth.stackelberg_green import households
from tests.support.runs import problem, run_of, solve
from tests.support.service import eventually

MODEL = "stackelberg-green"
ALWAYS = ("certificate", "warnings", "units")
NUMBERS = np.random.default_rng(0).normal(size=(300, 50)) * 10.0 ** np.arange(-25, 25)
RESULT = {
    "total": 1.5,
    'a/"b}~': None,
    "none": [],
    "ragged": [{"row": [1, 2]}, {"row": [3]}],
    "gaps": [{"row": [1, None]}, {"row": [3, 4]}],
    "table": NUMBERS.T,
    "odd": [np.float32(0.1), np.float64("nan"), np.arange(3), np.array(2.5), np.zeros((2, 0)), (1, -0.0)],
    "long": list(range(10_000)),
    "rows": [{"name": f"],{n}", "row": row} for n, row in enumerate(NUMBERS)],
    "owners": [
        {"name": name, "rows": [{"name": f'],"{n}\\', "row": row} for n, row in enumerate(NUMBERS)]}
        for name in ("甲", "{")
    ],
}
PLAIN = json.loads(as_json(RESULT))


@pytest.fixture(params=["with an outline", "as a release stored it", "packed"])
def written(request):
    written = outline.write(RESULT, may_pack=request.param == "packed")
    assert is_packed(written.text) if request.param == "packed" else written.text == as_json(RESULT)
    assert written.outline
    return outline.Written(written.text) if request.param == "as a release stored it" else written


def selected(reader, *pointers):
    wanted = {}
    for pointer in pointers:
        wanted = joined(wanted, wanted_at(steps_of(pointer)))
    return json.loads(reader.select(wanted))


def test_the_whole_is_the_same_text_however_it_is_stored(written):
    assert b"".join(StoredResult.in_memory(written).as_json()) == as_json(RESULT)


@pytest.mark.parametrize("model", MODELS)
def test_packing_changes_no_byte_of_any_models_result(model):
    solver = MODELS[model].solver
    prepared = pipeline.prepare(solver, first_example(model), Limits())
    result = pipeline.result_of(solver, prepared, pipeline.solve(solver, prepared, Context()))
    result["ballast"] = np.zeros(50_000)
    written = outline.write(result, may_pack=True)
    assert is_packed(written.text)
    assert b"".join(StoredResult.in_memory(written).as_json()) == as_json(result)


def test_a_selection_keeps_the_shape_and_the_indices(written):
    reader, rows = StoredResult.in_memory(written), PLAIN["owners"][1]["rows"]
    assert selected(reader, "/total", '/a~1"b}~0/x', "/absent", "/none/*/x", "/long/10000") == {
        "total": 1.5,
        'a/"b}~': None,
        "none": [],
        "long": [],
    }
    assert selected(reader, "/long/9999", "/long/1") == {"long": [None, 1, *[None] * 9997, 9999]}
    assert selected(reader, "/owners/*/name", "/owners/1/rows/200/row/1", "/owners/1/rows/*/name") == {
        "owners": [
            {"name": "甲"},
            {
                "name": "{",
                "rows": [
                    {"name": row["name"], **({"row": [None, row["row"][1]]} if n == 200 else {})}
                    for n, row in enumerate(rows)
                ],
            },
        ]
    }
    assert selected(reader, "/owners/0/name", "/owners", "/owners/*/rows") == {"owners": PLAIN["owners"]}


def test_values_and_tables_are_those_of_the_whole_text(written):
    reader = StoredResult.in_memory(written)
    assert reader.value("/owners/*/name") == ["甲", "{"]
    assert reader.value("/owners/1/rows/299") == PLAIN["owners"][1]["rows"][299]
    assert [reader.value(at) for at in ("/owners/2/name", "/total/x", "/owners/x", "/total/*")] == [None] * 4
    rest, found = reader.tables("/rows", ["row"])
    assert rest == [{"name": row["name"]} for row in PLAIN["rows"]]
    np.testing.assert_array_equal(found["row"], NUMBERS, strict=True)
    for uneven in ("/ragged", "/gaps"):
        with pytest.raises(struct.error):
            reader.tables(uneven, ["row"])


@pytest.mark.parametrize("may_pack", [False, True])
def test_one_figure_is_read_without_the_rest(may_pack):
    written = outline.write(RESULT, may_pack=may_pack)
    assert StoredResult.in_memory(written, 10).value("/total") == 1.5
    sixth = len(written.text) // 6
    assert StoredResult.in_memory(written, sixth).value("/owners/1/rows/250/row/3") == NUMBERS[250, 3]
    with pytest.raises(TooLongToScan):
        StoredResult.in_memory(written, sixth).value("/owners/1/rows/*/name")


def test_a_packed_run_gives_the_answer_the_report_and_the_exports_of_one_in_json(any_service):
    client, spec = any_service.client, households(150, 96)

    def solved_and_packed():
        """Only a run that finds a worker idle is."""
        run = solve(client, MODEL, spec, fields="/objective")
        with closing(Database(any_service.database_url)) as database:
            return is_packed(database.read(blobs.pieces, "result", run["id"])[0]) and run

    packed, plain = eventually(solved_and_packed), solve(client, MODEL, spec)
    assert run_of(client, packed["id"])["result"] == plain["result"]
    for table in ("prices", "customers"):
        query = {"format": "csv", "table": table}
        files = [client.get(f"/v1/runs/{run['id']}/export", params=query) for run in (packed, plain)]
        assert files[0].raise_for_status().content == files[1].content
    assert client.get(f"/v1/runs/{packed['id']}/report").status_code == 200


@pytest.mark.parametrize("wait", [0, 30])
def test_a_large_run_is_stored_whole_and_answered_in_part(any_service, wait):
    client = any_service.client
    query = {"wait": wait, "fields": "/objective"}
    first = client.post(f"/v1/solve/{MODEL}", json=households(320, 96), params=query).json()
    if not wait:
        first = run_of(client, first["id"], wait=30, fields="/objective")
    whole = run_of(client, first["id"])
    result = whole["result"]
    always = {name: result[name] for name in ALWAYS}
    assert first == {**whole, "result": {"objective": result["objective"], **always}}
    bills = [{"bill": customer["bill"]} for customer in result["customers"]]

    def check():
        for fields, expected in [
            (["/objective", "/units/energy"], {"objective": result["objective"]}),
            ("/customers/319/bill", {"customers": [*[None] * 319, bills[319]]}),
            ("/customers/*/bill, /cash_margin", {"customers": bills, "cash_margin": result["cash_margin"]}),
            ("/customers", {"customers": result["customers"]}),
        ]:
            assert run_of(client, first["id"], fields=fields)["result"] == {**expected, **always}

    check()
    with closing(Database(any_service.database_url)) as database:
        outlines = delete(tables.blobs).filter_by(owner_id=first["id"], kind="outline")
        assert database.write(lambda connection: connection.execute(outlines).rowcount) == 1
    check()


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ("/objective,/objectiv", 'the nearest is "objective"'),
        ("/customers/bill", "put * or an index"),
        ("/objective/*", 'no "*"'),
        ("/*", 'no "*"'),
        ("/customers/-1", "put * or an index"),
        ("objective", "starts with a slash"),
        ("", "starts with a slash"),
    ],
)
def test_an_impossible_pointer_is_refused_before_anything_is_stored(service, fields, told):
    client, spec = service.client, example(MODEL, "paper")
    query = {"fields": fields, "label": "impossible fields"}
    posted = client.post(f"/v1/solve/{MODEL}", json=spec, params=query)
    read = client.get(f"/v1/runs/{solve(client, MODEL, spec)['id']}", params={"fields": fields})
    for response in (posted, read):
        (error,) = problem(response, 422)["errors"]
        assert error["parameter"] == "fields"
        assert told in error["detail"]
    assert client.get("/v1/runs", params={"label": query["label"]}).json()["items"] == []


def test_a_repeated_request_may_ask_for_other_fields(service):
    key = {"Idempotency-Key": "other fields"}
    first, again = (solve(service.client, headers=key, **query) for query in ({"fields": "/price"}, {}))
    assert first["id"] == again["id"]
    assert first["result"].keys() == {"price", *ALWAYS} < again["result"].keys()
