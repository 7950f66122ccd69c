"""Warnings that a reference's data may not be what its field needs. A certificate cannot see these."""

from collections.abc import Iterator

import numpy as np

from app.arrays import Integers
from app.datasets import words
from app.datasets.doubts import looks_cumulative, register_sentence
from app.datasets.feedback import Notes, quoted
from app.datasets.references.requests import Request
from app.datasets.references.selection import unit_in
from app.language import say
from app.schemas.base import ENERGY, PRICE, listed
from app.schemas.outlook import hindsight_doubt

_USE = words.Vocabulary(
    r"\w*loads? demand consumption usage volume energy power generation output last verbrauch pdl",
    "负荷 負荷 电量 用电 电力 出力 功率 需要",
)


def note_doubtful_values(request: Request, days: Integers, notes: Notes) -> None:
    """Of the days and the columns that are used, and no others."""
    used = {id(dataset): np.isin(dataset.day, days + request.shift) for dataset, _ in request.parts}
    is_kept = request.reference.suspect == "keep"
    for dataset, column, anywhere in request.suspects if is_kept else ():
        if len((found := anywhere.within(used[id(dataset)])).rows):
            detail = say(
                '{pointer}: {finding} Leave those days out with exclude, or set suspect to "missing".',
                pointer=request.pointer,
                finding=found.sentence(dataset, column),
            )
            notes.add("suspect_values", detail)
    for dataset, columns in request.parts if request.quantity != "price" else ():
        for column in columns:
            if used[id(dataset)].any() and looks_cumulative(dataset, column):
                finding = register_sentence(dataset.names[column])
                notes.add(
                    "register_readings", say("{pointer}: {finding}", pointer=request.pointer, finding=finding)
                )


def note_absences(request: Request, days: Integers, notes: Notes) -> None:
    """Names the columns that count as 0 on some of these days, since a late reading looks just the same."""
    absent: set[str] = set()
    for dataset, columns in request.parts if request.absences else ():
        used = np.isin(dataset.day, days + request.shift)
        is_there = ~request.absences[dataset][:, used].any(axis=1)
        if used.any():
            absent |= set(request.names) - {dataset.names[column] for column in np.array(columns)[is_there]}
    if absent:
        detail = say(
            "In {pointer}, these count as 0 on days before their first value or after their last: {names}.",
            pointer=request.pointer,
            names=listed(quoted(name) for name in request.names if name in absent),
        )
        notes.add("absent_as_zero", detail)


def note_mismatches(requests: list[Request], energy_unit: str, notes: Notes) -> None:
    """Where a column seems to hold another kind of number than its field takes, or another unit."""
    priced = {
        key: request.pointer for request in requests if request.site.unit == PRICE for key in _keys(request)
    }
    for request in requests:
        elsewhere = next((priced[key] for key in _keys(request) if key in priced), None)
        if detail := _wrong_kind(request, elsewhere) or _wrong_unit(request, energy_unit):
            notes.add("unit_mismatch", detail)
        if request.site.is_signal and (
            detail := next(filter(None, map(hindsight_doubt, request.names)), None)
        ):
            notes.add(
                "signal_in_hindsight", say("{pointer}: {finding}", pointer=request.pointer, finding=detail)
            )
        if request.site.metered and (totals := [n for n in request.names if words.TOTAL.is_all_of(n)]):
            detail = say(
                "{pointer} takes {name} as a customer, but it may be the others' sum. List the columns.",
                pointer=request.pointer,
                name=quoted(totals[0]),
            )
            notes.add("total_as_customer", detail)


def _keys(request: Request) -> Iterator[tuple[int, int]]:
    return ((id(dataset), column) for dataset, columns in request.parts for column in columns)


def _kind(name: str) -> str | None:
    """What a column's name says that it holds, as a field's unit."""
    if unit := unit_in(name):
        return PRICE if unit[0] == "price" else ENERGY
    return PRICE if words.is_price(name) else ENERGY if _USE.within(name) else None


def _wrong_kind(request: Request, as_price_in: str | None) -> str | None:
    pointer, takes = request.pointer, request.site.unit
    if takes not in (ENERGY, PRICE):
        return None
    odd = listed(quoted(name) for name in request.names if _kind(name) not in (None, takes))
    names = listed(map(quoted, request.names))
    if takes == ENERGY and (odd or as_price_in):
        return say(
            "{pointer} is an energy, but {names} seems to hold prices.", pointer=pointer, names=odd or names
        )
    if odd:
        return say(
            "{pointer} is a price, but {names} seems to hold energy or power.", pointer=pointer, names=odd
        )
    if takes == ENERGY and request.quantity == "price":
        return say(
            "{pointer} is an energy, but takes {names} as a price, which is averaged.",
            pointer=pointer,
            names=names,
        )
    if takes == PRICE and request.quantity != "price":
        return say(
            "{pointer} is a price, but takes {names} as energy or power, which is summed.",
            pointer=pointer,
            names=names,
        )
    if takes == PRICE and len(request.parts[0].columns) > 1 and not request.takes_turns:
        return say(
            "{pointer} is the sum of the prices {names}. That is right only if they are parts of one price.",
            pointer=pointer,
            names=names,
        )
    return None


def _wrong_unit(request: Request, energy_unit: str) -> str | None:
    name, unit = next(((name, unit) for name in request.names if (unit := unit_in(name))), ("", None))
    if unit is None or request.site.unit not in (ENERGY, PRICE, None):
        return None
    (named, prefix), taken = unit, request.quantity
    is_hourly = request.reference.slots in (None, 24) and all(
        part.dataset.step == 60 for part in request.parts
    )
    facts = {"pointer": request.pointer, "name": quoted(name)}
    if taken != named and not (is_hourly and "price" not in (taken, named)):
        return say(
            "{pointer} takes {name} as {taken}, but its unit is one of {named}.",
            taken=taken,
            named=named,
            **facts,
        )
    if request.reference.scale == 1 and (prefix != energy_unit[0] or "万" in name):
        return say(
            "{pointer} takes {name} with no scale, but the spec is in {unit}.", unit=energy_unit, **facts
        )
    return None
