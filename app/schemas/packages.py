"""Retail packages, and the price that each charges in a slot."""

from typing import Annotated, Literal

from pydantic import Field

from app.arrays import Floats
from app.schemas.base import PRICE, RATIO, Number, Part, Share, field
from app.schemas.series import Series, Values, spread


class FixedPackage(Part):
    """One price at all times."""

    type: Literal["fixed"] = field("The kind of package.")
    price: Number = field("The price in every slot.", PRICE)

    def series(self, pointer: str) -> dict[str, Values]:
        """The package's series by pointer, for `count_slots`."""
        return {}

    def prices(self, slots: int) -> Floats:
        return spread(self.price, slots)


class TimeOfUsePackage(Part):
    """A price for each slot."""

    type: Literal["time_of_use"] = field("The kind of package.")
    price: Series = field("The price in each slot.", PRICE)

    def series(self, pointer: str) -> dict[str, Values]:
        return {f"{pointer}/price": self.price}

    def prices(self, slots: int) -> Floats:
        return spread(self.price, slots)


class SharedDifferenceTerms(Part):
    """A base price, less a share of its difference from the wholesale price."""

    type: Literal["shared_difference"] = field("The kind of package.")
    base_price: Series = field("An agreed price, or a benchmark such as that of coal power.", PRICE)
    share: Share = field("The part of the difference that is passed on to the customer.", RATIO)


class SharedDifferencePackage(SharedDifferenceTerms):
    """A base price, less a share of its difference from a given wholesale price."""

    wholesale_price: Series = field("The wholesale price in each slot.", PRICE)

    def series(self, pointer: str) -> dict[str, Values]:
        return {f"{pointer}/base_price": self.base_price, f"{pointer}/wholesale_price": self.wholesale_price}

    def prices(self, slots: int) -> Floats:
        base, wholesale = spread(self.base_price, slots), spread(self.wholesale_price, slots)
        return shared_difference_price(base, wholesale, self.share)


Package = Annotated[FixedPackage | TimeOfUsePackage | SharedDifferencePackage, Field(discriminator="type")]


def shared_difference_price(base: Floats, wholesale: Floats, share: float) -> Floats:
    """base − share·(base − wholesale), written so that a share of 0 or 1 gives either price exactly."""
    return (1 - share) * base + share * wholesale
