"""Real Nashgrid processes, started as a user starts them."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psutil

from app.store import keys
from app.store.database import Database

ROOT = Path(__file__).parents[2]
NASHGRID = [sys.executable, "-m", "app"]


def eventually(condition, seconds=60):
    """The first true value of `condition`. The time only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.03)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(database_url, **settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NASHGRID_")}
    own = {f"NASHGRID_{name.upper()}": str(value) for name, value in settings.items()}
    return {**inherited, "PYTHONPATH": str(ROOT), "NASHGRID_DATABASE_URL": database_url, **own}


def nashgrid(*arguments, database_url="", cwd=None, **settings):
    """Run a command to its end."""
    command, env = [*NASHGRID, *map(str, arguments)], environment(database_url, **settings)
    return subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True, timeout=180)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Node:
    """`nashgrid serve` or `nashgrid worker`. Further keywords are settings, such as max_body_mb=1."""

    def __init__(self, database_url, command="serve", *flags, workers=1, port=0, **settings):
        self.database_url = database_url
        self._is_server = command == "serve"
        self._folder = tempfile.TemporaryDirectory(prefix="nashgrid-")
        self.log = Path(self._folder.name, "log")
        flags = [*flags, "--workers", str(workers), *(["--port", str(port)] if self._is_server else [])]
        with self.log.open("wb") as log:
            env = environment(database_url, **{"ready_helpers": 0, **settings})
            self.process = subprocess.Popen([*NASHGRID, command, *flags], env=env, stdout=log, stderr=log)
        self.url = None
        self.client = httpx.Client(timeout=150, trust_env=False, verify=False)  # It speaks no TLS.

    def ready(self):
        def announced():
            assert self.process.poll() is None, self.log.read_text()
            return self.events("serving" if self._is_server else "node ready")

        announcement = eventually(announced, 200)[0]
        if self._is_server:
            self.url = self.client.base_url = announcement["console"].rstrip("/")
        return self

    def events(self, name):
        lines = self.log.read_text().splitlines(keepends=True)
        entries = (json.loads(line) for line in lines if line.startswith("{") and line.endswith("\n"))
        return [entry for entry in entries if entry["event"] == name]

    def workers(self, role="worker"):
        """The solver processes, or the helpers, that are alive and warm."""
        warm = {event["pid"] for event in self.events(f"{role} ready")}
        return [child for child in self.children() if child.pid in warm and not is_gone(child)]

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def new_key(self, tenant):
        with closing(Database(self.database_url)) as database:
            return database.write(keys.create, tenant)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        """SIGTERM, and the exit code."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def __enter__(self):
        try:
            return self.ready()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.client.close()
        if self.process.poll() is None:
            children = self.children()
            self.kill()
            # Only stopped ones: multiprocessing's tracker must live to remove the others' semaphores.
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    if child.status() == psutil.STATUS_STOPPED:
                        child.kill()
        self._folder.cleanup()
