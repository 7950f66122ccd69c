"""`nashgrid serve` and `nashgrid worker`."""

import asyncio
import gc
import signal
import socket
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from types import FrameType

import uvicorn
from fastapi import FastAPI

from app.api.access import is_loopback
from app.logs import configure_logs, log
from app.main import create_app
from app.runs.node import Node
from app.runs.queue.embedded import sole_server
from app.settings import Settings, SetupError, load_settings
from app.store import keys
from app.store.database import Database, Unavailable
from app.store.migrate import open_database


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, settings: Settings) -> None:
        config = uvicorn.Config(
            app,
            lifespan="on",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            # Longer than a proxy's or a client's own, so that they are the ones to close an idle connection.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=int(settings.shutdown_seconds) + 3,
        )
        super().__init__(config)
        self._app = app

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        _keep_collections_short()
        for host, port, *_ in (listener.getsockname() for listener in sockets or []):
            url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            log("serving", console=f"{url}/", docs=f"{url}/docs")

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._app.state.node.begin_stop()
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        # Uvicorn's own raises the signal again at the end, and a clean stop would then look like a kill.
        self.should_exit = True
        signal.signal(sig, signal.SIG_DFL)


def serve(host: str, port: int, workers: int | None, no_auth: bool) -> None:
    settings = load_settings(workers=workers, no_auth=no_auth or None)
    configure_logs(settings.log_level)
    with ExitStack() as stack:
        database = stack.enter_context(closing(open_database(settings.database_url)))
        if not (is_loopback(host) or settings.no_auth or database.read(keys.access).needs_key):
            raise SetupError(
                f"No key has been made, so anyone who reaches {host} could read every run. "
                "Run `nashgrid keys create --tenant NAME` first, or pass --no-auth."
            )
        if not database.is_postgres:
            stack.enter_context(sole_server(database))
        listener = stack.enter_context(_bound(host, port))
        app = create_app(settings, database)
        _Server(app, settings).run([listener])
        sys.exit(app.state.node.has_failed)


def work(workers: int | None, alive_file: Path | None) -> None:
    settings = load_settings(workers=workers)
    if not settings.database_url.startswith("postgres"):
        raise SetupError(
            "A worker node needs a Postgres NASHGRID_DATABASE_URL. On SQLite, `nashgrid serve` solves."
        )
    if settings.workers == 0:
        raise SetupError("A worker node needs --workers 1 or more.")
    configure_logs(settings.log_level)
    with closing(open_database(settings.database_url)) as database:
        sys.exit(asyncio.run(_work_until_signalled(settings, database, alive_file)).has_failed)


async def _work_until_signalled(settings: Settings, database: Database, alive_file: Path | None) -> Node:
    node, signalled = Node(settings, database, serves_api=False), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, signalled.set)
    async with node.running():
        _keep_collections_short()
        while not signalled.is_set():
            with suppress(Unavailable):
                if await database.glance(node.queue.has_worker) and alive_file:
                    alive_file.touch()
            with suppress(TimeoutError):
                await asyncio.wait_for(signalled.wait(), 5)
    return node


def _keep_collections_short() -> None:
    """They stop the event loop, so they come often and pass over all that was loaded at the start."""
    gc.freeze()
    gc.set_threshold(700, 10, 10)


def _bound(host: str, port: int) -> socket.socket:
    """Take the port before the workers warm up, so that a clash is reported at once."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise SetupError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port."
        ) from None
    return listener
