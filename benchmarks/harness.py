"""Time graphsim and its peers side by side, and report the ratios."""

import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from graphsim.io.storage import direct

ROUNDS = int(os.environ.get("ROUNDS", 3))
SLOW, GLACIAL = 6, 25  # seconds


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: Any = None
    megabytes: float | None = None


Contestant = Callable[[], Timing]

# A child inherits its parent's peak memory, so a small process stands between.
_WATCHER = """import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
os.write(int(sys.argv[1]), f"{time.perf_counter() - start} {usage.ru_maxrss}".encode())
sys.exit(os.waitstatus_to_exitcode(status))"""


def process(*args: object, before: Callable[[], object] = lambda: None, env: Mapping[str, Any] = {}) -> Contestant:
    """`python ARGS` as a whole process. Its answer is what it prints; its memory, that of its largest process."""

    def run() -> Timing:
        before()
        with tempfile.TemporaryFile() as report:
            command = [sys.executable, "-S", "-c", _WATCHER, str(report.fileno()), sys.executable, *map(str, args)]
            how = {"env": {**os.environ, **env}, "pass_fds": [report.fileno()]}
            done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **how)
            report.seek(0)
            seconds, peak = map(float, report.read().split())
        return Timing(seconds, done.stdout, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)

    return run


def command(*args: object, **how: Any) -> Contestant:
    """`graphsim ARGS -q` as a whole process."""
    return process("-m", "graphsim", *args, "-q", **how)


def call(function: Callable[[], Any]) -> Contestant:
    """A warm call in this process."""

    def run() -> Timing:
        gc.collect()
        start = time.perf_counter()
        answer = function()
        return Timing(time.perf_counter() - start, answer)

    return run


def writing(size: Callable[[], int], directly: bool = False) -> Contestant:
    """Only write that many bytes to a file: the floor under a job with such an output.

    `directly` writes as graphsim does, which takes a large file past the page cache.
    """

    def write_all(path: Path, block: bytes) -> None:
        with open(path, "wb") as file, direct.writer(file) if directly else nullcontext(file.write) as write:
            for _ in range(size() // len(block)):
                write(block)

    def run() -> Timing:
        path = scratch("bytes")
        timing = call(partial(write_all, path, os.urandom(4 << 20)))()
        path.unlink()
        return timing

    return run


def race(title: str, contestants: Mapping[str, Contestant]) -> dict[str, Timing]:
    """Run all in turn, round after round, and print each one's median beside the first's.

    The first round only warms caches. After it the slow run once, unless their first time can stand: a slow peer's
    does, and so does a glacial one of the first contestant, which may have had kernels to compile.
    """
    first = {name: run() for name, run in contestants.items()}
    limits = dict.fromkeys(first, SLOW) | {next(iter(first)): GLACIAL}
    timings = {name: [timing] if timing.seconds > limits[name] else [] for name, timing in first.items()}
    for _ in range(ROUNDS):
        for name, runs in timings.items():
            if not runs or runs[0].seconds < SLOW:
                runs.append(contestants[name]())
    medians = {
        name: Timing(statistics.median(t.seconds for t in runs), runs[-1].answer, max(t.megabytes or 0 for t in runs))
        for name, runs in timings.items()
    }
    ours = next(iter(medians.values())).seconds
    print(f"\n### {title}\n\n| | seconds | ratio | peak MB |\n|---|---:|---:|---:|")
    for name, timing in medians.items():
        memory = f"{timing.megabytes:,.0f}" if timing.megabytes else ""
        print(f"| {name} | {timing.seconds:.3g} | {timing.seconds / ours:.2f} | {memory} |", flush=True)
    return medians


def note(text: str) -> None:
    print(f"\n{text}", flush=True)


def agree(what: str, **answers: Any) -> None:
    """Stop unless all the answers are equal: a fast wrong answer is worth nothing."""
    first, *others = answers.values()
    if any(other != first for other in others):
        raise SystemExit(f"the answers differ on {what}: {str(answers)[:2000]}")


def digest(*command: object) -> int:
    """Of the lines that a command prints, in any order."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, bufsize=1 << 20) as process:
        total = sum(map(hash, process.stdout))
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return total


def scratch(name: str) -> Path:
    """A path under out/, where generated inputs are kept between runs."""
    folder = Path(__file__).parent.parent / "out" / "bench"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


def generated(kind: str, nodes: int, *options: object) -> Path:
    """An edge list from `graphsim generate`."""
    path = scratch("-".join([kind, str(nodes), *(str(each).lstrip("-") for each in options)]) + ".tsv")
    if not path.exists():
        command("generate", kind, "--nodes", nodes, "--seed", 1, *options, "--output-file", path)()
    return path


def rmat(edges: int) -> Path:
    return generated("rmat", edges // 10, "--edges", edges)


def slashdot() -> Path:
    """From the folder that GRAPHSIM_DATA names, or else from its publisher."""
    return Path(command("datasets", "get", "slashdot")().answer.strip())
