"""The script that every task runs. `shipping` copies it and fills in the job.

It needs only the standard library, so it can also report that the task's Python lacks numpy.
"""

import json
import os
import sys
import threading
import traceback
from importlib import import_module
from typing import Any

JOB_MODULE = JOB_CLASS = ""
PACKAGE = "graphsim.zip"
FAILURE = "graphsim task failed: "
LIFELINE = "GRAPHSIM_LIFELINE"


def job_class() -> Any:
    if os.path.exists(PACKAGE):  # ahead of any installed copy, which may be another version
        sys.path.insert(0, os.path.abspath(PACKAGE))
    return getattr(import_module(JOB_MODULE), JOB_CLASS)


def __getattr__(name: str) -> Any:
    """Spark imports this script and asks it for the job's class."""
    if name != JOB_CLASS:
        raise AttributeError(name)
    return job_class()


def end_with_driver() -> None:
    """A local driver holds a pipe open for as long as it wants its tasks, however it ends."""

    def wait() -> None:
        os.read(int(os.environ[LIFELINE]), 1)
        os._exit(1)

    if LIFELINE in os.environ:
        threading.Thread(target=wait, daemon=True).start()


def report(error: Exception) -> None:
    console = sys.modules.get("graphsim.console")
    kind = type(error).__name__
    ours = console and isinstance(error, (console.GraphsimError, OSError))
    failure = {"kind": kind, "message": console.explain(error) if console and ours else str(error)}
    traceback.print_exc()
    print(FAILURE + json.dumps(failure), file=sys.stderr, flush=True)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    end_with_driver()
    try:
        job_class()().execute()
        sys.stdout.flush()
    except Exception as error:
        report(error)
        sys.exit(1)


if __name__ == "__main__":
    main()
