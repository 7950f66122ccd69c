"""How many days of twenty appliances in 96 slots `auto` proves: `python -m benchmarks.appliances [SEEDS]`."""

import itertools
import statistics
import sys
import time

from app.solvers.consumption_plan import SOLVER
from app.solvers.pipeline import solve_document
from benchmarks.plan_specs import crowded_day


def main(seeds: int) -> None:
    assert SOLVER.warm_up
    SOLVER.warm_up()
    print("| Cap | Windows | Appliances | Proven | Median and longest proof | Largest gap |")
    print("|---" * 6 + "|")
    for cap, windows, kind in itertools.product(
        ("tight", "loose"), (True, False), ("short", "alike", "mixed")
    ):
        seconds, gaps = [], []
        for tariff, seed in itertools.product(("flat", "bands", "spot"), range(seeds)):
            began = time.process_time()
            result = solve_document(SOLVER, crowded_day(tariff, kind, cap, windows, seed))
            seconds += [time.process_time() - began] * result["optimal"]
            gaps.append(result["gap"])
        print(
            f"| {cap} | {'yes' if windows else 'none'} | {kind} | {len(seconds)} of {len(gaps)} "
            f"| {statistics.median(seconds):.2f} s, {max(seconds):.2f} s | {100 * max(gaps):.3f} % |",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
