"""A known series, written in a random mixture of the forms that people save."""

import csv
import datetime as dt
import io
import math
from dataclasses import dataclass
from itertools import groupby
from zoneinfo import ZoneInfo

from hypothesis import strategies as st

from tests.datasets.reading import xls, xlsx

# Some periods hold a clock change; one has no day past the 12th to show the order of its dates.
PERIODS = [
    ("Asia/Shanghai", dt.date(2025, 1, 30)),
    ("Asia/Kolkata", dt.date(2024, 2, 28)),
    ("Europe/Berlin", dt.date(2024, 3, 30)),
    ("Europe/Berlin", dt.date(2024, 10, 26)),
    ("Europe/London", dt.date(2023, 10, 29)),
    ("America/Chicago", dt.date(2022, 3, 13)),
    ("America/New_York", dt.date(2007, 11, 3)),
    ("Pacific/Auckland", dt.date(2023, 9, 23)),
    ("Asia/Tokyo", dt.date(2023, 12, 31)),
]
DATES = [
    "{0:%Y-%m-%d}",
    "{0.year}/{0.month}/{0.day}",
    "{0:%d.%m.%Y}",
    "{0:%d/%m/%Y}",
    "{0.month}/{0.day}/{0.year}",
    "{0:%Y%m%d}",
    "{0:%d-%b-%Y}",
    "{0:%B} {0.day}, {0.year}",
    "{0:%a, %d %b %Y}",
]
CLOCKS = ["{0:%H:%M}", "{0.hour}:{0:%M}", "{0:%H:%M:%S}", "{0:%I:%M %p}"]
NAMES = {
    "utf-8": ["Load (MW)", "负荷", "Preis €"],
    "utf-8-sig": ["Load", "エリア需要", "price"],
    "utf-16": ["Last [MWh]", "电价", "Wind"],
    "utf-16-le": ["Load", "Solar", "Wind"],
    "gbk": ["负荷（兆瓦）", "日前电价", "风电"],
    "cp932": ["エリア需要", "太陽光", "風力"],
    "cp1252": ["Großhandel", "Preis [€/MWh]", "Énergie"],
}
NUMBERS = [
    lambda value: f"{value:.2f}",
    lambda value: f"{value:,.2f}",
    lambda value: f"{value:.2f}".replace(".", ","),
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
]
UNICODE_NUMBERS = [
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.-", "\u202f,−")),
    lambda value: f"{value:.2f}".translate(str.maketrans("0123456789.-", "０１２３４５６７８９．－")),
]
LAYOUTS = [
    "stamp",
    "date and time",
    "range",
    "two stamps",
    "end",
    "24:00",
    "slot",
    "offset",
    "utc and local",
    "across",
]


@dataclass
class Known:
    step: int
    starts: list[dt.datetime]
    slots: list[int]
    names: list[str]
    values: list[list[float]]  # a row for each start; NaN where missing
    content: bytes
    options: dict


