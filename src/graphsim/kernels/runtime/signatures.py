"""The list of kernels, with the types of their arguments, that are compiled ahead of use."""

import os
import pkgutil
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from graphsim.kernels.runtime.helpers import KERNELS

Call = tuple[str, str]  # a kernel's name, and a signature

LIST = Path(__file__).with_suffix(".txt")
RECORD = "GRAPHSIM_KERNEL_CALLS"  # names a file in which every process notes the kernels that it loads


def listed() -> set[Call]:
    return parse(files("graphsim.kernels.runtime").joinpath(LIST.name).read_text())


def parse(text: str) -> set[Call]:
    return set(re.findall(r"^(\S+) (\(\S*\))$", text, re.MULTILINE))


def as_text(calls: set[Call]) -> str:
    return "".join(f"{kernel} {signature}\n" for kernel, signature in sorted(calls))


def record(call: Call) -> None:
    if path := os.environ.get(RECORD):
        with suppress(OSError), open(path, "a") as file:
            file.write(as_text({call}))


@cache
def all_kernels() -> dict[str, Callable[..., Any]]:
    package = import_module("graphsim.kernels")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if not module.name.startswith(f"{package.__name__}.runtime"):
            import_module(module.name)
    return KERNELS


def fits(call: Call) -> bool:
    """Does the kernel exist, and have parameters for such arguments?"""
    kernel, signature = call
    with suppress(KeyError, ValueError):
        example(all_kernels()[kernel], signature)
        return True
    return False


def example(function: Callable[..., Any], signature: str) -> tuple[Any, ...]:
    """Arguments that have this signature. The function's annotations give the tuples their classes."""
    parameters = [kind for name, kind in function.__annotations__.items() if name != "return"]
    return tuple(_values(parameters, iter(re.findall(r"[()]|[^(),]+", signature[1:]))))


def _values(kinds: list[Any], tokens: Iterator[str]) -> Iterator[Any]:
    for kind, token in zip(kinds, iter(tokens.__next__, ")"), strict=True):
        if (token == "(") != hasattr(kind, "_fields"):
            raise ValueError(f"{token} cannot stand for {kind}")
        if token == "(":
            yield kind(*_values(list(kind.__annotations__.values()), tokens))
        elif token in ("int", "float"):
            yield 0 if token == "int" else 0.0
        else:
            yield np.empty([0] * token.count("[]"), token.rstrip("[]"))
