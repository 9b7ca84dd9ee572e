"""Each test works in a folder of its own, with links to the release's formulas and folders."""

import tarfile

import pytest

from tests.support.paths import RELEASED


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(RELEASED / "folders.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in Python 3.10.12
        archive.extractall(folder)
    return folder


@pytest.fixture(autouse=True)
def among_the_released_files(unpacked, tmp_path, monkeypatch):
    for entry in unpacked.iterdir():
        (tmp_path / entry.name).symlink_to(entry)
    monkeypatch.chdir(tmp_path)
