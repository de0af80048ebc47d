"""`graphsim COMMAND`: dispatch to a job or a tool, and nothing else."""

import gc
import os
import sys
from importlib import import_module

from graphsim import __version__

COMMANDS = {
    "similar nodes": {
        "jaccard": "score the pairs of nodes that share neighbours",
        "histogram": "count those scores into bins, and plot them",
        "estimate": "predict the work, output and memory of a jaccard run",
    },
    "recommendations": {
        "recommend": "suggest friends by their mutual friends",
        "recommend-items": "suggest items from ratings, and say why",
        "evaluate": "find the measure that best predicts links or items in your data",
    },
    "link analysis": {
        "pagerank": "rank nodes by PageRank, plain or topic-sensitive",
        "spam-mass": "compare PageRank with TrustRank to find link spam",
        "hits": "score hubs and authorities",
        "components": "find the connected components of a graph",
    },
    "documents": {
        "near-duplicates": "find documents that are nearly the same",
        "dedupe": "remove the near-duplicates from a corpus",
        "tfidf": "weigh the terms of each document",
    },
    "tables and matrices": {
        "match": "match the rows of two tables that are spelled differently",
        "table": "select, project, combine, join or group tables",
        "multiply": "multiply a sparse matrix by another, or by a vector",
    },
    "sample data and set-up": {
        "generate": "make a synthetic graph",
        "datasets": "list and download public graphs",
        "doctor": "check that this machine or a cluster is ready to run jobs",
    },
}
_PURPOSES = {name: purpose for group in COMMANDS.values() for name, purpose in group.items()}
TOOLS = {name: _PURPOSES[name] for name in ("estimate", "evaluate", "generate", "datasets", "doctor")}
JOBS = {name: purpose for name, purpose in _PURPOSES.items() if name not in TOOLS}


def usage() -> str:
    lines = ["usage: graphsim COMMAND [options]", "", "Which nodes of this large graph are alike? To start:"]
    lines += ["  graphsim jaccard edges.txt --top-k 10"]
    for title, commands in COMMANDS.items():
        lines += ["", f"{title}:", *(f"  {name:17}{purpose}" for name, purpose in commands.items())]
    return "\n".join([*lines, "", "`graphsim COMMAND --help` lists a command's options."])


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else None
    if command in ("-h", "--help", "--version"):
        print(f"graphsim {__version__}" if command == "--version" else usage())
    elif command in JOBS or command in TOOLS:
        del sys.argv[1]
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin while we start
        package = "jobs" if command in JOBS else "tools"
        gc.disable()  # imports make no garbage, but set off many searches for it
        module = import_module(f"graphsim.{package}.{command.replace('-', '_')}")
        gc.freeze()
        gc.enable()
        module.main()
    else:
        print(f"graphsim: error: no command {command!r}; see graphsim --help" if command else usage(), file=sys.stderr)
        sys.exit(2)
