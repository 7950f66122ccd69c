"""Replacing a spec's references to datasets by their numbers, before the spec is validated."""

import copy
import re
from collections import defaultdict
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.arrays import Floats
from app.datasets.dataset import date_of
from app.datasets.feedback import Notes
from app.datasets.references import joining
from app.datasets.references.expansion import expand
from app.datasets.references.joining import Group
from app.datasets.references.requests import Request, request_of
from app.datasets.references.selection import Library, Source
from app.datasets.references.sites import Path, Site, is_desk, sites_of, stated_day
from app.datasets.references.suspicion import note_absences, note_doubtful_values, note_mismatches
from app.language import say
from app.schemas.base import Limits, Notice, require_size
from app.schemas.errors import Fault, SpecError
from app.schemas.reading import validate
from app.schemas.references import CustomersReference, DatasetReference, DataSource


class Resolved(NamedTuple):
    document: Any
    warnings: list[Notice]
    changed: bool


def resolve(spec_type: type[BaseModel], document: Any, source: Source, limits: Limits) -> Resolved:
    """A copy of `document` with plain numbers for each reference. Raises SpecError."""
    return resolve_with_sources(spec_type, document, source, limits)[0]


def resolve_with_sources(
    spec_type: type[BaseModel], document: Any, source: Source, limits: Limits
) -> tuple[Resolved, list[DataSource]]:
    """The same, and where the numbers of each field came from."""
    notes, at_desk = Notes(), is_desk(spec_type)
    library = Library(source, notes)
    requests = [_request(site, library, document, at_desk) for site in sites_of(spec_type, document)]
    if not requests:
        return Resolved(document, [], changed=False), []
    note_mismatches(requests, _energy_unit(document), notes)
    groups = [joining.join(members, document, notes) for members in _grouped(requests)]
    groups = [joining.known_in_time(group, document, notes) for group in groups]
    sizing = [request for request in requests if not request.site.is_signal]
    common = joining.desk_slots(sizing, {**document, "signals": None}) if at_desk and sizing else None
    slots = {
        request.pointer: _slots(request, group, common) for group in groups for request in group.requests
    }
    _require_room(groups, slots, limits, at_desk)

    found: dict[Path, Any] = {}
    meters, sources = None, []
    for group in (joining.without_lacking_days(group, notes) for group in groups):
        for request in group.requests:
            numbers = expand(request, group.days, slots[request.pointer], notes)
            needed = group.days[joining.is_needed(request, group.days)]
            note_doubtful_values(request, needed, notes)
            note_absences(request, needed, notes)
            sources.append(_source(request, group, slots[request.pointer], library))
            if request.site.metered:
                meters = request, numbers
            else:
                found[request.site.path] = numbers[0].tolist()
        if (calendar := group.requests[0].site.calendar) is not None:
            found |= joining.dates_to_write(calendar, group.days, document)
    resolved = _replaced(document, found)
    if meters:
        resolved["customers"] = _customers(*meters, resolved["customers"].get("each", {}))
    return Resolved(resolved, notes.notices, changed=True), sources


def as_sent(error: SpecError, document: Any) -> SpecError:
    """A resolved spec's faults, pointing into the spec as sent, whose customers may be one reference."""
    if not (isinstance(document, dict) and isinstance(meters := document.get("customers"), dict)):
        return error

    def traced(fault: Fault) -> Fault:
        if (place := re.fullmatch(r"/customers/\d+(/([^/]*).*)?", fault.pointer)) is None:
            return fault
        is_metered = place[2] in ("name", "load", "baseline") and place[2] not in meters.get("each", {})
        return Fault("/customers" if is_metered else f"/customers/each{place[1] or ''}", fault.detail)

    # Every customer has the same fault, and the first one tells it.
    return SpecError.of({fault.pointer: fault for fault in map(traced, reversed(error.faults))}.values())


def _request(site: Site, library: Library, document: Any, at_desk: bool) -> Request:
    is_one_day, written = at_desk and site.form == "series", site.written
    if is_one_day and stated_day(document.get("date")) is not None and not written.keys() & {"from", "to"}:
        written = written | {"from": document["date"], "to": document["date"]}
    sent = {"missing": "drop_day"} | written if site.is_signal else written
    try:
        reference = validate(CustomersReference if site.metered else DatasetReference, sent)
        request = request_of(site, reference, library.open(reference))
    except SpecError as error:
        if written is not site.written and error.faults[0].pointer in ("/from", "/to"):
            raise SpecError("/date", error.faults[0].detail) from None
        raise error.within(site.pointer) from None
    if is_one_day and request.first != request.last:
        cause = say(
            "takes one day, but the data run from {first} to {last}: set from and to to the day",
            first=date_of(request.first),
            last=date_of(request.last),
        )
        raise SpecError(site.pointer, cause)
    return request


def _grouped(requests: list[Request]) -> list[list[Request]]:
    """The tables of a calendar or a history share their days, and so do series over the same period."""
    groups: dict[object, list[Request]] = defaultdict(list)
    for request in requests:
        site = request.site
        if site.calendar is not None:
            groups[site.calendar].append(request)
        elif site.form in ("table", "mean day"):
            groups[site.path[0]].append(request)
        else:
            groups[request.first, request.last].append(request)
    return list(groups.values())


def _slots(request: Request, group: Group, common: int | None) -> int:
    shared = min(other.slots for other in group.requests) if request.site.form == "table" else request.slots
    return request.reference.slots or common or shared


def _energy_unit(document: Any) -> str:
    units = document.get("units")
    return "kWh" if isinstance(units, dict) and units.get("energy") == "kWh" else "MWh"


def _require_room(groups: list[Group], slots: dict[str, int], limits: Limits, at_desk: bool) -> None:
    """A short spec can ask for very much, so count what it would become and what that would take."""
    most = max(limits.cells, limits.market_cells)
    numbers = work = 0
    for group in groups:
        for request in group.requests:
            at, form, days = request.pointer, request.site.form, len(group.days)
            cells = request.width * (1 if form == "mean day" else days) * slots[at]
            numbers, work = numbers + cells, work + request.work(days, slots[at])
            what = say("customers × days × slots") if request.site.metered else say("days × slots")
            require_size(cells, most if at_desk or form == "end to end" else limits.cells, at, what)
            require_size(numbers, most, at, say("the count of numbers in all references up to here"))
            require_size(work, 5 * most, at, say("the count of values read for references up to here"))


def _source(request: Request, group: Group, slots: int, library: Library) -> DataSource:
    return DataSource.model_construct(
        pointer=request.pointer,
        files=library.files_of(request.reference),
        columns=request.names,
        quantity=request.quantity,
        scale=request.reference.scale,
        slots=slots,
        dates=[date_of(day + request.shift) for day in group.days.tolist()],
    )


def _customers(request: Request, numbers: Floats, each: dict[str, Any]) -> list[dict[str, Any]]:
    columns = zip(request.names, numbers, strict=True)
    return [{"name": name[:500], str(request.site.metered): row.tolist(), **each} for name, row in columns]


def _replaced(document: Any, found: dict[Path, Any]) -> Any:
    """The document with new values at some paths, or none for None. Only what lies along them is copied."""
    copies: dict[Path, Any] = {(): copy.copy(document)}
    for path, value in found.items():
        for depth in range(1, len(path)):
            if path[:depth] not in copies:
                parent = copies[path[: depth - 1]]
                copies[path[:depth]] = parent[path[depth - 1]] = copy.copy(parent[path[depth - 1]])
        copies[path[:-1]][path[-1]] = value
        if value is None:
            del copies[path[:-1]][path[-1]]
    return copies[()]
