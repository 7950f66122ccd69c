import pytest
from nashgrid_client import Client

from tests.support.gateway import Gateway


@pytest.fixture
def client(service):
    with Client(service.url, trust_env=False) as client:
        yield client


@pytest.fixture
def gateway(service):
    with Gateway(service.url) as gateway:
        yield gateway


@pytest.fixture
def label(request):
    """Tells this test's runs from the others on the shared server."""
    return request.node.nodeid
