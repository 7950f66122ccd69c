"""Specs for the tests: small ones to work out by hand, and Hypothesis strategies."""

from hypothesis import strategies as st

from app.examples import example
from app.solvers.stackelberg_retail import SOLVER
from tests.support.solving import solved

MODEL = "stackelberg-retail"
RELIABLE = {"type": "reliable", "reliability": 1}
# A kg of this gas makes one MWh.
UNIT_GAS = {"efficiency": 1, "heating_value": 3600, "density": 1}


def shipped(name="paper", **changes):
    return example(MODEL, name) | changes


def customers(**changes):
    return {"willingness": 100, "slope": 1, "tariff": RELIABLE} | changes


def simple(*classes, chances=(1, 1), cost=20, **changes):
    """Retailers with the given win probabilities, who all pay `cost` for wholesale power."""
    return {
        "auction": {"value_min": 0, "value_max": 100},
        "retailers": [{"bid": cost, "win_probability": chance} for chance in chances],
        "classes": list(classes) or [customers()],
    } | changes


def first_class(spec, retailer=0):
    return solved(SOLVER, spec)["retailers"][retailer]["classes"][0]


def across_retailers(result, name, index=0, slot=0):
    return [retailer["classes"][index][name][slot] for retailer in result["retailers"]]


def _rounded(low, high):
    """Round numbers meet in ties and at edges; the others fall in between."""
    return st.one_of(st.integers(0, 10), st.integers(0, 10**6).map(lambda n: n / 10**5)).map(
        lambda tenths: low + (high - low) * tenths / 10
    )


def _any_magnitude(low, high):
    size = st.integers(-300, 900).map(lambda exponent: 10 ** (exponent / 100))
    signs = st.sampled_from([1, 1, 1, *([0] if low <= 0 else []), *([-1] if low < 0 else [])])
    return st.builds(lambda sign, value: sign * value, signs, size)


@st.composite
def markets(draw, kind, wild=False, most_classes=3):
    """A valid spec of the kind "given", "rivalry" or "choice". In a wild one, sizes are unrelated."""

    def number(low, high):
        return draw((_any_magnitude if wild else _rounded)(low, high))

    def sometimes(**fields):
        return {name: value for name, value in fields.items() if draw(st.integers(0, 2)) == 0}

    def steps(low, high, rising=False):
        edges = sorted({number(5, 100) for _ in range(draw(st.integers(1, 3)))})
        prices = [number(low, high) for _ in edges]
        rows = zip(edges, sorted(prices) if rising else prices, strict=True)
        return [{"up_to": edge, "price": price} for edge, price in rows]

    def tariff():
        match draw(st.sampled_from(["reliable", "interruptible", "stepped"])):
            case "reliable":
                return {"type": "reliable", "reliability": draw(_rounded(0, 1))}
            case "interruptible":
                table = steps(-10, 40)
                least, most = sorted(min(number(0, 100), table[-1]["up_to"]) for _ in range(2))
                return {
                    "type": "interruptible",
                    "honour_probability": draw(_rounded(0, 1)),
                    "interruption": draw(st.sampled_from([most, {"min": least, "max": most}])),
                    "compensation": table,
                    "breach_fee": number(0, 50),
                }
        table = steps(-10, 90, rising=True)
        del table[-1]["up_to"]
        return {"type": "stepped", "steps": table, "billing": draw(billing)}

    def customer_class():
        least, most = sorted([number(0, 40), number(0, 100)])
        floor, cap = sorted([number(-40, 60), number(0, 150)])
        return {
            "willingness": [number(0, 150) for _ in range(slots)],
            "slope": number(0.5, 3),
            "tariff": tariff(),
            **sometimes(min_demand=least, max_demand=most, min_price=floor, max_price=cap),
            **sometimes(shortfall_compensation=number(0, 30)),
        }

    billing, slots = st.sampled_from(["block", "all_units"]), draw(st.integers(1, 2))
    spec = {
        "auction": {"value_min": 0, "value_max": number(20, 70)},
        "retailers": [
            {"bid": number(-40, 60), "service_level": number(1, 5), "service_cost": number(0, 2)}
            | (sometimes(win_probability=draw(_rounded(0, 1))) or sometimes(win_probability=0.6))
            for _ in range(draw(st.integers(2, 4)))
        ],
        "classes": [customer_class() for _ in range(draw(st.integers(1, most_classes)))],
    }
    if kind == "rivalry":
        spec["substitution"] = draw(_rounded(0.01, 0.99))
    if kind == "choice" or draw(st.booleans()):
        spec["gas"] = UNIT_GAS | {"efficiency": 0.7, "steps": steps(-5, 45), "billing": draw(billing)}
        left_out = draw(st.sampled_from(["amount shares", "amount", "shares"])) if kind == "choice" else ""
        last = spec["gas"]["steps"][-1]
        if "amount" not in left_out:
            spec["gas"]["amount"] = min(number(0, 100), last["up_to"])
        if last["price"] >= 0 and draw(st.booleans()):
            del last["up_to"]
        for item in spec["classes"] if "shares" not in left_out else []:
            item["gas_share"] = draw(_rounded(0, 1)) / len(spec["classes"])
    return spec
