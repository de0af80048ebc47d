"""From a file to a Graph."""

import polars as pl

import graphsim
from benchmarks.harness import agree, call, generated, process, race, scratch
from benchmarks.peers import read_matrix

MILLION = 1_000_000


def rmat(millions: float):
    return generated("rmat", int(millions * MILLION / 10), "--edges", int(millions * MILLION))


def main() -> None:
    numbers, words = rmat(10), scratch("text-names.tsv")
    if not words.exists():
        edges = pl.scan_csv(numbers, separator="\t", has_header=False, infer_schema=False)
        hosts = edges.select(("www.host" + pl.all() + ".org").name.keep())
        hosts.sink_csv(words, separator="\t", include_header=False)
    timings = race(
        "Reading 10 M edges, warm calls",
        {
            "graphsim": call(lambda: graphsim.read(numbers).num_edges),
            "polars and a scipy matrix": call(lambda: read_matrix(str(numbers)).nnz),
            "graphsim, host names": call(lambda: graphsim.read(words).num_edges),
        },
    )
    agree("the number of edges", **{name: timing.answer for name, timing in timings.items()})
    read = "import sys, graphsim; graphsim.read(sys.argv[1])"
    race("Reading, whole process", {f"{size} M edges": process("-c", read, rmat(size)) for size in (10, 20, 40)})
