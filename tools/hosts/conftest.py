"""The bundle under test. `cargo xtask hosts` builds it and says where it is."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def bundle() -> Path:
    usual = Path(__file__).parents[2] / "target/bundled/Unhiss.vst3"
    path = Path(os.environ.get("UNHISS_VST3", usual))
    assert path.exists(), f"{path} is missing: run `cargo xtask hosts`"
    return path
