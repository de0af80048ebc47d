"""`python -m benchmarks [NAME ...]` runs those benchmarks, or all, and prints their tables as Markdown."""

import platform
import subprocess
import sys
from importlib import import_module

from graphsim.algorithms.similarity.costs import usable_memory
from graphsim.core.threads import usable_cores

NAMES = (
    *("startup", "all_pairs", "queries", "nearest", "reading", "recommend", "items", "backend", "ranking", "documents"),
    *("matching", "dedupe", "components", "tables", "rounds", "skewed", "shuffle", "scale", "hadoop", "engines"),
)

chosen = sys.argv[1:] or NAMES
if not set(chosen) <= set(NAMES):
    sys.exit(f"the benchmarks are: {', '.join(NAMES)}")
if len(chosen) == 1:
    machine = f"{usable_cores()} cores, {usable_memory() / 2**30:.0f} GiB, Python {platform.python_version()}"
    print(f"\n## {chosen[0]} ({machine})", flush=True)
    import_module(f"benchmarks.{chosen[0]}").main()
else:  # a process each, so that no peer's threads or memory linger
    sys.exit(max(subprocess.call([sys.executable, "-m", "benchmarks", name]) != 0 for name in chosen))
