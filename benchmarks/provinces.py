"""Backtest two provinces' published files, and compare with figures from a general solver.

The folder holds `shanxi/` and `jiangsu/`, with the files named below. They have no licence to be passed on,
so they are not part of the project. Exits with 1 if a gain lies too far from its reference.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from app import datasets
from app.schemas.base import Limits
from app.solvers.backtest import SOLVER
from app.solvers.pipeline import solve_document

_SHANXI = ["pd_val_origin.csv", "pd_test_origin.csv"]
COLUMNS = {
    "shanxi": {
        "load": (_SHANXI, "PDL_DI"),
        "forecast": (_SHANXI, "PDL_DA"),
        "day_ahead_price": (_SHANXI, "UCP_DA"),
        "real_time_price": (_SHANXI, "UCP_DI"),
    },
    "jiangsu": {
        "load": (["实际系统负荷_合并总表.xlsx"], "实际发布电力"),
        "forecast": (["短期系统负荷预测_合并总表.xlsx"], "边界信息发布电力"),
        "day_ahead_price": (["日前出清结果（公开）_合并总表.xlsx"], "江南分区价格"),
        "real_time_price": (["实时出清结果（公开）_合并总表.xlsx"], "江南分区价格(终发布)"),
    },
}
# CNY/MWh at aversions of 0 and 0.2, and with foresight. Declarations that tie move the first two a little.
REFERENCE, WITHIN = {"shanxi": (1.15, 1.35, 6.40), "jiangsu": (1.35, 1.23, 6.47)}, 0.15


def spec_of(folder: Path, province: str) -> dict[str, Any]:
    """Hourly, without the days that lack a value or have a load of 0."""
    history = {
        table: {"file": files, "column": column, "slots": 24, "missing": "drop_day"}
        | (
            {"as": "price"}
            if table.endswith("price")
            else {"as": "power", "scale": 1e-3, "suspect": "missing"}
        )
        for table, (files, column) in COLUMNS[province].items()
    }
    strategies = [{"type": "optimised", "risk": {"aversion": one, "confidence": 0.9}} for one in (0, 0.2)]
    spec = {"rules": "shanxi", "history": history, "window": 28, "limit": 0.1, "strategies": strategies}
    source = datasets.Source(file=lambda name: (folder / province / name).read_bytes())
    resolved: dict[str, Any] = datasets.resolve(SOLVER.spec, spec, source, Limits()).document
    return resolved


def main() -> bool:
    parser = argparse.ArgumentParser("python -m benchmarks.provinces", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, is_missed = parser.parse_args().folder, False
    print("| Province | Days | Aversion 0 | Aversion 0.2 | Foresight | Furthest from the reference |")
    print("|---" * 6 + "|")
    for province, expected in REFERENCE.items():
        result = solve_document(SOLVER, spec_of(folder, province))
        gains = [one["gain_per_unit"] for one in (*result["strategies"], result["foresight"])]
        apart = max(abs(gain - due) for gain, due in zip(gains, expected, strict=True))
        cells = [
            "{:.2f} ({:.2f} to {:.2f})".format(one["gain_per_unit"], *one["interval"])
            for one in result["strategies"]
        ]
        cells = [province.title(), str(len(result["dates"])), *cells, f"{gains[2]:.2f}", f"{apart:.3f}"]
        print(f"| {' | '.join(cells)} |")
        is_missed |= apart > WITHIN
    return is_missed


if __name__ == "__main__":
    sys.exit(main())
