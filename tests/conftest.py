"""Fixtures that several test modules share."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of public benchmark files, which are not part of the project."""
    folder = os.environ.get("SATC_CORPUS")
    if not folder:
        pytest.skip("SATC_CORPUS is not set")
    return Path(folder)
