"""A real Postgres of our own on loopback, from the programs that Debian or conda-forge installs."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.programs import missing
from tests.support.service import free_port


def programs_folder():
    """Debian keeps the server's programs off PATH, in a folder for each version."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    found = debian[-1] if debian else shutil.which("initdb")
    if not found:
        missing(
            "Postgres is not installed: run `apt-get install postgresql`, or put conda-forge's "
            "`postgresql` on PATH"
        )
    return Path(found).resolve().parent


class Postgres:
    def __init__(self):
        self.programs = programs_folder()
        self._folder = Path(tempfile.mkdtemp(prefix="nashgrid-postgres-"))
        self._owner = {}
        if os.geteuid() == 0:
            # Postgres refuses to run as root.
            self._owner = {"user": "nobody"}
            shutil.chown(self._folder, "nobody")
        self._port = free_port()
        self._run(
            "initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-locale", "--no-sync"
        )
        self.start()

    def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k '' -c timezone=Asia/Shanghai -c max_connections=200"
        self._run("pg_ctl", "start", "--wait", "--log", self._folder / "log", "--options", options)

    def stop(self):
        """Without a checkpoint, as in a crash."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def pid(self):
        return int((self._folder / "data/postmaster.pid").read_text().split()[0])

    def new_database(self, options=""):
        server, name = f"postgresql://postgres@127.0.0.1:{self._port}", f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return f"{server}/{name}"

    def set_default(self, url, setting):
        """For the database's later sessions, as in "DateStyle = German". Those that are open are ended."""
        name = url.rpartition("/")[2]
        with psycopg.connect(f"postgresql://postgres@127.0.0.1:{self._port}", autocommit=True) as connection:
            connection.execute(f"ALTER DATABASE {name} SET {setting}")
            connection.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name]
            )

    def set_read_only(self, url, is_read_only):
        """What a node meets when a failover has left its address on a standby."""
        self.set_default(url, f"default_transaction_read_only = {is_read_only}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if (self._folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)

    def _run(self, program, *arguments):
        command = [self.programs / program, "-D", self._folder / "data", *arguments]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **self._owner)
        assert done.returncode == 0, done.stdout + done.stderr
