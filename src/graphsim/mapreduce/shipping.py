"""graphsim travels with each job, so that nodes need only its dependencies and always run the driver's version."""

import inspect
import sys
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from zipfile import ZipFile

from graphsim.mapreduce import launcher

USER_MODULE = "graphsim_user_job"
# What tasks need of pyproject.toml's dependencies, on Python 3.11.
REQUIREMENTS = ["mrjob==0.7.4", "numba>=0.61", "numpy>=1.26", "pyarrow>=16", "pybase64>=1.4"]


def write_package(path: str, job_class: type) -> None:
    """Zip the package; and if the job is a user's subclass, the file that defines it."""
    with ZipFile(path, "w") as archive:
        for name, source in _sources(files("graphsim"), "graphsim"):
            archive.writestr(name, source)
        if _module_of(job_class) == USER_MODULE:
            archive.writestr(f"{USER_MODULE}.py", inspect.getsource(sys.modules[job_class.__module__]))


def write_launcher(path: str, job_class: type) -> None:
    job = f"JOB_MODULE, JOB_CLASS = {_module_of(job_class)!r}, {job_class.__name__!r}"
    with open(path, "w", encoding="utf-8") as file:
        file.write(inspect.getsource(launcher).replace('JOB_MODULE = JOB_CLASS = ""', job))


def _module_of(job_class: type) -> str:
    spec = sys.modules[job_class.__module__].__spec__  # has the real name, even under `python -m`
    return spec.name if spec and spec.name.startswith("graphsim.") else USER_MODULE


def _sources(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _sources(entry, f"{prefix}/{entry.name}")
        elif entry.name.endswith(".py"):
            yield f"{prefix}/{entry.name}", entry.read_bytes()
