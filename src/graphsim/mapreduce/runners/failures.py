"""From what a failed task left behind to the error that the user sees."""

import json
import re

from graphsim.errors import GraphsimError, InputError
from graphsim.mapreduce.launcher import FAILURE


def task_error(log: str) -> GraphsimError | None:
    """The cause that the launcher wrote into a task's log, if it did."""
    found = re.search(f"{FAILURE}({{.*}})", log)
    if not found:
        return None
    kind, message = (json.loads(found[1])[field] for field in ("kind", "message"))
    if kind in ("InputError", "GraphsimError"):
        return (InputError if kind == "InputError" else GraphsimError)(message)
    if kind in ("ModuleNotFoundError", "ImportError"):
        return GraphsimError(f"the tasks' Python lacks a package ({message}); `graphsim doctor` tells more")
    if kind in ("MemoryError", "_ArrayMemoryError"):
        return GraphsimError("a task ran out of memory; raise --partitions")
    return GraphsimError(f"a task failed with {kind}: {message}")
