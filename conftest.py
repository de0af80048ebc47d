"""Settings for the tests and for the examples in docstrings."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Hypothesis mixes in the constants of whichever modules happen to be loaded, so one seed would give other examples
# in each worker and after each edit. It has no setting for that.
providers.is_local_module_file = lambda path: False

pytest_plugins = ["kernel_calls"]  # fails a run whose tests call a kernel in a way that wheels would lack

os.environ["MRJOB_CONF"] = os.devnull  # a developer's own ~/.mrjob.conf must not steer the tests


def pytest_collection_finish():
    """Searches for garbage, mostly among the libraries' own objects, would take a fifth of the time."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _in_checkout(monkeypatch):
    """Examples name the files in datasets/ as a reader would."""
    monkeypatch.chdir(Path(__file__).parent)
