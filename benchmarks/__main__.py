"""Measure speed on a real server, and print Markdown tables. Exits with 1 if a target is missed."""

import argparse
import os
import sys
import tempfile
import time

# Before NumPy loads: a worker has one thread, and so has each peer.
os.environ.update(OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

from benchmarks.speed import (
    centre,
    documents,
    frames,
    growing,
    large,
    metered,
    races,
    scaling,
    serving,
    workbooks,
)
from tests.support.service import Node

PARTS = {
    "peers": races,
    "service": serving,
    "growth": growing,
    "large": large,
    "metered": metered,
    "frames": frames,
    "workbooks": workbooks,
    "documents": documents,
    "scaling": scaling,
    "centre": centre,
}

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("--part", action="append", choices=PARTS, help="only this table")
parser.add_argument("--model", action="append", default=[], help="only this model")
chosen = parser.parse_args()

misses = 0
with tempfile.TemporaryDirectory() as folder, Node(f"sqlite:///{folder}/runs.db", ready_helpers=1) as node:
    for name in chosen.part or PARTS:
        header, started = PARTS[name].HEADER, time.monotonic()
        print(f"\n## {name.title()}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
        for row in PARTS[name].rows(node, chosen.model):
            misses += not row.is_met
            print(f"| {' | '.join(row.cells)}{'' if row.is_met else ' **missed**'} |", flush=True)
        print(f"\nThis part took {time.monotonic() - started:.0f} s.")
sys.exit(misses > 0)
