"""The Windows archive, installed in the prefix that `cargo xtask cross wine-hosts` has made."""

import os
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from prefix import run_script
from screen import Screen


@pytest.fixture(scope="session", autouse=True)
def screen(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Screen]:
    """One for all, since a prefix has one desktop."""
    with Screen(dict(os.environ), tmp_path_factory.mktemp("screen") / "log", "1920x1080") as screen:
        os.environ["DISPLAY"] = screen.environment["DISPLAY"]
        yield screen


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("archive") / "Zoë's downloads (1)"
    zipfile.ZipFile(os.environ["UNHISS_ARCHIVE"]).extractall(folder)
    return next(folder.iterdir())


@pytest.fixture(autouse=True)
def installed(unpacked: Path) -> None:
    run_script(unpacked / "Install.cmd")
