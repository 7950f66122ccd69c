"""The recordings that `record.py` made, a folder for each release."""

import gzip
import json
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/promises.json.gz"))


@cache
def recorded(release, name):
    text = gzip.decompress((HERE / release / f"{name}.gz").read_bytes()).decode()
    return json.loads(text) if name.endswith(".json") else text
