"""Meters that begin late or end early, as those of customers who join or leave do."""

import numpy as np

from app.arrays import Flags, Integers


def absent_slots(is_filled: Flags, day: Integers) -> Flags:
    """Where a column's first day has not come or its last has passed, while another column has a value.

    `is_filled` and the answer are shaped (columns, rows), and `day` holds each row's day, in order.
    """
    first, last = day[is_filled.argmax(axis=1)], day[::-1][is_filled[:, ::-1].argmax(axis=1)]
    is_outside = (day < first[:, None]) | (day > last[:, None]) | ~is_filled.any(axis=1, keepdims=True)
    return np.asarray(is_outside & is_filled.any(axis=0))