@st.composite
def written_series(draw):
    def pick(choices):
        return draw(st.sampled_from(choices))

    random = draw(st.randoms(use_true_random=True))
    (zone, first), step = pick(PERIODS), pick([60, 60, 30, 15, 5])
    layout, container, encoding = pick(LAYOUTS), pick(["csv", "csv", "csv", "xlsx", "xls"]), pick(list(NAMES))
    starts, slots = _starts(ZoneInfo(zone), first, draw(st.integers(2, 3)), step)
    if layout == "across" and container == "xls" and step == 5:
        container = "xlsx"
    names = ["value"] if layout == "across" else NAMES[encoding][: draw(st.integers(1, 3))]
    scale = pick([1, 100, 1e4, 1e7])
    values = [[round(random.uniform(-scale / 4, scale), 2) for _ in names] for _ in starts]
    for row in draw(st.lists(st.integers(0, 11), max_size=3)):
        values[row + 8 * 60 // step][0] = math.nan

    is_unicode = encoding.startswith("utf") or container != "csv"
    number = pick(NUMBERS + UNICODE_NUMBERS * is_unicode + [float] * 6 * (container != "csv"))
    absent = pick(["", "-", "n/a", "NaN", "n/e", "#N/A", "NULL"])
    figures = [[absent if math.isnan(value) else number(value) for value in row] for row in values]
    date = pick(DATES + ["{0.year}年{0.month}月{0.day}日"] * (encoding != "cp1252"))
    times = _Times(date, pick(CLOCKS), step, native=container != "csv" and draw(st.booleans()))
    if layout == "across":
        header, rows = _across(starts, figures, times)
    else:
        labels, cells = times.columns(layout, starts, slots)
        header = labels + names
        rows = [time + figure for time, figure in zip(cells, figures, strict=True)]
    order = pick(["rising", "falling", "shuffled"])
    if order == "falling":
        rows.reverse()
    # Nothing but the order of the rows tells a repeated hour's passes apart on a bare local clock.
    elif order == "shuffled" and (
        layout in ("slot", "offset", "utc and local", "across") or max(slots) < 1440 // step
    ):
        random.shuffle(rows)
    table = _dressed(draw, header, rows, number)
    if container == "csv":
        content = _csv(table, pick(",;\t"), pick(["\n", "\r\n", "\r"]), draw(st.booleans())).encode(encoding)
    else:
        cover = {"About": [["Market report"], ["Issued", dt.date(2025, 2, 1)]]} if draw(st.booleans()) else {}
        content = (xlsx if container == "xlsx" else xls)({**cover, "Data": table})
    # Slot numbers show that the clocks changed, but not at which hour.
    needs_zone = layout in ("slot", "across") and zone != "Europe/Berlin"
    # Hourly ends repeat 02:00 both in London and in Berlin.
    needs_zone |= (zone, step, layout) == ("Europe/London", 60, "24:00")
    options = {"timezone": zone} if needs_zone or draw(st.integers(0, 3)) == 0 else {}
    return Known(step, starts, slots, names, values, content, options)


def _starts(zone, first, days, step):
    midnights = [dt.datetime.combine(first + dt.timedelta(day), dt.time(), zone) for day in range(days + 1)]
    begin, end = (int(midnight.timestamp()) for midnight in (midnights[0], midnights[-1]))
    starts = [dt.datetime.fromtimestamp(second, zone) for second in range(begin, end, step * 60)]
    return starts, [slot for _, day in groupby(starts, dt.datetime.date) for slot, _ in enumerate(day)]


@dataclass
class _Times:
    date_form: str
    clock_form: str
    step: int
    native: bool

    def date(self, moment):
        return moment.date() if self.native else self.date_form.format(moment)

    def clock(self, moment):
        return moment.time() if self.native else self.clock_form.format(moment)

    def text(self, moment):
        return f"{self.date_form.format(moment)} {self.clock_form.format(moment)}"

    def stamp(self, moment):
        return moment.replace(tzinfo=None) if self.native else self.text(moment)

    def end(self, start):
        return dt.datetime.fromtimestamp(start.timestamp() + 60 * self.step, start.tzinfo)

    def clock_to_24(self, start):
        return "{:02}:{:02}".format(*divmod(start.hour * 60 + start.minute + self.step, 60))

    def columns(self, layout, starts, slots):
        labels, write = {
            "stamp": (["Time"], lambda at, _: [self.stamp(at)]),
            "date and time": (["Date", "Time"], lambda at, _: [self.date(at), self.clock(at)]),
            "range": (["MTU"], lambda at, _: [f"{self.text(at)} - {self.text(self.end(at))}"]),
            "two stamps": (["From", "To"], lambda at, _: [self.stamp(at), self.stamp(self.end(at))]),
            "end": (["Time"], lambda at, _: [self.stamp(self.end(at))]),
            "24:00": (["Date", "Time"], lambda at, _: [self.date(at), self.clock_to_24(at)]),
            "slot": (["Date", "Period"], lambda at, slot: [self.date(at), slot + 1]),
            "offset": (["Time"], lambda at, _: [at.isoformat()]),
            "utc and local": (
                ["UTC", "Local"],
                lambda at, _: [self.stamp(at.astimezone(dt.UTC)), self.stamp(at)],
            ),
        }[layout]
        return labels, list(map(write, starts, slots))


def _across(starts, figures, times):
    days = [list(day) for _, day in groupby(zip(starts, figures, strict=True), lambda pair: pair[0].date())]
    rows = [[times.date(day[0][0]), *(cells[0] for _, cells in day)] for day in days]
    width = max(1 + 1440 // times.step, *map(len, rows))
    return ["Date", *range(1, width)], [row + [""] * (width - len(row)) for row in rows]


def _dressed(draw, header, rows, number):
    def sometimes():
        return draw(st.integers(0, 2)) == 0

    if sometimes():
        header, rows = [*header, "Status"], [[*row, "final"] for row in rows]
    if sometimes():
        header, rows = [f" {label} " for label in header], [[_padded(cell) for cell in row] for row in rows]
    above = [["Market data, as of 3 February 2025"], ["Source:", "the operator"], []] if sometimes() else []
    total = ["Total", *[""] * (len(header) - 2), number(123456.5)]
    below = [[], total, ["All figures are provisional."]] if sometimes() else []
    if sometimes():
        rows.insert(len(rows) // 2, [""] * len(header))
    table = [*above, header, *rows, *below]
    return [["", *row] for row in table] if sometimes() else table


def _padded(cell):
    return f" {cell} " if isinstance(cell, str) else cell


def _csv(table, delimiter, line_end, quote_all):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(table)
    return text.getvalue()
