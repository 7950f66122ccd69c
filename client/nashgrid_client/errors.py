"""Everything that the client raises. Each error survives pickling, so it can leave a process pool."""

from collections.abc import Sequence
from typing import NamedTuple

from nashgrid_client.records import Failure, Run, Sweep


class Fault(NamedTuple):
    """One thing wrong: at a JSON pointer into what was sent, or with the option named in `parameter`."""

    pointer: str
    detail: str
    parameter: str | None = None


class NashgridError(Exception):
    pass


class Refused(NashgridError):
    """A request was not accepted. `code` is a stable name for the cause."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: Sequence[Fault] = (),
        retry_after: float | None = None,
    ) -> None:
        super().__init__(status, code, detail, errors, retry_after)
        self.status, self.code, self.detail = status, code, detail
        self.errors, self.retry_after = list(errors), retry_after

    @property
    def pointers(self) -> list[str]:
        return [fault.pointer for fault in self.errors]

    def __str__(self) -> str:
        return f"{self.detail} ({self.status} {self.code})"


class InvalidInput(Refused):
    """A spec, file or option is not valid. `errors` says where and why."""


class Unauthorized(Refused):
    """The key is missing, unknown or revoked."""


class NotFound(Refused):
    """This tenant has nothing under that name or id."""


class Unreachable(NashgridError):
    """No answer came. To learn whether a submission arrived, repeat it with this `idempotency_key`."""

    def __init__(self, cause: str, idempotency_key: str | None) -> None:
        super().__init__(cause, idempotency_key)
        self.idempotency_key = idempotency_key

    def __str__(self) -> str:
        return str(self.args[0])


class RunFailed(NashgridError):
    """A run ended without an answer. `code` is that of its error, or "cancelled"."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        failure = run.error or Failure("cancelled", "The run was cancelled.")
        self.run, self.code, self.detail = run, failure.code, failure.detail

    def __str__(self) -> str:
        return f"{self.detail} ({self.code}, run {self.run.id})"


class StillRunning(NashgridError):
    """The `timeout` has passed. `work` goes on: pass it to `wait` or `cancel`."""

    def __init__(self, work: Run | Sweep) -> None:
        super().__init__(work)
        self.work = work

    def __str__(self) -> str:
        return f"{self.work.id} is still {self.work.status}: {self.work.progress.message}"


class DatesDiffer(UserWarning):
    """A spec's frames cannot be matched by their dates, so their rows are matched by position."""


class InvalidCallback(NashgridError):
    """A callback was not signed with the secret, or is too old to trust."""
