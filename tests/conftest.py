"""Fixtures that several test modules share."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.tools import ARCHITECTURES

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every satc that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A mark cannot single out one combination of a test's parameters and its fixtures'."""
    cases = set(Path(__file__).with_name("long_cases.txt").read_text().splitlines())
    for item in items:
        if item.nodeid in cases:
            item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session")
def corpus():
    """The folder of public benchmark files, which are not part of the project."""
    folder = os.environ.get("SATC_CORPUS")
    if not folder:
        pytest.skip("SATC_CORPUS is not set")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SATC_CACHE", str(tmp_path_factory.mktemp("cache")))
        if shutil.which("ccache"):  # Most of a small Verilator build is its own library.
            base = tmp_path_factory.getbasetemp()
            shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
            patch.setenv("OBJCACHE", "ccache")
            patch.setenv("CCACHE_DIR", str(shared / "ccache"))
        yield


@pytest.fixture(scope="module", params=ARCHITECTURES)
def arch(request):
    return request.param
