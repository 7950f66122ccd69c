"""Users' own files: reading them, storing them, and resolving a spec's references to them.

- `reader` and `tables` take a file through the packages `cells`, `layout`, `times`, `numbers` and `slots`.
- `dataset` is what comes out; `summary` describes it, `doubts` finds its suspect values, `storage` packs it.
- `extending` adds a file to a dataset, and `values` lays a column out for a plot.
- `references` turns a spec's references to datasets into numbers.
- `words` has what files call things, and `feedback` the refusals and warnings.

`read` needs the file's name in `ReadOptions.name`: some files state their date nowhere else.
"""

from app.datasets.dataset import Dataset
from app.datasets.extending import extend
from app.datasets.feedback import TooLarge
from app.datasets.reader import read, warm_up
from app.datasets.references.resolving import Resolved, as_sent, resolve, resolve_with_sources
from app.datasets.references.selection import Source
from app.datasets.storage import pack, unpack
from app.datasets.summary import summarize
from app.datasets.values import column_named, column_values, columns_without

__all__ = [
    "Dataset",
    "Resolved",
    "Source",
    "TooLarge",
    "as_sent",
    "column_named",
    "column_values",
    "columns_without",
    "extend",
    "pack",
    "read",
    "resolve",
    "resolve_with_sources",
    "summarize",
    "unpack",
    "warm_up",
]
