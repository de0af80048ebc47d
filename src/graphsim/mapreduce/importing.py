"""Import mrjob in a fifth of the time.

mrjob imports distutils, which loads all of setuptools, and an HTTP client and a YAML parser. That takes longer than
reading a graph of a million edges, and few runs ever call them.
"""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

# Modules, and the functions that mrjob imports from them by name.
DEFERRED = {
    "distutils.spawn": ["find_executable"],
    "distutils.version": ["LooseVersion"],
    "urllib.request": ["pathname2url", "urlopen"],
    "yaml": [],
}


def import_mrjob() -> None:
    stand_ins = {name: _stand_in(name) for name in DEFERRED if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            for name in "util", "compat", "conf":
                import_module(f"mrjob.{name}")
    finally:
        for name in stand_ins:
            del sys.modules[name]


def _stand_in(name: str) -> ModuleType:
    module = ModuleType(name)
    vars(module).update({function: _on_first_call(name, function) for function in DEFERRED[name]})
    vars(module).update(__path__=[], __getattr__=lambda attribute: getattr(import_module(name), attribute))
    return module


def _on_first_call(module: str, name: str) -> Callable[..., Any]:
    return lambda *args, **kwargs: getattr(import_module(module), name)(*args, **kwargs)
