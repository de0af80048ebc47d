"""A pytest plugin: the run fails if any of its processes calls a kernel with types that a wheel is not compiled for."""

import os
import tempfile
from pathlib import Path

import pytest

from graphsim.kernels.runtime import signatures


@pytest.hookimpl(wrapper=True)
def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):  # xdist's workers inherit the file
        descriptor, os.environ[signatures.RECORD] = tempfile.mkstemp(prefix="kernel-calls-")
        os.close(descriptor)
    return (yield)


def pytest_sessionfinish(session):
    if hasattr(session.config, "workerinput"):
        return
    record = Path(os.environ.pop(signatures.RECORD))
    unlisted = signatures.as_text(signatures.parse(record.read_text()) - signatures.listed())
    record.unlink()
    if unlisted:
        noted = session.config.rootpath / "build" / "kernel-calls.txt"
        noted.parent.mkdir(exist_ok=True)
        with noted.open("a") as file:
            file.write(unlisted)
        print(f"\n\n{unlisted}FAILED: wheels would lack these kernels. Run `make kernels`, and commit signatures.txt.")
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
