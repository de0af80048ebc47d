"""mrjob's runners, each with `Driver` mixed in and its own traps closed."""

from importlib import import_module
from typing import Any

from graphsim.errors import check_choice

RUNNERS = {"inline": "Inline", "local": "Local", "hadoop": "Hadoop", "emr": "Emr", "spark": "Spark"}


def driver_class(name: str) -> Any:
    check_choice("-r", name, RUNNERS)
    return getattr(import_module(f"{__name__}.{name}"), f"{RUNNERS[name]}Driver")
