"""The routes of the service, as methods."""

import math
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, Protocol, Self, TypeVar
from urllib.parse import quote

import httpx

from nashgrid_client.encoding import encode
from nashgrid_client.errors import RunFailed, StillRunning
from nashgrid_client.records import (
    Dataset,
    Document,
    Model,
    Notice,
    Progress,
    Record,
    Run,
    Source,
    Status,
    Sweep,
    Table,
    Verdict,
    read,
)
from nashgrid_client.specs import DESK_MODELS, encoded, prepared, prepared_sweep
from nashgrid_client.transport import Transport, document

if TYPE_CHECKING:
    import pandas

Spec = Mapping[str, Any]
OnProgress = Callable[[Progress], object]
RunOrSweep = TypeVar("RunOrSweep", Run, Sweep)
FilePath = str | os.PathLike[str]
Language = Literal["en", "zh"]
Pointers = str | Iterable[str]

_FOLDERS: dict[type, str] = {Run: "runs", Sweep: "sweeps", Dataset: "datasets"}
# The service holds a request until the work ends. The longer hold is below the idle limit of most proxies.
_HOLD, _HOLD_WITH_PROGRESS = 20.0, 0.5
_PAGE = 200


class Frame(Protocol):
    """A pandas frame or series."""

    def to_csv(self) -> str: ...


