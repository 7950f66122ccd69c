"""Programs that some tests need and that pip does not install."""

import os
import shutil

import pytest


def require_program(*names):
    """The path of the first that is on PATH. Without one the test skips, or in CI fails."""
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    return missing(f"{' or '.join(names)} is not on PATH")


def missing(remedy):
    """Skip the test, or in CI fail it."""
    give_up = pytest.fail if os.environ.get("NASHGRID_TEST_NO_SKIPS") else pytest.skip
    give_up(remedy)
