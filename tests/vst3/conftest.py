"""The built VST3 bundles, in hosts that others wrote. `cargo xtask test` builds them first."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def bundled():
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "bundled"


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    """An empty library. The plugins abort if they allocate or lock in `process`."""
    monkeypatch.setenv("EIGENTONE_LIBRARY", str(tmp_path / "library"))
    monkeypatch.setenv("EIGENTONE_REALTIME_CHECKS", "1")
    return tmp_path / "library"
