"""Walk the load forecast and the outlook forward over published files, with one set of defaults.

The folder is that of `benchmarks.provinces`. Its `china/`, `kyushu/` and `smard/`, if it has them, give
further loads. Exits with 1 if a target is missed.
"""

import argparse
import os
import sys
import time
from pathlib import Path
from typing import Any

os.environ.update(OPENBLAS_NUM_THREADS="1")

import numpy as np
from statsforecast.models import MSTL

from app import datasets
from app.schemas.base import Limits
from app.solvers import backtest, load_forecast
from app.solvers.desk.forecasting.load import LAG, error_of, forecast_load, known_rows, recent_means
from app.solvers.pipeline import solve_document
from benchmarks.provinces import COLUMNS, spec_of

_AHEAD, _ZONES = "边界信息发布电力", ("江北", "江南")
# Each signal is the sum of some columns.
SIGNALS = {
    "shanxi": {name: [(COLUMNS["shanxi"]["load"][0], name)] for name in ("PDL_DA", "WPO_DA", "PVO_DA")},
    "jiangsu": {"load": [COLUMNS["jiangsu"]["forecast"]]}
    | {
        kind: [([f"统调风光功率预测_{kind}_{zone}分区_合并总表.xlsx"], _AHEAD) for zone in _ZONES]
        for kind in ("风力", "太阳能")
    },
}
OTHER_LOADS = {
    "A Chinese area, 2013 to 2015": ("china/Area1_Load.csv", "value", "CN"),
    "A Chinese region, 2019 to 2021": ("china/附件1-*", "总有功功率", "CN"),
    "Kyushu, 2023": ("kyushu/area_*", "エリア需要〔MWh〕", "JP"),
    "Germany, 2023 and 2024": ("smard/last_*", "Netzlast", "DE"),
}
LEAST_GAIN, MOST_ERROR, BAND, MOST_TIME = 1.6, 0.9, (0.7, 0.9), 3.0
_FIRST_TRIED, _MSTL_DAYS, _MOST_DAYS, _SHUFFLES = 30, 56, 730, 20
_OUTLOOK = {"type": "optimised", "outlook": {}}


def resolved(model: Any, spec: dict[str, Any], folder: Path) -> dict[str, Any]:
    source = datasets.Source(file=lambda name: (folder / name).read_bytes())
    return datasets.resolve(model.SOLVER.spec, spec, source, Limits()).document


def signals_of(folder: Path, province: str) -> dict[str, Any]:
    parts = {
        f"{name} {place}": {"file": files, "column": column, "slots": 24}
        for name, columns in SIGNALS[province].items()
        for place, (files, column) in enumerate(columns)
    }
    found = resolved(backtest, {"signals": {"values": parts}}, folder / province)["signals"]
    sums = {
        name: np.sum([found["values"][f"{name} {place}"] for place in range(len(columns))], axis=0).tolist()
        for name, columns in SIGNALS[province].items()
    }
    return found | {"values": sums}


def gain_cells(spec: dict[str, Any], signals: dict[str, Any]) -> tuple[list[str], bool]:
    plain, random = {"type": "optimised"}, np.random.default_rng(0)
    metered = {key: table for key, table in spec["history"].items() if key != "forecast"}
    without = spec | {"history": metered, "strategies": [plain]}
    with_all = without | {"forecaster": "load_forecast", "signals": signals, "strategies": [_OUTLOOK]}
    first = solve_document(backtest.SOLVER, spec | {"strategies": [plain, _OUTLOOK]})
    useless = []
    for _ in range(_SHUFFLES):
        order = random.permutation(len(next(iter(signals["values"].values()))))
        values = {name: [table[row] for row in order] for name, table in signals["values"].items()}
        useless.append(_record(spec | {"signals": signals | {"values": values}})["gain_per_unit"])
    best = _record(spec | {"signals": signals})
    seconds = np.min([[_seconds(with_all), _seconds(without)] for _ in range(7)], axis=0)
    cells = [str(len(first["dates"])), *map(_shown, (*first["strategies"], best))]
    cells += [f"{np.mean(useless):.2f}", f"{first['foresight']['gain_per_unit']:.2f}"]
    for one in (without, with_all):
        result = solve_document(backtest.SOLVER, one)
        cells.append(
            f"{_shown(result['strategies'][0])}; {result['forecast_charges'] / result['energy']:.2f}"
        )
    ratio = seconds[0] / seconds[1]
    return [*cells, f"{ratio:.2f}×"], best["gain_per_unit"] >= LEAST_GAIN and ratio <= MOST_TIME


def _record(spec: dict[str, Any]) -> dict[str, Any]:
    return solve_document(backtest.SOLVER, spec | {"strategies": [_OUTLOOK]})["strategies"][0]


