"""An exchange's file as it is on the morning of a declaration: its last rows have only the forecasts."""

import json

import numpy as np
import pytest

from app.catalog import MODELS
from app.datasets import Source
from app.runs import specs
from app.runs.intake.admission import admit_text
from app.settings import Settings
from tests.datasets.reading import load, series
from tests.support.solving import solved, warning_codes

DAYS, HEADER = 16, "Time,Load (MWh),DA price,RT price,风电预测(kW),风电实际(kW),Temperature"


def exchange(known_hours, days=DAYS):
    """From 13 January. The wind's forecast has a hole on the 15th."""
    rows = []
    for hour, (use, price, wind, warmth) in enumerate(
        np.random.default_rng(0).integers(50, 99, (24 * days, 4))
    ):
        real = (use, 300, 230 + price, wind + 1) if hour < known_hours else ("",) * 4
        rows.append(",".join(map(str, (*real[:3], "" if hour == 50 else wind, real[3], warmth - 70))))
    return load(series(rows, "2025-01-13", header=HEADER))


def admitted(model, data, spec):
    found = admit_text(Settings(), Source(stored={"file": data}.get), model, json.dumps(spec).encode())
    return specs.decoded(found.spec), {warning["code"] for warning in found.warnings}


def column(name, **keys):
    return {"dataset": "file", "column": name, **keys}


def declaration(**signals):
    prices = {"day_ahead_price": "DA price", "real_time_price": "RT price"}
    history = {"load": column("Load")} | {
        key: column(name, **{"as": "price"}) for key, name in prices.items()
    }
    return {"date": "2025-01-28", "outlook": {}, "history": history, "signals": {"values": signals}}


def test_tomorrows_rows_give_signals_and_no_history():
    sent = declaration(wind=column("风电预测"), load=column("Temperature", slots=4))
    spec, codes = admitted("day-ahead-declaration", exchange(14 * 24 + 7), sent)
    assert codes == {"date_inside_history", "days_dropped"}
    assert np.shape(spec["history"]["load"]) == (14, 24)
    assert (len(spec["signals"]["dates"]), spec["signals"]["dates"][-1]) == (15, "2025-01-28")
    result = solved(MODELS["day-ahead-declaration"].solver, spec)
    assert all(any(one["lean"]) for one in result["signals"])
    assert "signals_missing" not in warning_codes(result)


@pytest.mark.parametrize(("known_hours", "days"), [(14 * 24 + 7, 14), (15 * 24, 15)])
def test_the_day_before_counts_only_if_it_is_whole(known_hours, days):
    sent = {"date": "2025-01-28", "history": {"load": column("Load")}}
    spec, _ = admitted("load-forecast", exchange(known_hours, days=15), sent)
    assert len(spec["history"]["load"]) == days


def test_a_column_of_actual_values_draws_a_warning_under_any_name():
    _, codes = admitted("day-ahead-declaration", exchange(14 * 24), declaration(wind=column("风电实际")))
    assert "signal_in_hindsight" in codes
