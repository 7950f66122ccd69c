import os

# Before NumPy loads: the suite runs one process for each core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.support.fixtures"]

_SHARED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **_SHARED)
settings.register_profile("long", max_examples=2000, **_SHARED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_collection_modifyitems(items):
    """Files that start servers go first, so that the quick ones even out the processes at the end."""
    items.sort(key=lambda item: not {"service", "browser", "test_packaging.py"} & set(item.path.parts[-2:]))
