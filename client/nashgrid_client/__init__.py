"""The Python client of Nashgrid."""

from nashgrid_client.callbacks import verify_callback
from nashgrid_client.client import Client
from nashgrid_client.errors import (
    Fault,
    InvalidCallback,
    InvalidInput,
    NashgridError,
    NotFound,
    Refused,
    RunFailed,
    StillRunning,
    Unauthorized,
    Unreachable,
)
from nashgrid_client.records import (
    Check,
    Column,
    Dataset,
    Failure,
    Model,
    Notice,
    Progress,
    Run,
    SolverRecord,
    Sweep,
    SweepRow,
    Verdict,
)

__version__ = "0.2.0"
__all__ = [
    "Check",
    "Client",
    "Column",
    "Dataset",
    "Failure",
    "Fault",
    "InvalidCallback",
    "InvalidInput",
    "Model",
    "NashgridError",
    "NotFound",
    "Notice",
    "Progress",
    "Refused",
    "Run",
    "RunFailed",
    "SolverRecord",
    "StillRunning",
    "Sweep",
    "SweepRow",
    "Unauthorized",
    "Unreachable",
    "Verdict",
    "verify_callback",
]
