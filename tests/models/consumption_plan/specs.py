"""Small specs, random specs, and a clock that does not depend on the machine."""

from hypothesis import strategies as st

from app.examples import example
from app.solvers.base import Context

PAPER = example("consumption-plan", "paper")
PAPER_WELFARE = 23385.56079  # by Clarabel
APPLIANCES = example("consumption-plan", "appliances")
APPLIANCES_WELFARE = 525.5476725  # by SCIP


def plan(*customers, price=1, slots=1, **more):
    return {
        "slots": slots,
        "package": {"type": "time_of_use", "price": price},
        "customers": list(customers),
        **more,
    }


def customer(willingness=5, slope=1, **more):
    return {"willingness": willingness, "slope": slope, **more}


def owner_of(*appliances):
    """A customer who wants nothing but its appliances."""
    return customer(
        0, appliances=[item if isinstance(item, dict) else {"energy": item} for item in appliances]
    )


class Countdown(Context):
    """Each look at the clock takes a second, and every report is kept."""

    def __init__(self, seconds):
        super().__init__(time_limit=seconds)
        self.left, self.reports = seconds, []

    def seconds_left(self):
        self.left -= 1
        return self.left

    def progress(self, fraction, message):
        self.reports.append((fraction, message))


# Round numbers make ties and exact fits common; the others span twelve orders of magnitude.
ROUND = st.integers(1, 16).map(lambda quarters: quarters / 4)
ANY_SIZE = st.floats(-3, 9).map(lambda exponent: 10**exponent)


@st.composite
def specs(draw, size, most_appliances=2):
    slots = draw(st.integers(1, 5))
    size_or_zero = size | size | st.just(0)
    signed = size_or_zero | size.map(lambda value: -value)

    def series(values):
        return draw(values | st.lists(values, min_size=slots, max_size=slots))

    def appliance():
        energy = draw(st.lists(size_or_zero, min_size=1, max_size=min(slots, 3)))
        earliest = draw(st.just(0) | st.integers(0, slots - len(energy)))
        return {"energy": energy, "earliest_start": earliest}

    customers, appliances, need = [], [], 0
    for _ in range(draw(st.integers(1, 3))):
        least = draw(st.just(0) | size)
        most = draw(st.none() | size_or_zero.map(lambda extra, least=least: least + extra))
        own = [
            appliances[-1] if appliances and draw(st.booleans()) else appliance()
            for _ in range(draw(st.integers(0, most_appliances)))
        ]
        appliances += own
        need += least
        customers.append(customer(series(size_or_zero), series(size), min=least, max=most, appliances=own))
    package = draw(
        st.sampled_from(
            [
                {"type": "fixed", "price": draw(signed)},
                {"type": "time_of_use", "price": series(signed)},
                {
                    "type": "shared_difference",
                    "base_price": draw(size),
                    "wholesale_price": series(signed),
                    "share": 0.75,
                },
            ]
        )
    )
    reserve = draw(st.sampled_from([0, 0.12]))
    need += draw(st.sampled_from([0, 1, 1, 2])) * max((max(item["energy"]) for item in appliances), default=0)
    return {
        "slots": slots,
        "package": package,
        "customers": customers,
        "supply_limit": series(size_or_zero.map(lambda extra: (1 + reserve) * (need + extra))),
        "reserve": reserve,
        "bill_limit": draw(st.none() | st.none() | size.map(lambda value: 10 * value)),
    }
