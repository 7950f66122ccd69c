"""The auctions written plainly in fractions, and books to try them on."""

from fractions import Fraction
from itertools import groupby

from hypothesis import strategies as st


def exact(number):
    return Fraction(str(number))


def orders(*rows):
    return [{"price": price, "quantity": quantity} for price, quantity in rows]


def awards(result, side):
    return [order["awarded"] for order in result[side]]


def levels(book, sign):
    """From the best level to the worst, each as [price, quantity left, the indices of its orders]."""

    def priority(index):
        order = book[index]
        return sign * exact(order["price"]), order.get("submitted_at", "never"), order.get("rank", 0)

    live = sorted((index for index, order in enumerate(book) if order["quantity"]), key=priority)
    groups = [list(group) for _, group in groupby(live, priority)]
    return [[exact(book[g[0]]["price"]), sum(exact(book[i]["quantity"]) for i in g), g] for g in groups]


def shared_out(book, used_levels):
    shares = [0.0] * len(book)
    for _, left, group in used_levels:
        offered = sum(exact(book[index]["quantity"]) for index in group)
        for index in group:
            shares[index] = float(exact(book[index]["quantity"]) * (1 - left / offered))
    return shares


def plain_uniform(offers, demand):
    """The price and the awards."""
    queue, wanted, price = levels(offers, 1), exact(demand), None
    for level in queue:
        if wanted > 0:
            taken = min(wanted, level[1])
            price, wanted, level[1] = float(level[0]), wanted - taken, level[1] - taken
    return price, shared_out(offers, queue)


def plain_high_low(bids, offers):
    """The (quantity, price) of each pair of levels, and both sides' awards."""
    buyers, sellers, pairs = levels(bids, -1), levels(offers, 1), []
    for buyer in buyers:
        for seller in sellers:
            if buyer[0] >= seller[0] and (quantity := min(buyer[1], seller[1])):
                buyer[1] -= quantity
                seller[1] -= quantity
                pairs.append((quantity, (buyer[0] + seller[0]) / 2))
    return pairs, shared_out(bids, buyers), shared_out(offers, sellers)


def books(price, quantity):
    ties = {
        "rank": st.integers(0, 1),
        "submitted_at": st.sampled_from(["2025-06-01T09:00", "2025-06-01T09:05"]),
    }
    return st.lists(st.fixed_dictionaries({"price": price, "quantity": quantity}, optional=ties), max_size=8)


TENTHS = st.integers(0, 12).map(lambda n: n / 10)
ANY_SIZE = st.floats(-3, 9).map(lambda power: 10**power)
ROUND_BOOKS = books(st.integers(-2, 3), TENTHS)
WILD_BOOKS = books(ANY_SIZE | ANY_SIZE.map(lambda x: -x) | st.just(1), ANY_SIZE | TENTHS)
