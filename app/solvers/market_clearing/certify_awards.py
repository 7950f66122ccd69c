"""The conditions on each side's awards. Faults are shares of the volume cleared."""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats
from app.solvers.market_clearing.problem import Book


class Fault(NamedTuple):
    size: float
    pointer: str


def award_faults(sides: list[tuple[Book, Floats]], cleared: float) -> dict[str, Fault]:
    """Each condition at its worst over the sides."""
    found = [_side_faults(book, awards, cleared) for book, awards in sides]
    return {name: max(side[name] for side in found) for name in found[0]}


def _side_faults(book: Book, awards: Floats, cleared: float) -> dict[str, Fault]:
    def fault(size: float, by_order: Floats) -> Fault:
        pointer = f"{book.pointer}/{by_order.argmax()}/awarded" if by_order.size else book.pointer
        return Fault(share(size, cleared), pointer)

    last = np.flatnonzero(awards > 0)
    better = tied = np.zeros(awards.size, dtype=bool)
    if last.size:
        for key in book.priority:
            last = last[key[last] == key[last].max()]
        better, tied = compared_with(book, int(last[0]))
    # Orders ahead of the last one served get all they ask, and its equals share the rest in proportion.
    part = book.quantity * tied / (book.quantity[tied].sum() or 1)
    due = book.quantity * better + part * (cleared - book.quantity[better].sum())
    beyond, lacking = np.maximum(awards - book.quantity, -awards), (book.quantity - awards) * better
    uneven = np.abs(awards * tied - part * awards[tied].sum())
    # Where the better orders alone make up the volume, the fault lies with those served after them.
    is_extra = abs(awards[better].sum() - cleared) < abs(awards.sum() - cleared)
    return {
        "awards_balance": fault(abs(awards.sum() - cleared), np.abs(awards - due)),
        "awards_within_orders": fault(beyond.max(initial=0), beyond),
        "better_orders_served_first": fault(lacking.sum(), awards * tied if is_extra else lacking),
        "ties_share_in_proportion": fault(uneven.max(initial=0), uneven),
    }


def compared_with(book: Book, order: int) -> tuple[Flags, Flags]:
    """The orders that go before `order`, and those that tie with it."""
    better, tied = np.zeros(book.price.size, dtype=bool), np.ones(book.price.size, dtype=bool)
    for key in book.priority:
        better |= tied & (key < key[order])
        tied &= key == key[order]
    return better, tied


def share(fault: float, whole: float) -> float:
    """`fault` as a share of `whole`, and at most 1, so that a whole of 0 needs no special case."""
    if fault <= 0:
        return 0.0
    return float(fault / whole) if fault < whole else 1.0
