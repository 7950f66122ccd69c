import json
import subprocess
import sys
from decimal import Decimal
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
from nashgrid_client import InvalidInput
from nashgrid_client.encoding import encode

from tests.support.service import ROOT


@pytest.fixture(autouse=True, params=["orjson", "json"])
def either_library(request, monkeypatch):
    if request.param == "json":
        monkeypatch.setitem(sys.modules, "orjson", None)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (np.array([[1.5, 2], [3, 4]]), "[[1.5,2.0],[3.0,4.0]]"),
        (np.arange(6).reshape(2, 3).T, "[[0,3],[1,4],[2,5]]"),
        ([np.float32(0.5), np.longdouble(2), np.int8(3), np.True_, np.array(7)], "[0.5,2.0,3,true,7]"),
        (pd.Series([3.0, 1.0], index=["b", "a"]), "[3.0,1.0]"),
        (pd.Series([1, 2], dtype="Int64"), "[1,2]"),
        (pd.Series({"columns": 1}), "[1]"),
        (pd.DataFrame({"night": [1.0, 2.0], "day": [3, 4]}), "[[1.0,3.0],[2.0,4.0]]"),
        ([pd.Timestamp("2025-03-01"), np.datetime64("2025-03-02")], '["2025-03-01","2025-03-02"]'),
        (MappingProxyType({"a": (Decimal("0.25"), range(2))}), '{"a":[0.25,[0,1]]}'),
    ],
)
def test_values_go_in_as_they_are(given, text):
    assert encode(given).decode() == text


def test_no_digit_is_lost():
    numbers = np.random.default_rng(0).lognormal(0, 20, 100)
    assert np.array_equal(json.loads(encode(numbers)), numbers)


@pytest.mark.parametrize(
    ("given", "pointers", "cause"),
    [
        (np.array([[1, 2], [np.nan, np.nan]]), ["/a/1/0", "/a/1/1"], "NaN"),
        (pd.Series([1, None], dtype="Int64"), ["/a/1"], "NaN"),
        (pd.DataFrame({"x": [1, 2], "y": [3, None]}), ["/a/1/1"], "NaN"),
        (pd.NaT, ["/a"], "NaN"),
        ({"/b~": [np.float32("-inf")]}, ["/a/~1b~0/0"], "-inf"),
        ([{1.5, 2.5}], ["/a/0"], "set"),
        (np.array([1j]), ["/a/0"], "complex"),
        ({(1, 2): 3}, ["/a"], "keys must be text"),
    ],
)
def test_what_json_cannot_hold_is_refused_with_its_pointer(given, pointers, cause):
    with pytest.raises(InvalidInput, match=cause) as caught:
        encode({"a": given})
    assert caught.value.pointers == pointers


def test_a_spec_that_contains_itself_is_refused():
    spec = {}
    spec["again"] = spec
    with pytest.raises(InvalidInput, match="contains itself"):
        encode(spec)


def test_a_frame_is_solved_as_a_table(client):
    days = pd.DataFrame({"night": [1, 1, 9], "day": [2, 2, 8]}, index=pd.date_range("2025-01-01", periods=3))
    run = client.solve("scenario-reduction", {"history": {"load": days}, "clusters": np.int64(2)})
    assert client.get_spec(run) == {"history": {"load": [[1, 2], [1, 2], [9, 8]]}, "clusters": 2}


def test_the_client_imports_neither_numpy_nor_pandas_nor_the_service():
    code = "import sys, nashgrid_client; print(sorted({'app', 'numpy', 'pandas'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "client", text=True) == "[]\n"
