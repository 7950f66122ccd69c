"""Servers and databases. Starting a node takes seconds, so tests share one wherever they can."""

from contextlib import ExitStack

import pytest

from tests.support.postgres import Postgres
from tests.support.service import Node

DATABASES = ["sqlite", "postgres"]


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    """Makes an empty database of a kind, and returns its URL."""

    def make(kind="sqlite"):
        if kind == "postgres":
            return request.getfixturevalue("postgres").new_database()
        return f"sqlite:///{tmp_path_factory.mktemp('database')}/nashgrid.db"

    return make


@pytest.fixture(params=DATABASES)
def database_url(request, new_database):
    return new_database(request.param)


@pytest.fixture(scope="session")
def service(new_database):
    """An open server on SQLite, shared by all tests: make no key on it. It has `url` and `client`."""
    with Node(new_database(), workers=2) as node:
        yield node


@pytest.fixture(scope="session")
def postgres_service(postgres):
    """Its database has defaults that the service must override."""
    url = postgres.new_database()
    for setting in ("DateStyle = 'SQL, DMY'", "default_transaction_isolation = 'repeatable read'"):
        postgres.set_default(url, setting)
    with Node(url, workers=2) as node:
        yield node


@pytest.fixture(params=DATABASES)
def any_service(request):
    """The shared open server on each database in turn."""
    return request.getfixturevalue("service" if request.param == "sqlite" else "postgres_service")


@pytest.fixture
def start():
    """Starts a Node that ends with the test. With wait=False, call its `ready()` later."""
    with ExitStack() as stack:

        def start_node(*arguments, wait=True, **settings):
            node = Node(*arguments, **settings)
            stack.callback(node.close)
            return node.ready() if wait else node

        yield start_node
