"""Import mrjob in a third of the time.

mrjob imports two names from distutils, which loads all of setuptools. That takes longer than reading
a graph of a million edges, and few runs ever call them.
"""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

DEFERRED = {"distutils.spawn": "find_executable", "distutils.version": "LooseVersion"}


def import_mrjob() -> None:
    stand_ins = {} if "distutils" in sys.modules else {name: ModuleType(name) for name in DEFERRED}
    for name, module in stand_ins.items():
        setattr(module, DEFERRED[name], _on_first_call(name, DEFERRED[name]))
    sys.modules.update(stand_ins)
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            import_module("mrjob.util")
            import_module("mrjob.compat")
    finally:
        for name in stand_ins:
            del sys.modules[name]


def _on_first_call(module: str, name: str) -> Callable[..., Any]:
    return lambda *args, **kwargs: getattr(import_module(module), name)(*args, **kwargs)