class Client:
    """A connection to one Nashgrid service. Threads may share it.

    `url` may end in a proxy's path prefix. It defaults to NASHGRID_URL, and `key` to NASHGRID_KEY.
    Further keywords, such as `verify` and `proxy`, go to `httpx.Client`.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, retries: int = 6, **http: Any
    ) -> None:
        url = url or os.environ.get("NASHGRID_URL") or "http://localhost:8000"
        if not url.startswith(("http://", "https://")):
            raise ValueError("The service's address must start with http:// or https://")
        session = httpx.Client(base_url=url, **{"timeout": httpx.Timeout(180, connect=10), **http})
        if key := key or os.environ.get("NASHGRID_KEY"):
            session.headers["Authorization"] = f"Bearer {key.strip()}"
        self._transport = Transport(session, retries)

    def close(self) -> None:
        self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def models(self) -> list[Model]:
        return [read(Model, item) for item in self._get("v1/models")["items"]]

    def rules(self) -> dict[str, Document]:
        """The presets of market rules, by name, each with its source and what it leaves out."""
        return {preset["name"]: preset for preset in self._get("v1/rules")["items"]}

    def example(self, model: str, name: str | None = None) -> Document:
        """A shipped spec. By default it is `paper`, or for a desk model `shanxi`."""
        if name is None:
            name = "shanxi" if model in DESK_MODELS else "paper"
        return self._get(_path("models", model, "examples", name))

    def sweep_example(self, model: str, name: str) -> Document:
        """A shipped sweep, to run as `client.sweep(**example)`."""
        return self._get(_path("models", model, "sweeps", name))

    def validate(self, model: str, spec: Spec) -> list[Notice]:
        """Raises InvalidInput where solving would. Returns what was adjusted in the datasets that it uses."""
        body = encoded(model, spec)
        answer = document(self._transport.send("POST", _path("validate", model), body=body))
        return [read(Notice, warning) for warning in answer["warnings"]]

    def verify(self, model: str, spec: Spec, result: Run | Mapping[str, Any]) -> Verdict:
        """Whether a result, whoever solved it, is right for the spec. A verdict against it is false."""
        claimed = result.result if isinstance(result, Run) else result
        body = encode({"spec": prepared(model, spec), "result": claimed})
        return read(Verdict, document(self._transport.send("POST", _path("verify", model), body=body)))

    def solve(
        self,
        model: str,
        spec: Spec,
        *,
        label: str | None = None,
        time_limit: float | None = None,
        idempotency_key: str | None = None,
        on_progress: OnProgress | None = None,
        timeout: float = math.inf,
        fields: Pointers | None = None,
    ) -> Run:
        """Solve and wait. The run that is returned has succeeded; any other end raises RunFailed.

        With `fields`, its result holds only what those pointers name. The service keeps all of it.
        """
        deadline, only = time.monotonic() + timeout, _joined(fields)
        body = encoded(model, spec)
        hold = _hold(deadline, on_progress)
        query = {"label": label, "time_limit": time_limit, "wait": hold, "fields": only}
        run = self._create(Run, _path("solve", model), query, body, idempotency_key)
        run = self._follow(run, deadline, on_progress, only)
        if run.status != "succeeded":
            raise RunFailed(run)
        return run

    def submit(
        self,
        model: str,
        spec: Spec,
        *,
        label: str | None = None,
        time_limit: float | None = None,
        callback_url: str | None = None,
        idempotency_key: str | None = None,
    ) -> Run:
        """Store a run and return at once."""
        query = {"label": label, "time_limit": time_limit, "callback_url": callback_url, "wait": 0}
        return self._create(Run, _path("solve", model), query, encoded(model, spec), idempotency_key)

    def sweep(
        self,
        model: str,
        spec: Spec,
        vary: Mapping[str, Any],
        collect: Iterable[str] = (),
        *,
        label: str | None = None,
        time_limit: float | None = None,
        callback_url: str | None = None,
        idempotency_key: str | None = None,
        on_progress: OnProgress | None = None,
        timeout: float = math.inf,
        wait: bool = True,
    ) -> Sweep:
        """Solve every combination of the values in `vary`, keyed by pointer. A failed point is a row."""
        deadline = time.monotonic() + timeout
        pointers = [collect] if isinstance(collect, str) else list(collect)
        spec, vary = prepared_sweep(model, spec, vary)
        body = encode({"model": model, "spec": spec, "vary": vary, "collect": pointers})
        hold = _hold(deadline, on_progress) if wait else 0
        query = {"label": label, "time_limit": time_limit, "callback_url": callback_url, "wait": hold}
        sweep = self._create(Sweep, "v1/sweeps", query, body, idempotency_key)
        return self._follow(sweep, deadline, on_progress) if wait else sweep

    def wait(
        self,
        work: RunOrSweep,
        *,
        on_progress: OnProgress | None = None,
        timeout: float = math.inf,
        fields: Pointers | None = None,
    ) -> RunOrSweep:
        """The run or sweep once it has ended, whatever its `status`. `fields` is for a run."""
        deadline, only = time.monotonic() + timeout, _joined(fields)
        # Asked anew even if it has ended, since a record from a listing lacks its result.
        return self._follow(self._poll(work, deadline, on_progress, only), deadline, on_progress, only)

    def cancel(self, work: RunOrSweep) -> RunOrSweep:
        """Stop a run or a sweep. One that has ended stays as it is."""
        return read(type(work), document(self._transport.send("POST", f"{_address(work)}/cancel")))

    def delete(self, item: Run | Sweep | Dataset) -> None:
        self._transport.send("DELETE", _address(item))

    def get_run(self, id: str, *, fields: Pointers | None = None) -> Run:
        return read(Run, self._get(_path("runs", id), fields=_joined(fields)))

    def get_sweep(self, id: str) -> Sweep:
        return read(Sweep, self._get(_path("sweeps", id)))

    def get_dataset(self, id: str) -> Dataset:
        return read(Dataset, self._get(_path("datasets", id)))

    def get_spec(self, run: Run) -> Document:
        """The spec that a run solves, with references to datasets replaced by their numbers."""
        return self._get(f"{_address(run)}/spec")

    def get_sources(self, run: Run) -> list[Source]:
        """Where each field that referred to a dataset got its numbers."""
        return [read(Source, item) for item in self._get(f"{_address(run)}/sources")["items"]]

    def list_runs(
        self,
        *,
        model: str | None = None,
        status: Status | None = None,
        label: str | None = None,
        label_contains: str | None = None,
    ) -> Iterator[Run]:
        """Newest first, without results. Pages are fetched as they are needed."""
        return self._list(Run, model=model, status=status, label=label, label_contains=label_contains)

    def list_sweeps(self) -> Iterator[Sweep]:
        return self._list(Sweep)

    def list_datasets(self) -> Iterator[Dataset]:
        return self._list(Dataset)

    def upload(
        self,
        source: FilePath | bytes | BinaryIO | Frame,
        *,
        name: str | None = None,
        extends: Dataset | str | None = None,
        idempotency_key: str | None = None,
        **options: object,
    ) -> Dataset:
        """Upload time series. `options` are those of the route, such as `timezone` or `date_order`.

        With `extends`, a dataset or its id, the new dataset holds that one's values too.
        """
        if isinstance(source, str | os.PathLike):
            name, content = name or Path(source).name, Path(source).read_bytes()
        elif isinstance(source, bytes):
            content = source
        else:
            content = source.to_csv().encode() if hasattr(source, "to_csv") else source.read()
        base = extends.id if isinstance(extends, Dataset) else extends
        query = {"name": name, "extends": base, **options}
        return self._create(
            Dataset, "v1/datasets", query, content, idempotency_key, "application/octet-stream"
        )

    def tables(self, work: Run | Sweep) -> list[Table]:
        """What `frame` and `save_export` can give. The main table comes first."""
        return [read(Table, item) for item in self._get(f"{_address(work)}/tables")["items"]]

    def frame(
        self, work: Run | Sweep, table: str | None = None, *, times: Iterable[Any] | None = None
    ) -> "pandas.DataFrame":
        """A table, by default the main one, indexed by its time. `attrs["units"]` has its columns' units.

        `times` gives each slot's time, or each day's, where the spec had only bare numbers.
        """
        from nashgrid_client import frames

        kind = "parquet" if find_spec("pyarrow") else "csv"
        file = self._transport.send("GET", f"{_address(work)}/export", {"format": kind, "table": table})
        if kind == "parquet":
            cells = frames.from_parquet(file.content)
        else:
            outline = next(one for one in self.tables(work) if table in (None, one.name))
            cells = frames.from_csv(file.content, outline.columns)
        return frames.indexed(cells, self._day_declared(work), times)

    def save_report(self, work: Run | Sweep, path: FilePath, *, lang: Language | None = None) -> Path:
        """Write the report, one self-contained HTML page."""
        return self._save(f"{_address(work)}/report", {"lang": lang}, Path(path))

    def save_export(
        self, work: Run | Sweep, path: FilePath, *, table: str | None = None, lang: Language | None = None
    ) -> Path:
        """Write every table as .xlsx, or one `table` as .csv or .parquet, by the path's suffix."""
        query = {"format": Path(path).suffix.lower().removeprefix("."), "table": table, "lang": lang}
        return self._save(f"{_address(work)}/export", query, Path(path))

    def reword(self, messages: Iterable[str], lang: Language) -> list[str]:
        """The details of warnings and errors as the console shows them, with labels for pointers."""
        body = encode({"lang": lang, "messages": [messages] if isinstance(messages, str) else list(messages)})
        return list(document(self._transport.send("POST", "v1/wording", body=body))["messages"])

    def callback_secret(self) -> str:
        """The secret for `verify_callback`."""
        return str(self._get("v1/callback-secret")["secret"])

    def _day_declared(self, work: Run | Sweep) -> str | None:
        """A declaration's tables hold only clock times, so that they can be pasted."""
        if not isinstance(work, Run) or work.model != "day-ahead-declaration":
            return None
        result = work.result if "date" in work.result else self.get_run(work.id, fields="/date").result
        return result.get("date")

    def _get(self, path: str, **query: object) -> Document:
        answer: Document = document(self._transport.send("GET", path, query))
        return answer

    def _create(
        self,
        kind: type[Record],
        path: str,
        query: Mapping[str, object],
        body: bytes,
        key: str | None,
        media_type: str = "application/json",
    ) -> Record:
        key = key or str(uuid.uuid4())
        response = self._transport.send("POST", path, query, body, media_type=media_type, idempotency_key=key)
        return read(kind, document(response))

    def _poll(
        self, work: RunOrSweep, deadline: float, on_progress: OnProgress | None, fields: str | None
    ) -> RunOrSweep:
        return read(type(work), self._get(_address(work), wait=_hold(deadline, on_progress), fields=fields))

    def _follow(
        self, work: RunOrSweep, deadline: float, on_progress: OnProgress | None, fields: str | None = None
    ) -> RunOrSweep:
        told = None
        while True:
            if on_progress and work.progress != told:
                on_progress(told := work.progress)
            if work.has_ended:
                return work
            if time.monotonic() >= deadline:
                raise StillRunning(work)
            work = self._poll(work, deadline, on_progress, fields)

    def _list(self, kind: type[Record], **filters: object) -> Iterator[Record]:
        cursor = None
        while True:
            page = self._get(_path(_FOLDERS[kind]), limit=_PAGE, cursor=cursor, **filters)
            yield from (read(kind, item) for item in page["items"])
            if (cursor := page["next_cursor"]) is None:
                return

    def _save(self, path: str, query: Mapping[str, object], target: Path) -> Path:
        target.write_bytes(self._transport.send("GET", path, query).content)
        return target


def _path(*steps: str) -> str:
    return "/".join(["v1", *(quote(step, safe="") for step in steps)])


def _address(item: Run | Sweep | Dataset) -> str:
    if type(item) not in _FOLDERS:
        raise TypeError(
            "Pass a Run, Sweep or Dataset. For an id, call get_run, get_sweep or get_dataset first."
        )
    return _path(_FOLDERS[type(item)], item.id)


def _joined(fields: Pointers | None) -> str | None:
    if fields is None:
        return None
    # The service always adds the units, so naming just those asks for the least.
    return (fields if isinstance(fields, str) else ",".join(fields)) or "/units"


def _hold(deadline: float, on_progress: OnProgress | None) -> float:
    longest = _HOLD_WITH_PROGRESS if on_progress else _HOLD
    return round(min(longest, max(deadline - time.monotonic(), 0)), 3)
