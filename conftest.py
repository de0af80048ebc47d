"""Settings for the tests and for the examples in docstrings."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

os.environ["MRJOB_CONF"] = os.devnull  # a developer's own ~/.mrjob.conf must not steer the tests


@pytest.fixture(autouse=True)
def _in_checkout(monkeypatch):
    """Examples name the files in datasets/ as a reader would."""
    monkeypatch.chdir(Path(__file__).parent)
