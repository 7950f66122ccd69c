"""A series of 24 values beside 96 slots is refused with the remedy, wherever a model compares lengths."""

import pytest

from app.catalog import MODELS
from app.examples import first_example
from tests.support.solving import refusal

HOURS, QUARTERS = [300.0] * 24, [10.0] * 96


def history_of_two_resolutions():
    return {"history": {"load": [QUARTERS] * 3, "spot_price": [HOURS] * 3}}


def forecast_in_hours():
    history = {name: [QUARTERS] * 9 for name in ("load", "day_ahead_price", "real_time_price")}
    return {"rules": first_example("day-ahead-declaration")["rules"], "history": history, "forecast": HOURS}


def market_of_two_resolutions():
    spec = first_example("retail-market")
    spec["customers"][0]["willingness"] = HOURS
    return {**spec, "slots": 96, "days": 2}


def plan_of_two_resolutions():
    spec = first_example("consumption-plan")
    spec["customers"][0]["willingness"] = HOURS
    return {**spec, "slots": 96}


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        ("scenario-reduction", history_of_two_resolutions),
        ("day-ahead-declaration", forecast_in_hours),
        ("retail-market", market_of_two_resolutions),
        ("consumption-plan", plan_of_two_resolutions),
    ],
)
def test_hours_beside_quarters_are_refused_with_the_remedy(model, spec):
    (detail,) = refusal(MODELS[model].solver, spec()).values()
    assert "set slots to 24 or 96" in detail
    assert "each of the 24 values into 4" in detail
