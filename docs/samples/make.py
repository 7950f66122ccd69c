"""Writes the made-up retailer's files beside this script, or into the folder that is named.

Three customers in a province with much sun, from 1 June to 30 September 2025. Real time is made dearer
than day-ahead in the evening and cheaper at noon, so there is a gain to find. A real market may have none.
"""

import datetime as dt
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]

DAYS = [dt.date(2025, 6, 1) + dt.timedelta(days) for days in range(122)]
HOURS = np.arange(24) + 0.5
# Exchanges stamp each slot with its end.
STAMPS = [f"{hour:02}:00" for hour in range(1, 25)]
# What is known on 31 August, when 1 September is declared.
KNOWN = DAYS.index(dt.date(2025, 8, 31))


def hump(at: float, width: float) -> Table:
    return np.exp(-(((HOURS - at) / width) ** 2))


def noise(random: np.random.RandomState, by_day: float, by_hours: float, by_slot: float) -> Table:
    waves = random.normal(0, by_hours, (len(DAYS), 8)) @ np.array([hump(at, 3) for at in range(1, 24, 3)])
    return random.normal(0, by_day, (len(DAYS), 1)) + waves + random.normal(0, by_slot, (len(DAYS), 24))


def customers(random: np.random.RandomState) -> dict[str, Table]:
    """Each customer's kWh, by day and hour."""
    is_weekend = np.array([[day.weekday() >= 5] for day in DAYS])
    usual = {
        "铸造厂": (20 + 9 * hump(3, 3) + 12 * hump(12.5, 2.5)) * np.where(is_weekend, 0.85, 1),
        "商场": (3 + 9 * hump(13, 3) + 16 * hump(19, 2.5)) * np.where(is_weekend, 1.12, 1),
        "数据中心": 14 + 2 * hump(15, 4),
    }
    return {
        name: (1000 * load * np.exp(noise(random, 0.025, 0.02, 0.012))).round()
        for name, load in usual.items()
    }


def prices(random: np.random.RandomState) -> tuple[Table, Table]:
    """Day-ahead and real-time prices in CNY/MWh, within Shanxi's floor and cap."""
    sun = hump(12.5, 3) * random.uniform(0.4, 1.1, (len(DAYS), 1))
    day_ahead = (320 - 250 * sun + 210 * hump(19, 2.2)) * np.exp(noise(random, 0.12, 0.07, 0.02))
    lean = 38 * hump(18.5, 2.5) - 32 * hump(12, 2.5)
    return day_ahead.clip(0, 1500), (day_ahead + lean + noise(random, 30, 40, 20)).clip(0, 1500)


def by_slot(columns: dict[str, Table], days: range) -> Iterable[str]:
    yield ",".join(["日期", "时刻", *columns])
    for day in days:
        for hour, stamp in enumerate(STAMPS):
            figures = (f"{table[day, hour]:.2f}" for table in columns.values())
            yield ",".join([str(DAYS[day]), stamp, *figures])


def by_customer(loads: dict[str, Table], days: range) -> Iterable[str]:
    yield ",".join(["用户名称", "日期", *STAMPS])
    for name, table in loads.items():
        for day in days:
            yield ",".join([name, str(DAYS[day]), *(f"{value:.0f}" for value in table[day])])


def write(folder: Path) -> None:
    # Unlike NumPy's newer generators, this one keeps its numbers from one version to the next.
    random = np.random.RandomState(2025)
    loads = customers(random)
    meter = {"用电量(MWh)": sum(loads.values()) / 1000}
    spot = dict(zip(["日前价格(元/MWh)", "实时价格(元/MWh)"], prices(random), strict=True))
    past, september = range(KNOWN), range(KNOWN, len(DAYS))
    files = {
        "meter.csv": ("分时用电量", by_slot(meter, past)),
        "meter-september.csv": ("分时用电量", by_slot(meter, september)),
        "spot-prices.csv": ("现货出清电价", by_slot(spot, past)),
        "spot-prices-september.csv": ("现货出清电价", by_slot(spot, september)),
        "customers.csv": ("用户分时电量 单位：kWh", by_customer(loads, range(30, 61))),
    }
    for name, (title, rows) in files.items():
        lines = [f"{title}（虚构数据 made-up figures）", *rows, ""]
        # The byte-order mark lets Excel show the Chinese.
        (folder / name).write_text("\n".join(lines), encoding="utf-8-sig", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
