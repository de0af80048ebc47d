"""graphsim travels with each job, so that nodes need only its dependencies and always run the driver's version."""

import inspect
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.resources import files
from importlib.resources.abc import Traversable
from importlib.util import MAGIC_NUMBER, cache_from_source, source_hash
from pathlib import Path
from zipfile import ZipFile

from graphsim.errors import UsageError
from graphsim.kernels.runtime import cache, signatures
from graphsim.mapreduce import launcher
from graphsim.mapreduce.blocks import module_of

# What tasks need of pyproject.toml's dependencies, on Python 3.11.
REQUIREMENTS = ["mrjob==0.7.4", "numba>=0.61", "numpy>=1.26", "pyarrow>=16", "pybase64>=1.4"]


def write_package(path: str, job_class: type) -> None:
    """Zip graphsim with its kernels; and for a user's subclass, the files or packages that define it and its bases."""
    homes = {module_of(each).partition(".")[0]: each for each in job_class.__mro__}
    with ZipFile(path, "w") as archive:
        for name in sorted(homes.keys() - {"mrjob", *sys.stdlib_module_names}):
            if hasattr(sys.modules.get(name), "__path__"):
                for inner, source in _sources(files(name), name):
                    archive.writestr(inner, source)
            else:
                archive.writestr(f"{name}.py", inspect.getsource(sys.modules[homes[name].__module__]))
        for inner, entry in _kernels().items():
            archive.writestr(inner, entry)


def write_launcher(path: str, job_class: type) -> None:
    job = f"JOB_MODULE, JOB_CLASS = {module_of(job_class)!r}, {job_class.__name__!r}"
    with open(path, "w", encoding="utf-8") as file:
        file.write(inspect.getsource(launcher).replace('JOB_MODULE = JOB_CLASS = ""', job))


def check_shippable(job_class: type) -> None:
    module = sys.modules[job_class.__module__]
    if (
        not hasattr(module, "__file__")
        or module.__file__ == "<stdin>"
        or getattr(module, job_class.__name__, None) is not job_class
    ):
        raise UsageError(f"tasks cannot import {job_class.__name__}; define it at the top of a file, or use -r inline")


def _sources(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _sources(entry, f"{prefix}/{entry.name}")
        elif entry.name.endswith((".py", ".class")) or prefix == "graphsim/kernels/runtime":
            source = entry.read_bytes()
            yield f"{prefix}/{entry.name}", source
            if entry.name.endswith(".py") and (code := _bytecode(str(entry))):
                # Marked as matching the source. Another version of Python ignores it.
                yield f"{prefix}/{entry.name}c", MAGIC_NUMBER + b"\1\0\0\0" + source_hash(source) + code


def _bytecode(path: str) -> bytes | None:
    """What Python has kept of this source, if it is current. Without it, every task would compile the source."""
    with suppress(OSError):
        status, kept = os.stat(path), Path(cache_from_source(path, optimization="")).read_bytes()
        if kept[:16] == MAGIC_NUMBER + struct.pack("<3I", 0, int(status.st_mtime) % 2**32, status.st_size):
            return kept[16:]
    return None


def _kernels() -> dict[str, bytes]:
    """What the wheel holds, for whichever processor, and what this machine has compiled of the listed kernels."""
    bundle = files("graphsim").joinpath(cache.BUNDLE.removeprefix("graphsim/"))
    entries = {entry.name: entry.read_bytes() for entry in bundle.iterdir()} if bundle.is_dir() else {}
    names = {cache.entry_name(*call) for call in signatures.listed()}
    entries |= {name: entry for name in names - entries.keys() if (entry := cache.cached(name))}
    return {f"{cache.BUNDLE}/{name}": entries[name] for name in sorted(entries)}
