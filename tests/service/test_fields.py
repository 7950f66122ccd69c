"""`fields`: only some parts of a result, read without the rest."""

import json
import struct
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import delete

from app.examples import example
from app.runs.results import outline
from app.runs.results.reading import StoredResult, TooLongToScan
from app.schemas.pointers import joined, steps_of, wanted_at
from app.solvers.pipeline import as_json
from app.store import tables
from app.store.database import Database
from benchmarks.growth.stackelberg_green import households
from tests.support.runs import problem, run_of, solve

MODEL = "stackelberg-green"
ALWAYS = ("certificate", "warnings", "units")
NUMBERS = np.random.default_rng(0).normal(size=(300, 50)) * 10.0 ** np.arange(-25, 25)
RESULT = {
    "total": 1.5,
    'a/"b}~': None,
    "none": [],
    "ragged": [{"row": [1, 2]}, {"row": [3]}],
    "gaps": [{"row": [1, None]}, {"row": [3, 4]}],
    "long": list(range(10_000)),
    "rows": [{"name": f"],{n}", "row": row} for n, row in enumerate(NUMBERS)],
    "owners": [
        {"name": name, "rows": [{"name": f'],"{n}\\', "row": row} for n, row in enumerate(NUMBERS)]}
        for name in ("甲", "{")
    ],
}
PLAIN = json.loads(as_json(RESULT))


@pytest.fixture(params=["with an outline", "as a release stored it"])
def written(request):
    written = outline.write(RESULT)
    assert written.text == as_json(RESULT)
    assert written.outline
    return written if request.param == "with an outline" else outline.Written(written.text)


def selected(reader, *pointers):
    wanted = {}
    for pointer in pointers:
        wanted = joined(wanted, wanted_at(steps_of(pointer)))
    return json.loads(reader.select(wanted))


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


def test_one_figure_is_read_without_the_rest():
    written = outline.write(RESULT)
    assert StoredResult.in_memory(written, 10).value("/total") == 1.5
    sixth = len(written.text) // 6
    assert StoredResult.in_memory(written, sixth).value("/owners/1/rows/250/row/3") == NUMBERS[250, 3]
    with pytest.raises(TooLongToScan):
        StoredResult.in_memory(written, sixth).value("/owners/1/rows/*/name")


def test_a_large_run_is_stored_whole_and_answered_in_part(any_service):
    client = any_service.client
    first = solve(client, MODEL, households(320, 96), fields="/objective")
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
