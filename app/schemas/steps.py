"""Step tables: a price that depends on the amount, and the bill that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.arrays import Floats
from app.language import say
from app.schemas.base import Number, Part, Positive, field
from app.schemas.errors import SpecError

MOST_STEPS = 100

Billing = Literal["block", "all_units"]
BILLING_RULES = (
    "`block` bills each unit at its own step's price; `all_units` bills the whole amount at the price "
    "of the step that it ends in."
)


class PriceStep(Part):
    """One row of a step table."""

    up_to: Positive | None = field(
        "The step's upper edge, which belongs to it. Only the last step may go without.",
        "that of the table's amount",
        default=None,
    )
    price: Number = field("The price in this step.", "currency per unit of the table's amount")


Steps = Annotated[list[PriceStep], Field(min_length=1, max_length=MOST_STEPS)]


@dataclass(frozen=True)
class StepTable:
    """Step k holds the amounts in (lower[k], upper[k]]; the first also holds 0."""

    lower: Floats
    upper: Floats
    prices: Floats
    billing: Billing

    def step_of(self, amount: Floats) -> NDArray[np.intp]:
        """The step that each amount ends in. An amount beyond the table counts in the last."""
        return np.searchsorted(self.upper[:-1], amount)

    def opening_bills(self) -> Floats:
        """Each step's bill as the amount falls to its lower edge."""
        if self.billing == "all_units":
            return self.prices * self.lower
        return np.append(0.0, np.cumsum(self.prices[:-1] * np.diff(self.lower)))

    def bill(self, amount: Floats) -> Floats:
        step = self.step_of(amount)
        return self.opening_bills()[step] + self.prices[step] * (amount - self.lower[step])

    def least_amounts(self) -> Floats:
        """Where each step starts for a buyer: just past the edge, if crossing it lowers the bill."""
        drops = self.opening_bills() < self.bill(self.lower)
        return np.where(drops, np.nextafter(self.lower, np.inf), self.lower)


def step_table(steps: Sequence[PriceStep], billing: Billing, pointer: str) -> StepTable:
    """The table at `pointer` as arrays, refusing edges that are missing or out of order."""
    edges = [0.0]
    for index, step in enumerate(steps):
        at = f"{pointer}/{index}/up_to"
        if step.up_to is None and index < len(steps) - 1:
            raise SpecError(at, say("is required: only the last step may go without an upper edge"))
        if step.up_to is not None and step.up_to <= edges[-1]:
            raise SpecError(
                at,
                say(
                    "must be above the edge before it, {before}, but is {edge}",
                    before=edges[-1],
                    edge=step.up_to,
                ),
            )
        edges.append(np.inf if step.up_to is None else step.up_to)
    prices = np.array([step.price for step in steps])
    return StepTable(np.array(edges[:-1]), np.array(edges[1:]), prices, billing)
