"""A customer's demand, given as a curve or by what its meter shows."""

from app.schemas.base import ENERGY, PRICE, RATIO, SLOPE, Name, Part, field
from app.schemas.series import NonNegativeSeries, PositiveSeries, Series


class Consumer(Part):
    """Has either `willingness` and `slope`, or `baseline`, `reference_price` and `elasticity`."""

    name: Name | None = field("A name, unique among the customers.", default=None)
    willingness: NonNegativeSeries | None = field(
        "d: what the first unit is worth. Give it with `slope`, or give a `baseline`.", PRICE, default=None
    )
    slope: PositiveSeries | None = field("α: how much less each further unit is worth.", SLOPE, default=None)
    baseline: Series | None = field(
        "In place of d and α: what its meter shows at `reference_price`. At 0 or less it wants nothing.",
        ENERGY,
        default=None,
    )
    reference_price: PositiveSeries | None = field(
        "The price at which it uses `baseline`.", PRICE, default=None
    )
    elasticity: Series | None = field(
        "ε: the percent by which its use falls when that price rises by 1 %. Not 0; the sign is ignored.",
        RATIO,
        default=None,
    )