def _shown(record: dict[str, Any]) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(record["gain_per_unit"], *record["interval"])


def _seconds(spec: dict[str, Any]) -> float:
    started = time.process_time()
    solve_document(backtest.SOLVER, spec)
    return time.process_time() - started


def load_cells(history: dict[str, Any], calendar: str, has_peer: bool) -> tuple[list[str], bool]:
    load = np.array(history["load"])
    days = np.array(
        history.get("dates") or np.datetime64(history["first_day"]) + np.arange(len(load)), "M8[D]"
    )
    days, load = days[-_MOST_DAYS:], load[-_MOST_DAYS:]
    wanted, real = days[_FIRST_TRIED:], load[_FIRST_TRIED:]
    known = known_rows(days, wanted, LAG)
    ours, simple = forecast_load(days, load, calendar, wanted, known), recent_means(load, known)
    spec = {"history": {"dates": days.astype(str).tolist(), "load": load.tolist()}, "calendar": calendar}
    coverage = solve_document(load_forecast.SOLVER, spec)["accuracy"]["coverage"]
    share, (low, high) = error_of(ours, real) / error_of(simple, real), _interval(ours, simple, real)
    peer = [
        _mstl(days[:count], load[:count], day) for day, count in zip(wanted, known, strict=True) if has_peer
    ]
    cells = [str(len(wanted)), f"{error_of(ours, real):.2%}", f"{error_of(simple, real):.2%}"]
    cells += [
        f"{share:.2f} ({low:.2f} to {high:.2f})",
        f"{error_of(np.array(peer), real):.2%}" if peer else "",
    ]
    return [*cells, f"{coverage:.0%}"], share <= MOST_ERROR and BAND[0] <= coverage <= BAND[1]


def _interval(ours: np.ndarray, simple: np.ndarray, real: np.ndarray) -> np.ndarray:
    """A 90% interval for the ratio of the errors, from circular blocks of seven days."""
    count = len(real)
    starts = np.random.default_rng(0).integers(count, size=(2_000, -(-count // 7), 1))
    drawn = ((starts + np.arange(7)) % count).reshape(len(starts), -1)[:, :count]
    above, below = (np.abs(one - real).sum(axis=1)[drawn].sum(axis=1) for one in (ours, simple))
    return np.quantile(above / below, (0.05, 0.95))


def _mstl(days: np.ndarray, load: np.ndarray, day: np.datetime64) -> np.ndarray:
    """With a daily and a weekly season, on the last eight weeks. Gaps are interpolated for it."""
    numbers, slots = days.astype(np.int64), load.shape[1]
    every = np.arange(max(numbers[0], numbers[-1] - _MSTL_DAYS + 1), numbers[-1] + 1)
    series = np.transpose([np.interp(every, numbers, slot) for slot in load.T]).ravel()
    ahead = int((day - days[-1]).astype(np.int64))
    return MSTL([slots, 7 * slots]).forecast(series, ahead * slots)["mean"][-slots:]


def _table(header: str, rows: dict[str, tuple[list[str], bool]]) -> bool:
    print(f"\n| {header} |\n{'|---' * (header.count('|') + 1)}|")
    for name, (cells, is_met) in rows.items():
        print(f"| {name} | {' | '.join(cells)}{'' if is_met else ' **missed**'} |", flush=True)
    return all(is_met for _, is_met in rows.values())


def main() -> bool:
    parser = argparse.ArgumentParser("python -m benchmarks.forecasting", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-peer", action="store_true", help="leave out MSTL, which takes most of the time")
    chosen = parser.parse_args()
    folder, specs = chosen.folder, {province: spec_of(chosen.folder, province) for province in SIGNALS}
    gains = {name.title(): gain_cells(spec, signals_of(folder, name)) for name, spec in specs.items()}
    is_met = _table(
        "Province | Days | Plain | Outlook | Outlook and signals | Shuffled signals | Foresight | "
        "Meters alone, plain: gain; charges on the forecast | Meters alone, with all | Time with all",
        gains,
    )
    loads = {
        name.title(): load_cells(spec["history"], "CN", not chosen.no_peer) for name, spec in specs.items()
    }
    for name, (pattern, column, calendar) in OTHER_LOADS.items():
        if files := [str(path.relative_to(folder)) for path in sorted(folder.glob(pattern))]:
            load = {"file": files, "column": column, "as": "power", "slots": 24, "missing": "drop_day"}
            history = resolved(load_forecast, {"history": {"load": load}}, folder)["history"]
            loads[name] = load_cells(history, calendar, has_peer=False)
    header = "Load | Days | Error | Seven-day mean's | Share of that | MSTL's | Inside the band"
    return not (_table(header, loads) and is_met)


if __name__ == "__main__":
    sys.exit(main())
