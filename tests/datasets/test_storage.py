import base64

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.datasets import pack, unpack
from tests.datasets.reading import columns, load, series, starts, warned

# Databases hold bytes like these. Never write them anew: add a sample for each new version.
VERSION_1 = base64.b64decode(
    "TkdEUwEBAQAAeyJzdGVwIjogNjAsICJyb3dzIjogNCwgIm5hbWVzIjogWyJcdThkMWZcdTgzNzciLCAiU2hhcmUiXSwgImRlY2lt"
    "YWxzIjogWzIsIG51bGxdLCAiY2hhbmdlcyI6IFtbMjAwMjMsIDEyMCwgLTYwXV0sICJ3YXJuaW5ncyI6IFt7ImNvZGUiOiAiY2xv"
    "Y2tfY2hhbmdlIiwgImRldGFpbCI6ICJDbG9ja3MgY2hhbmdlOiAyMDI0LTEwLTI3IGhhcyAyNSBob3Vycy4gVGhpcyB3YXMgdG9s"
    "ZCBmcm9tIHRoZSByb3dzOyB0aW1lem9uZSBzZXR0bGVzIGl0LiJ9XX14ATP3Y2AwR8KMDEwMzAwsDLUMYNBw5d///xMYGRjuhy03"
    "vztrvz1EmMEBQv+oZ2AwUfuazeMMAPkED8U="
)


def test_version_1_still_opens():
    dataset = unpack(VERSION_1)
    assert starts(dataset) == [f"2024-10-27 0{hour}:00" for hour in (1, 2, 2, 3)]
    assert columns(dataset) == {"负荷": [1.25, None, -3, 4], "Share": [0.1234567891, 2, None, 1e15]}
    assert "25 hours" in warned(dataset)["clock_change"]


def test_a_later_version_is_not_misread():
    with pytest.raises(ValueError, match="version 2"):
        unpack(VERSION_1[:4] + b"\x02" + VERSION_1[5:])


@given(st.lists(st.floats(-1e18, 1e18) | st.integers(-(2**31), 2**31).map(lambda n: n / 100), min_size=2))
def test_every_number_comes_back_exactly(values):
    dataset = unpack(pack(load(series([f"{value:.17e}" for value in values]))))
    np.testing.assert_array_equal(dataset.values[0], values)
