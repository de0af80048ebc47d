"""What a run costs before it does any work."""

import shutil

from benchmarks.harness import command, process, race, scratch

FLOOR = """import numba, numpy, pyarrow

@numba.njit(cache=True)
def total(values):
    return values.sum()

total(numpy.ones(3))
"""


def main() -> None:
    floor, cache, job = scratch("floor.py"), scratch("kernels"), ("jaccard", "datasets/friends.txt")
    floor.write_text(FLOOR)
    cold = command(*job, before=lambda: shutil.rmtree(cache, ignore_errors=True), env={"GRAPHSIM_KERNEL_CACHE": cache})
    race(
        "Start-up",
        {
            "importing numba and pyarrow, and one cached kernel": process(floor),
            "graphsim jaccard on 19 edges": command(*job),
            "graphsim jaccard --help": command("jaccard", "--help"),
            "the first run on a machine, which compiles": cold,
        },
    )
