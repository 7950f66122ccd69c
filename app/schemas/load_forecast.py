"""load-forecast: the coming days' load, from the meters alone."""

from app.schemas.base import ENERGY, RATIO, Count, Part, Result, Spec, field
from app.schemas.datasets import Day
from app.schemas.dated import Dated
from app.schemas.outlook import calendar_field
from app.schemas.series import NonNegativeTable

MOST_DAYS_AHEAD = 62


class LoadHistory(Dated):
    """Past days, with dates. Gaps are allowed."""

    load: NonNegativeTable = field("The customers' metered load in each slot of each day.", ENERGY)


class LoadForecastSpec(Spec):
    """Metered days, and the days to forecast."""

    history: LoadHistory = field("The metered days.")
    date: Day | None = field(
        "The first day to forecast. By default, two days after the history's last.", default=None
    )
    days: Count = field(f"How many days to forecast, at most {MOST_DAYS_AHEAD}.", "days", default=1)
    calendar: str | None = calendar_field()


class Accuracy(Part):
    """Past days, each forecast from equally far ahead. An error is Σ|forecast − load| / Σ|load|."""

    days: int = field("How many past days were forecast.", "days")
    error: float = field("This method's error.", RATIO)
    recent_mean_error: float = field("The error of the mean of the last seven days known.", RATIO)
    last_day_error: float = field("The error of repeating the last day known.", RATIO)
    coverage: float = field("The share of slots inside the band, on those days that had one.", RATIO)


class LoadForecastResult(Result):
    """The forecast. It cannot be proved: its certificate repeats it, and recomputes its accuracy."""

    dates: list[Day] = field("The days forecast.")
    forecast: list[list[float]] = field("The expected load in each slot of each day.", ENERGY)
    low: list[list[float]] | None = field(
        "The low edge of a band that should hold 80% of slots. Null with too few past days.", ENERGY
    )
    high: list[list[float]] | None = field("The band's high edge.", ENERGY)
    accuracy: Accuracy | None = field("How the method did on past days. Null with too few of them.")
