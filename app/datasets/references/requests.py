"""A reference, checked against its datasets. Nothing has been built yet."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats
from app.datasets.absence import absent_slots
from app.datasets.dataset import Dataset, date_of, day_number, merge
from app.datasets.doubts import Suspects, find_suspects, take_turns
from app.datasets.feedback import quoted
from app.datasets.layout.header import find_name
from app.datasets.references.selection import find_columns, unit_in
from app.datasets.references.sites import Site
from app.language import say
from app.schemas.base import PRICE, listed
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError
from app.schemas.references import CustomersReference, DatasetReference, Quantity

# How far beyond the chosen days a value to interpolate from is looked for.
_REACH_DAYS = 7


class Chosen(NamedTuple):
    """Some columns of one dataset."""

    dataset: Dataset
    columns: list[int]


@dataclass(frozen=True, eq=False)
class Request:
    site: Site
    reference: DatasetReference
    parts: list[Chosen]
    quantity: Quantity
    first: int
    last: int
    # The days for which it takes the place of others, as when last March stands for the next.
    shift: int = 0

    @property
    def pointer(self) -> str:
        return self.site.pointer

    @cached_property
    def names(self) -> list[str]:
        return list(
            dict.fromkeys(part.dataset.names[column] for part in self.parts for column in part.columns)
        )

    @property
    def step(self) -> int:
        return max(part.dataset.step for part in self.parts)

    @property
    def slots(self) -> int:
        return self.reference.slots or DAY_MINUTES // self.step

    @property
    def width(self) -> int:
        """The series that it gives: one for each customer, or the one sum."""
        return len(self.names) if self.site.metered else 1

    def work(self, days: int, slots: int) -> int:
        """A bound on the values that building it touches."""
        fine = math.gcd(DAY_MINUTES // slots, *(part.dataset.step for part in self.parts))
        read = sum(
            min(days, int(part.day[-1] - part.day[0]) + 1) * len(chosen) for part, chosen in self.parts
        )
        return max(days * self.width, read) * DAY_MINUTES // fine

    @cached_property
    def suspects(self) -> list[tuple[Dataset, int, Suspects]]:
        """Over the whole of each column, since what is odd shows only beside the other days."""
        is_price = True if self.site.unit == PRICE else None
        return [
            (dataset, column, found)
            for dataset, columns in self.parts
            for column in columns
            for found in find_suspects(dataset, column, is_price)
        ]

    @cached_property
    def takes_turns(self) -> bool:
        """Whether its columns are those of a tariff, each empty outside its own hours."""
        return all(
            len(columns) > 1 and take_turns(dataset.values[columns]) for dataset, columns in self.parts
        )

    @cached_property
    def absences(self) -> dict[Dataset, Flags]:
        """For each dataset, the slots of its columns that count as 0."""
        return {
            dataset: absent_slots(~np.isnan(dataset.values[columns]), dataset.day)
            for dataset, columns in (self.parts if self.reference.absent == "zero" else ())
        }

    def data(self, first: int, last: int) -> Dataset:
        """Its series over these days from all its datasets, on slots that divide those of each."""
        reach = _REACH_DAYS if self.reference.missing == "interpolate" else 0
        first, last = max(first, self.first) - reach, min(last, self.last) + reach
        try:
            return merge([self._part(part, first, last) for part in self.parts])
        except SpecError as error:
            cause = say("the datasets overlap and disagree: {cause}", cause=str(error))
            raise SpecError(self.pointer, cause) from None

    def _part(self, part: Chosen, first: int, last: int) -> Dataset:
        dataset, columns = part
        start, stop = np.searchsorted(dataset.day, [first, last + 1])
        values: Floats = dataset.values[columns, start:stop]
        if not self.site.metered and self.takes_turns:
            values[np.isnan(values) & ~np.isnan(values).all(axis=0)] = 0
        names = [dataset.names[column] for column in columns]
        if self.absences:
            values[self.absences[dataset][:, start:stop]] = 0
        for owner, column, found in self.suspects if self.reference.suspect == "missing" else ():
            if owner is dataset:
                values[
                    columns.index(column), found.rows[(found.rows >= start) & (found.rows < stop)] - start
                ] = np.nan
        if self.absences and self.site.metered and (others := sorted(set(self.names) - set(names))):
            zeros = np.where(np.isnan(values).all(axis=0), np.nan, 0)
            names, values = names + others, np.vstack([values, *[zeros] * len(others)])
        step = math.gcd(*(other.dataset.step for other in self.parts))
        pieces = dataset.step // step
        values = values if self.site.metered else values.sum(axis=0, keepdims=True)
        if pieces > 1:
            values = np.repeat(values / (pieces if self.quantity == "energy" else 1), pieces, axis=1)
        return replace(
            dataset,
            step=step,
            day=np.repeat(dataset.day[start:stop], pieces),
            slot=(dataset.slot[start:stop, None] * pieces + np.arange(pieces)).ravel(),
            names=names if self.site.metered else ["sum"],
            values=values,
        )


def request_of(site: Site, reference: DatasetReference, datasets: list[Dataset]) -> Request:
    """Check a reference. Faults point into the reference itself."""
    parts = [Chosen(dataset, _columns(site, reference, dataset, datasets)) for dataset in datasets]
    held = min(int(part.day[0]) for part in datasets), max(int(part.day[-1]) for part in datasets)
    first = day_number(reference.first_day) if reference.first_day else held[0]
    last = day_number(reference.last_day) if reference.last_day else held[1]
    for key, day in (("/from", first), ("/to", last)):
        disjoint = day > held[1] if key == "/from" else day < held[0]
        if disjoint or (reference.missing != "drop_day" and not held[0] <= day <= held[1]):
            dates = {"day": date_of(day), "first": date_of(held[0]), "last": date_of(held[1])}
            raise SpecError(key, say("is {day}, but the data run from {first} to {last}", **dates))
    if first > last:
        raise SpecError(
            "/from", say("is {first}, after to, which is {last}", first=date_of(first), last=date_of(last))
        )
    return Request(
        site, reference, parts, _quantity(site, reference, parts), max(first, held[0]), min(last, held[1])
    )


def _columns(site: Site, reference: DatasetReference, dataset: Dataset, every: list[Dataset]) -> list[int]:
    def has(one: Dataset, name: str) -> bool:
        return name in one.names or find_name(name, one.names) is not None

    def expected(names: list[str] | None) -> list[str] | None:
        """Without those that may be absent here. A name that no dataset has stays, to be refused."""
        if names is None or reference.absent != "zero":
            return names
        own = [name for name in names if has(dataset, name) or not any(has(one, name) for one in every)]
        return own or names

    if not isinstance(reference, CustomersReference):
        return find_columns(dataset, expected(reference.column))
    if reference.column:
        raise SpecError("/column", say("is for one series: name the customers' columns in columns"))
    for key in reference.each.keys() & {"name", site.metered}:
        raise SpecError(f"/each/{key}", say("comes from each customer's column: leave it out"))
    if reference.columns == "all":
        return list(range(len(dataset.names)))
    return find_columns(dataset, expected(reference.columns), "/columns")


def _quantity(site: Site, reference: DatasetReference, parts: list[Chosen]) -> Quantity:
    """What the numbers are, by the reference or else by the unit in their names."""
    names = (part.dataset.names[column] for part in parts for column in part.columns)
    stated = {name: unit for name in names if (unit := unit_in(name))}
    if len(set(stated.values())) > 1:
        kinds = listed(map(quoted, {unit: name for name, unit in stated.items()}.values()))
        if site.metered:
            raise SpecError(
                "/columns", say("{names} are in different units: list only the meters", names=kinds)
            )
        raise SpecError("/column", say("{names} are in different units, and cannot be summed", names=kinds))
    if site.is_signal:
        # Averaging over time, as for a price, suits a temperature and a power alike.
        return reference.quantity or "price"
    quantity = reference.quantity or next((named for named, _ in stated.values()), None)
    if quantity is None:
        raise SpecError("/as", say('is required, as the column names no unit: "energy", "power" or "price"'))
    return quantity
